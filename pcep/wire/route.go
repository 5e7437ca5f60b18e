package wire

import (
	"net/netip"

	"github.com/lightloom/lightloom/gmpls"
)

// SubobjectType says which fields of a Subobject count.
type SubobjectType uint8

// Subobject types.
const (
	SubobjectIPv4       SubobjectType = 1  // Prefix
	SubobjectIPv6       SubobjectType = 2  // Prefix
	SubobjectLabel      SubobjectType = 3  // Label, in an ERO or RRO
	SubobjectUnnumbered SubobjectType = 4  // Link
	SubobjectLinkLabel  SubobjectType = 10 // Label, in an IRO or XRO (RFC 8779)
	SubobjectAS         SubobjectType = 32 // AS
	SubobjectSRLG       SubobjectType = 34 // SRLG
)

// Attribute says what an XRO's subobject excludes (RFC 5521, section 2.1.1).
type Attribute uint8

// Attributes.
const (
	AttributeInterface Attribute = iota
	AttributeNode
	AttributeSRLG
)

// Subobject is one element of a route. It is one struct for all types, so that
// a route of any length is one allocation.
type Subobject struct {
	Type SubobjectType
	// Loose is the L bit or, in an XRO, the X bit: a wish and not a demand.
	Loose     bool
	Attribute Attribute
	// Flags are a label's, whose top bit means upstream, or those of an RRO's hop.
	Flags uint8
	// PacketLabel marks a label of C-Type 1, where a generalized one has 2.
	PacketLabel bool
	AS          uint16
	SRLG        gmpls.SRLG
	Link        gmpls.LinkID
	Label       gmpls.Label
	Prefix      netip.Prefix
	// Raw, unless it is nil, is the whole body of a subobject that is not known.
	Raw []byte
}

// NodeSubobject returns a router as a /32.
func NodeSubobject(id gmpls.RouterID) Subobject {
	return Subobject{Type: SubobjectIPv4, Prefix: netip.PrefixFrom(id.Addr(), 32)}
}

func (r *reader) subobjects(list []Subobject, recorded bool) []Subobject {
	for list = list[:0]; r.more(); {
		first, n := r.u8(), int(r.u8())
		if n < 4 || n%4 != 0 {
			r.fail(errorf(Code{}, "a subobject cannot have %d bytes", n))
			break
		}
		list = append(list, Subobject{Type: SubobjectType(first & 0x7f), Loose: first&0x80 != 0})
		if err := list[len(list)-1].parse(reader{s: r.view(n - 2)}, recorded); err != nil {
			r.fail(errorf(Code{}, "subobject type %d: %s", first&0x7f, err.Reason))
		}
	}
	return list
}

func (s *Subobject) parse(r reader, recorded bool) *Error {
	switch whole := r; s.Type {
	case SubobjectIPv4, SubobjectIPv6:
		addr, bits := r.addr(s.Type == SubobjectIPv6), int(r.u8())
		if s.Prefix = netip.PrefixFrom(addr, bits); !s.Prefix.IsValid() {
			r.fail(errorf(Code{}, "a prefix cannot have %d bits", bits))
		}
		if recorded {
			s.Flags = r.u8()
		} else {
			s.Attribute = Attribute(r.u8())
		}
	case SubobjectUnnumbered:
		s.Flags, s.Attribute, s.Link = r.u8(), Attribute(r.u8()), r.link()
	case SubobjectLabel, SubobjectLinkLabel:
		flags, cType := r.u8(), r.u8()
		if label, err := gmpls.ParseLabel(r.view(len(r.s))); err == nil && (cType == 1 || cType == 2) {
			s.Flags, s.PacketLabel, s.Label = flags, cType == 1, label
		} else {
			s.Raw = whole.rest()
		}
	case SubobjectAS:
		s.AS = r.u16()
	case SubobjectSRLG:
		s.SRLG, s.Attribute = gmpls.SRLG(r.u32()), Attribute(r.u16())
	default:
		s.Raw = r.rest()
	}
	return r.end()
}

func appendSubobjects(b []byte, list []Subobject, recorded bool) []byte {
	for i := range list {
		s, at := &list[i], len(b)
		b = s.appendBody(append(b, byte(s.Type)|bit[byte](s.Loose, 0x80), 0), recorded)
		b[at+1] = byte(len(b) - at)
	}
	return b
}

func (s *Subobject) appendBody(b []byte, recorded bool) []byte {
	if s.Raw != nil {
		return append(b, s.Raw...)
	}
	switch s.Type {
	case SubobjectIPv4, SubobjectIPv6:
		b = appendAddr(b, s.Prefix.Addr(), s.Type == SubobjectIPv6)
		return append(b, byte(s.Prefix.Bits()), bit(recorded, s.Flags)|bit(!recorded, byte(s.Attribute)))
	case SubobjectUnnumbered:
		return appendLink(append(b, s.Flags, byte(s.Attribute)), s.Link)
	case SubobjectLabel, SubobjectLinkLabel:
		return s.Label.Append(append(b, s.Flags, 2-bit[byte](s.PacketLabel, 1)))
	case SubobjectAS:
		return be.AppendUint16(b, s.AS)
	case SubobjectSRLG:
		return append(be.AppendUint32(b, uint32(s.SRLG)), 0, byte(s.Attribute))
	}
	return append(b, 0, 0)
}

// ERO is an explicit route (RFC 5440, section 7.9).
type ERO struct {
	Header
	Subobjects []Subobject
}

func (*ERO) kind() kind                   { return kind{ClassERO, 1} }
func (o *ERO) appendBody(b []byte) []byte { return appendSubobjects(b, o.Subobjects, false) }

func (o *ERO) parse(_ kind, r reader) *Error {
	o.Subobjects = r.subobjects(o.Subobjects, false)
	return r.end()
}

// RRO is the route that an LSP has now (RFC 5440, section 7.10).
type RRO struct {
	Header
	Subobjects []Subobject
}

func (*RRO) kind() kind                   { return kind{ClassRRO, 1} }
func (o *RRO) appendBody(b []byte) []byte { return appendSubobjects(b, o.Subobjects, true) }

func (o *RRO) parse(_ kind, r reader) *Error {
	o.Subobjects = r.subobjects(o.Subobjects, true)
	return r.end()
}

// IRO is what a route must pass (RFC 5440, section 7.12).
type IRO struct {
	Header
	Subobjects []Subobject
}

func (*IRO) kind() kind                   { return kind{ClassIRO, 1} }
func (o *IRO) appendBody(b []byte) []byte { return appendSubobjects(b, o.Subobjects, false) }

func (o *IRO) parse(_ kind, r reader) *Error {
	o.Subobjects = r.subobjects(o.Subobjects, false)
	return r.end()
}

// XRO is what a route must keep away from (RFC 5521, section 2.1).
type XRO struct {
	Header
	// Failed says that the request is for an LSP that has failed.
	Failed     bool
	Subobjects []Subobject
}

func (*XRO) kind() kind { return kind{ClassXRO, 1} }

func (o *XRO) parse(_ kind, r reader) *Error {
	o.Failed, o.Subobjects = r.u32()&1 != 0, r.subobjects(o.Subobjects, false)
	return r.end()
}

func (o *XRO) appendBody(b []byte) []byte {
	return appendSubobjects(be.AppendUint32(b, bit[uint32](o.Failed, 1)), o.Subobjects, false)
}
