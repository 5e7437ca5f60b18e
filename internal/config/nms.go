package config

import "github.com/lightloom/lightloom/internal/yamlfile"

// NMS is a management system's configuration. It says where the daemons are;
// all that it shows of the network comes from them.
type NMS struct {
	Version int `json:"version"`
	API     API `json:"api,omitzero"`
	// PCE is the host and port of a PCEP server.
	PCE  string `json:"pce,omitempty"`
	PCEP PCC    `json:"pcep,omitzero"`
	// PCEAPI is the host and port of that PCE's management API.
	PCEAPI string   `json:"pce_api,omitempty"`
	SNMP   *Manager `json:"snmp,omitempty"`
	Over   Over     `json:"over,omitempty"`
	// NodeToken opens the APIs of the nodes and the PCE. By default it is the
	// NMS's own token.
	NodeToken Secret    `json:"node_token,omitzero"`
	Nodes     []NMSNode `json:"nodes,omitempty"`
	Log       LogLevel  `json:"log,omitempty"`
}

// NMSNode is where a node is, on the management network and on the map.
type NMSNode struct {
	// Name stands in until the node has answered.
	Name    string   `json:"name,omitempty"`
	Address string   `json:"address"`
	Lat     *float64 `json:"lat,omitempty"`
	Lon     *float64 `json:"lon,omitempty"`
}

func (n NMS) validate(c *checker) {
	c.check(yamlfile.At("api", "token"), "the API needs a token", n.API.Token.validate())
	c.pcc(n.PCE, n.PCEP)
	c.manager(n.SNMP, n.Over)
	for _, a := range []struct {
		at      yamlfile.Path
		address string
	}{{yamlfile.At("api", "listen"), n.API.Listen}, {yamlfile.At("pce_api"), n.PCEAPI}} {
		if a.address != "" {
			c.address(a.at, a.address)
		}
	}
	for i, node := range n.Nodes {
		at := yamlfile.At("nodes").Index(i).Key("address")
		c.address(at, node.Address)
		c.once(at, "address %q", node.Address)
	}
}
