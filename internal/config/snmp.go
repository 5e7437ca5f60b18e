package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"strconv"

	"github.com/lightloom/lightloom/internal/yamlfile"
)

// The UDP ports of agents and of trap receivers.
const (
	SNMPPort = 161
	TrapPort = 162
)

// SNMPUser is the one user of SNMPv3.
type SNMPUser struct {
	User string `json:"user,omitempty"`
	// Auth and Privacy are passphrases. By default the second is the first.
	Auth    Secret `json:"auth,omitzero"`
	Privacy Secret `json:"privacy,omitzero"`
}

// Name returns the user's name, with its default.
func (u SNMPUser) Name() string { return cmp.Or(u.User, "lightloom") }

// Agent is an occ's SNMP agent.
type Agent struct {
	// Listen is a host and a port.
	Listen string `json:"listen"`
	SNMPUser
	Audience
}

// Audience is who hears from an agent, besides its user.
type Audience struct {
	// Community switches version 2c on, for reading.
	Community Secret `json:"community,omitzero"`
	// Traps are the hosts and ports that traps go to.
	Traps []string `json:"traps,omitempty"`
}

// Validate says what is wrong, if anything.
func (a Audience) Validate() error {
	const most = 16
	if len(a.Traps) > most {
		return fmt.Errorf("traps go to at most %d receivers, not %d", most, len(a.Traps))
	}
	for _, address := range a.Traps {
		host, digits, _ := net.SplitHostPort(address)
		if port, err := strconv.ParseUint(digits, 10, 16); err != nil || port == 0 || host == "" {
			return fmt.Errorf("traps: %q is not a host and a port, such as 192.0.2.1:%d", address, TrapPort)
		}
	}
	if err := a.Community.validate(); err != nil && a.Community != (Secret{}) {
		return fmt.Errorf("community: %w", err)
	}
	return nil
}

// Manager is an NMS's side of SNMP.
type Manager struct {
	SNMPUser
	// Port is that of the agents, on the hosts of the nodes' addresses.
	Port uint16 `json:"port,omitempty"`
	// Listen is the host and port at which traps are received, if they are.
	Listen string `json:"listen,omitempty"`
}

// Over is how the NMS asks for a lightpath, where a request does not say.
type Over string

// OverSNMP needs a Manager.
const OverSNMP Over = "snmp"

// Choices implements yamlfile.Choice.
func (Over) Choices() []string { return []string{"api", "pcep", string(OverSNMP)} }

func (c *checker) snmpUser(u SNMPUser) {
	const longest = 32 // RFC 3414, usmUserName
	if len(u.User) > longest {
		c.failf(yamlfile.At("snmp", "user"), "an SNMP user's name has at most %d bytes", longest)
	}
	c.check(yamlfile.At("snmp", "auth"), "SNMP needs a passphrase as auth", u.Auth.validate())
	if u.Privacy != (Secret{}) {
		c.check(yamlfile.At("snmp", "privacy"), "privacy", u.Privacy.validate())
	}
}

func (c *checker) agent(a *Agent) {
	if a != nil {
		c.address(yamlfile.At("snmp", "listen"), a.Listen)
		c.snmpUser(a.SNMPUser)
		c.check(yamlfile.At("snmp"), "snmp", a.Validate())
	}
}

func (c *checker) manager(m *Manager, over Over) {
	switch {
	case m == nil && over == OverSNMP:
		c.check(yamlfile.At("over"), "over", errors.New("snmp needs the key \"snmp\", with a passphrase"))
	case m != nil:
		if c.snmpUser(m.SNMPUser); m.Listen != "" {
			c.address(yamlfile.At("snmp", "listen"), m.Listen)
		}
	}
}
