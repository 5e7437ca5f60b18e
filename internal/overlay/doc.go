// Package overlay makes wires out of an IP network: one VXLAN for each, to a
// peer whose name is followed as its address changes. What runs on the wires
// is left to its callers.
package overlay
