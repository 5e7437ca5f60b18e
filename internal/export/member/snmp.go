package member

import (
	"os"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/snmp/usm"
)

// communityVariable switches SNMPv2c on, wherever the lab file says that its community is.
const communityVariable = "LIGHTLOOM_SNMP_COMMUNITY"

// NetSNMP returns an snmp.conf for the lab's agents.
func (m *Member) NetSNMP() (string, error) {
	token, err := m.Token()
	if err == nil {
		_, err = usm.NewUser("", token, token)
	}
	return usm.NetSNMP(token), err
}

// hasSNMP is false where a user has brought a token that is too short for a passphrase.
func (m *Member) hasSNMP() bool {
	_, err := m.NetSNMP()
	return err == nil
}

func (m *Member) agent() *config.Agent {
	if !m.hasSNMP() {
		return nil
	}
	a := m.plan.Agent(m.token, m.service(plan.NMSName, config.TrapPort))
	if a.Community = (config.Secret{}); os.Getenv(communityVariable) != "" {
		a.Community.Env = communityVariable
	}
	return a
}
