package config

import (
	"net/netip"

	"github.com/lightloom/lightloom/internal/yamlfile"
)

// PCE is a path computation element's configuration.
type PCE struct {
	Version int `json:"version"`
	// Router is for a PCE that learns its TED from OSPF.
	Router
	// Topology is a lab file to serve, in place of what OSPF floods.
	Topology string `json:"topology,omitempty"`
	// Listen is where PCEP is served: port 4189 of loopback by default.
	Listen string `json:"listen,omitempty"`
	// Announce is the address that OSPF gives to nodes that know of no PCE.
	Announce netip.Addr `json:"announce,omitzero"`
	API      API        `json:"api,omitzero"`
	Log      LogLevel   `json:"log,omitempty"`
}

func (p PCE) validate(c *checker) {
	c.api(p.API)
	if p.Listen != "" {
		c.address(yamlfile.At("listen"), p.Listen)
	}
	if (p.Topology == "") == (len(p.Control) == 0) {
		c.failf(yamlfile.At("topology"), "give either control interfaces, to learn the network from OSPF, or a topology")
	} else if p.Topology == "" {
		c.router(p.Router)
	}
}
