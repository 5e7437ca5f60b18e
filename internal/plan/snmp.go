package plan

import (
	"fmt"

	"github.com/lightloom/lightloom/internal/config"
)

// Agent returns the settings of every node's SNMP agent, with the lab's
// passphrase and the address at which its NMS receives traps.
func (p *Plan) Agent(passphrase config.Secret, nms string) *config.Agent {
	audience := p.Lab.SNMP
	audience.Traps = append([]string{nms}, audience.Traps...)
	return &config.Agent{Listen: fmt.Sprintf(":%d", config.SNMPPort), SNMPUser: config.SNMPUser{Auth: passphrase}, Audience: audience}
}

// Manager sets a lab's NMS up for those agents.
func (p *Plan) Manager(c *config.NMS, passphrase config.Secret) {
	c.SNMP, c.Over = &config.Manager{Listen: fmt.Sprintf(":%d", config.TrapPort), SNMPUser: config.SNMPUser{Auth: passphrase}}, p.Lab.Over
}

// TrapAddress is where the NMS receives traps on the management network.
func (n *NMS) TrapAddress() string { return hostPort(n.Member, config.TrapPort) }
