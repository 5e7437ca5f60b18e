package wire

import (
	"net/netip"

	"github.com/lightloom/lightloom/gmpls"
)

// WA asks for wavelength assignment (RFC 8780, section 4.1).
type WA struct {
	Header
	// Explicit asks for a label on each hop, in place of a set of them.
	Explicit bool
	TLVs     TLVs
}

func (*WA) kind() kind { return kind{ClassWA, 1} }

func (o *WA) parse(_ kind, r reader) *Error {
	o.Explicit, o.TLVs = r.u32()&1 != 0, r.tlvs()
	return r.end()
}

func (o *WA) appendBody(b []byte) []byte {
	return o.TLVs.appendTo(be.AppendUint32(b, bit[uint32](o.Explicit, 1)))
}

// AssignmentMethod is a rule that picks a wavelength.
type AssignmentMethod uint8

// Methods (RFC 7689, section 4.2.2).
const (
	AssignUnspecified AssignmentMethod = iota
	AssignFirstFit
	AssignRandom
	AssignLeastLoaded
)

// WavelengthSelection says how to pick a wavelength (RFC 8780, section 4.2).
type WavelengthSelection struct {
	// MayDiffer lets the two directions have different wavelengths.
	MayDiffer bool
	Method    AssignmentMethod
}

func (WavelengthSelection) tlvType() TLVType { return 8 }

func (t WavelengthSelection) appendValue(b []byte) []byte {
	return append(b, bit[byte](t.MayDiffer, 0x80)|byte(t.Method&0x7f), 0, 0, 0)
}

// WavelengthRestrictions is the Wavelength Restriction TLV (RFC 8780, section 4.3).
type WavelengthRestrictions []WavelengthRestriction

// WavelengthRestriction is the wavelengths that some links may use.
type WavelengthRestriction struct {
	// Links is empty to mean all links. With Range, it is a first and a last.
	Links   []LinkIdentifier
	Range   bool
	Allowed WavelengthSet
}

// LinkIdentifier is a link's address or, where that is not valid, its id.
type LinkIdentifier struct {
	Addr       netip.Addr
	Unnumbered gmpls.LinkID
}

// WavelengthSet is a Label Set field (RFC 7579, section 2.6).
type WavelengthSet struct {
	Action Action
	// Labels holds the list, the range's two ends, or the bitmap's base.
	Labels []gmpls.Label
	// Bits is the number of labels that Map stands for. The top bit of Map's
	// first byte is the base label, and Map is a whole number of words.
	Bits int
	Map  []byte
}

func (WavelengthRestrictions) tlvType() TLVType { return 9 }

func (r *reader) restrictions() (list WavelengthRestrictions) {
	for r.more() {
		action, count := r.u8(), r.u8()
		if r.skip(2); action > 1 || action == 1 && count != 2 {
			r.fail(errorf(Code{}, "action %d cannot have %d links", action, count))
		}
		restriction := WavelengthRestriction{Range: action == 1}
		for ; count > 0 && r.fault == nil; count-- {
			restriction.Links = append(restriction.Links, r.linkIdentifier())
		}
		restriction.Allowed = r.wavelengthSet()
		list = append(list, restriction)
	}
	return list
}

func (r *reader) linkIdentifier() (id LinkIdentifier) {
	switch t := r.u32() >> 24; t {
	case 1, 2:
		id.Addr = r.addr(t == 2)
	case 3:
		id.Unnumbered = r.link()
	default:
		r.fail(errorf(Code{}, "link identifier type %d is not known", t))
	}
	return id
}

func (r *reader) wavelengthSet() WavelengthSet {
	before, first, length := len(r.s), r.u16(), int(r.u16())
	s, count := WavelengthSet{Action: Action(first >> 12)}, int(first&0xfff)
	switch {
	case s.Action == Bitmap:
		s.Labels, s.Bits, s.Map = r.labels(1), count, r.copy((count+31)/32*4)
	case s.Action > Bitmap, s.Action >= InclusiveRange && count != 2:
		r.fail(errorf(Code{}, "a label set of action %d cannot have %d labels", s.Action, count))
	default:
		s.Labels = r.labels(count)
	}
	if before-len(r.s) != length {
		r.fail(errorf(Code{}, "a label set does not fill its %d bytes", length))
	}
	return s
}

func (t WavelengthRestrictions) appendValue(b []byte) []byte {
	for _, r := range t {
		b = append(b, bit[byte](r.Range, 1), byte(len(r.Links)), 0, 0)
		for _, l := range r.Links {
			if v6 := l.Addr.Is6(); l.Addr.IsValid() {
				b = appendAddr(append(b, 1+bit[byte](v6, 1), 0, 0, 0), l.Addr, v6)
			} else {
				b = appendLink(append(b, 3, 0, 0, 0), l.Unnumbered)
			}
		}
		s, at, count := r.Allowed, len(b), len(r.Allowed.Labels)
		if s.Action == Bitmap {
			count = s.Bits
		}
		b = append(appendLabels(be.AppendUint32(b, uint32(s.Action)<<28|uint32(count&0xfff)<<16), s.Labels), s.Map...)
		be.PutUint16(b[at+2:], uint16(len(b)-at))
	}
	return b
}
