package gmpls

import "net/netip"

// Datagram is one LMP, OSPF or RSVP packet on its way into or out of an
// engine. The caller owns the socket, and with it the IP and UDP headers.
type Datagram struct {
	// Interface is the control interface that the packet came in on or must
	// leave by. Zero on the way out leaves the choice to the routing table; on
	// the way in it is an interface that the engine was not told of.
	Interface InterfaceID
	// Src may be left invalid on the way out: the interface's address is used,
	// or the router id where the packet is routed.
	Src, Dst netip.Addr
	// Payload belongs to the receiver, which may keep it but not change it.
	Payload []byte
}
