package wire

import (
	"net/netip"

	"golang.org/x/crypto/cryptobyte"

	"github.com/lightloom/lightloom/gmpls"
)

// LinkType is the type of a link in a router LSA. Traffic engineering uses the
// first two for point-to-point and multi-access links.
type LinkType uint8

// Link types (RFC 2328, A.4.2).
const (
	LinkPointToPoint LinkType = 1 + iota
	LinkTransit
	LinkStub
	LinkVirtual
)

// RouterFlags are the V, E and B bits of a router LSA, and their successors.
type RouterFlags uint8

// RouterLSA is the body of a router LSA (RFC 2328, A.4.2).
type RouterLSA struct {
	Flags RouterFlags
	Links []RouterLink
}

// RouterLink is one link of a router.
type RouterLink struct {
	Type LinkType
	// ID is a router id, a Designated Router's address or a network, by Type.
	ID LSID
	// Data is an interface's address or index, or a stub network's mask.
	Data   uint32
	Metric uint16
	// TOS holds obsolete metrics, one word each.
	TOS []uint32
}

// ParseRouterLSA reads the body of a router LSA.
func ParseRouterLSA(body []byte) (RouterLSA, error) {
	s := cryptobyte.String(body)
	var r RouterLSA
	var count uint16
	if !s.ReadUint8((*uint8)(&r.Flags)) || !s.Skip(1) || !s.ReadUint16(&count) || int(count) > len(s)/12 {
		return RouterLSA{}, errorf(CodeLength, "a router LSA is too short for %d links", count)
	}
	r.Links = make([]RouterLink, count)
	for i := range r.Links {
		var b, tos []byte
		if !s.ReadBytes(&b, 12) || !s.ReadBytes(&tos, 4*int(b[9])) {
			return RouterLSA{}, errorf(CodeLength, "link %d of a router LSA is cut short", i+1)
		}
		r.Links[i] = RouterLink{Type: LinkType(b[8]), ID: LSID(be.Uint32(b)), Data: be.Uint32(b[4:]), Metric: be.Uint16(b[10:])}
		r.Links[i].TOS, _ = records("metrics", tos, 4, be.Uint32) // its length is a multiple of four
	}
	if !s.Empty() {
		return RouterLSA{}, errorf(CodeLength, "%d bytes follow a router LSA's last link", len(s))
	}
	return r, nil
}

// Append appends the body's bytes to b.
func (r RouterLSA) Append(b []byte) []byte {
	b = be.AppendUint16(append(b, byte(r.Flags), 0), uint16(len(r.Links)))
	for _, l := range r.Links {
		b = append(appendWords(b, uint32(l.ID), l.Data), byte(l.Type), byte(len(l.TOS)))
		b = appendWords(be.AppendUint16(b, l.Metric), l.TOS...)
	}
	return b
}

// NetworkLSA is the body of a network LSA (RFC 2328, A.4.3).
type NetworkLSA struct {
	Mask    Mask
	Routers []gmpls.RouterID
}

// ParseNetworkLSA reads the body of a network LSA.
func ParseNetworkLSA(body []byte) (NetworkLSA, error) {
	if len(body) < 4 {
		return NetworkLSA{}, errorf(CodeLength, "a network LSA has no mask")
	}
	routers, err := records("attached routers", body[4:], 4, routerID)
	return NetworkLSA{Mask: Mask(be.Uint32(body)), Routers: routers}, err
}

// Append appends the body's bytes to b.
func (n NetworkLSA) Append(b []byte) []byte { return appendWords(appendWords(b, n.Mask), n.Routers...) }

// SummaryLSA is the TOS 0 part of a summary LSA of either type (RFC 2328, A.4.4).
type SummaryLSA struct {
	Mask   Mask
	Metric uint32
}

// ParseSummaryLSA reads the body of a summary LSA.
func ParseSummaryLSA(body []byte) (SummaryLSA, error) {
	if len(body) < 8 || len(body)%4 != 0 {
		return SummaryLSA{}, errorf(CodeLength, "a summary LSA cannot have a body of %d bytes", len(body))
	}
	return SummaryLSA{Mask: Mask(be.Uint32(body)), Metric: be.Uint32(body[4:]) & 0xffffff}, nil
}

// ExternalLSA is the TOS 0 part of an AS-external LSA (RFC 2328, A.4.5).
type ExternalLSA struct {
	Mask       Mask
	Type2      bool
	Metric     uint32
	Forwarding netip.Addr
	Tag        uint32
}

// ParseExternalLSA reads the body of an AS-external LSA.
func ParseExternalLSA(body []byte) (ExternalLSA, error) {
	if len(body) < 16 || len(body)%12 != 4 {
		return ExternalLSA{}, errorf(CodeLength, "an AS-external LSA cannot have a body of %d bytes", len(body))
	}
	return ExternalLSA{
		Mask: Mask(be.Uint32(body)), Type2: body[4]&0x80 != 0, Metric: be.Uint32(body[4:]) & 0xffffff,
		Forwarding: address(body[8:]), Tag: be.Uint32(body[12:]),
	}, nil
}
