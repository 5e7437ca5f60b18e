package gmpls

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net/netip"
)

// RouterID names a node in all four protocols, and is an IPv4 address at which
// the node can be reached. Zero means none.
type RouterID uint32

// RouterIDFrom returns the router id that equals an IPv4 address, or zero for
// any other address.
func RouterIDFrom(a netip.Addr) RouterID {
	if a = a.Unmap(); !a.Is4() {
		return 0
	}
	b := a.As4()
	return RouterID(binary.BigEndian.Uint32(b[:]))
}

// ParseRouterID reads a dotted quad.
func ParseRouterID(s string) (RouterID, error) {
	a, err := netip.ParseAddr(s)
	if err != nil || !a.Is4() {
		return 0, fmt.Errorf("%q is not a router id (write it as an IPv4 address, such as 10.255.0.1)", s)
	}
	return RouterIDFrom(a), nil
}

// Addr returns the id as an IPv4 address.
func (r RouterID) Addr() netip.Addr {
	var b [4]byte
	binary.BigEndian.PutUint32(b[:], uint32(r))
	return netip.AddrFrom4(b)
}

func (r RouterID) String() string { return r.Addr().String() }

// MarshalText writes a dotted quad.
func (r RouterID) MarshalText() ([]byte, error) { return r.Addr().MarshalText() }

// UnmarshalText reads a dotted quad.
func (r *RouterID) UnmarshalText(text []byte) (err error) {
	*r, err = ParseRouterID(string(text))
	return err
}

// InterfaceID names a port, a TE link or a control interface within one node
// (RFC 3477, section 2). Zero means none, or not known.
type InterfaceID uint32

// LinkID names one end of an unnumbered link, and with it the direction of the
// link that leaves from that end.
type LinkID struct {
	Router    RouterID    `json:"router_id"`
	Interface InterfaceID `json:"interface_id"`
}

func (l LinkID) String() string { return fmt.Sprintf("%s/%d", l.Router, l.Interface) }

// Compare orders link ids by router, then by interface.
func (l LinkID) Compare(o LinkID) int {
	return cmp.Or(cmp.Compare(l.Router, o.Router), cmp.Compare(l.Interface, o.Interface))
}
