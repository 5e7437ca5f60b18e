package wire

import (
	"encoding/binary"
	"strings"

	"github.com/lightloom/lightloom/gmpls"
)

// TLV is an element of an IF_ID object: InterfaceIndex, ErrorString or UnknownTLV.
type TLV interface {
	tlvType() uint16
	appendValue(b []byte) []byte
}

const (
	tlvInterfaceIndex = 3
	tlvErrorString    = 516
)

// InterfaceIndex names an unnumbered link, or a component of a bundle (RFC 3471,
// section 9.1.1, and RFC 4201, section 2.3).
type InterfaceIndex gmpls.LinkID

func (InterfaceIndex) tlvType() uint16               { return tlvInterfaceIndex }
func (t InterfaceIndex) appendValue(b []byte) []byte { return appendLink(b, gmpls.LinkID(t)) }

// ErrorString puts an error into words, in ASCII (RFC 4783).
type ErrorString string

func (ErrorString) tlvType() uint16 { return tlvErrorString }

func (t ErrorString) appendValue(b []byte) []byte { return appendPadding(append(b, t...), len(t)) }

// UnknownTLV is a TLV of any other type.
type UnknownTLV struct {
	Type  uint16
	Value []byte
}

func (t UnknownTLV) tlvType() uint16             { return t.Type }
func (t UnknownTLV) appendValue(b []byte) []byte { return append(b, t.Value...) }

func readTLVs(r *reader) []TLV {
	var tlvs []TLV
	for r.more() {
		typ, data := r.tlv()
		value := reader{String: data}
		switch typ {
		case tlvInterfaceIndex:
			tlvs = append(tlvs, InterfaceIndex(value.link()))
			r.require(!value.failed && value.Empty())
		case tlvErrorString:
			tlvs = append(tlvs, ErrorString(strings.TrimRight(string(value.String), "\x00")))
		default:
			tlvs = append(tlvs, UnknownTLV{typ, value.String})
		}
	}
	return tlvs
}

func appendTLVs(b []byte, tlvs []TLV) []byte {
	for _, t := range tlvs {
		b = appendTLV(b, t)
	}
	return b
}

// appendTLV leaves a value that is too long to the check on its object's length.
func appendTLV(b []byte, t TLV) []byte {
	start := len(b)
	b = t.appendValue(append(append16(b, t.tlvType()), 0, 0))
	binary.BigEndian.PutUint16(b[start+2:], uint16(len(b)-start))
	return appendPadding(b, len(b)-start)
}

func interfaceCType(tlvs []TLV) CType {
	if len(tlvs) > 0 {
		return 3
	}
	return 1
}

// Hop is the RSVP_HOP object. With TLVs it is the IF_ID form of RFC 3473,
// section 8.1.1, which names the data link.
type Hop struct {
	Address gmpls.RouterID
	// Handle is the logical interface handle, which a Resv echoes.
	Handle uint32
	TLVs   []TLV
}

func readHop(r *reader, ctype CType) Hop {
	o := Hop{Address: r.router(), Handle: r.uint32()}
	if ctype == 3 {
		o.TLVs = readTLVs(r)
	}
	return o
}

func (o Hop) header() (Class, CType) { return ClassHop, interfaceCType(o.TLVs) }

func (o Hop) appendTo(b []byte) ([]byte, error) {
	return appendTLVs(append32(append32(b, o.Address), o.Handle), o.TLVs), nil
}

// ErrorFlags are the flags of an ErrorSpec.
type ErrorFlags uint8

// Error flags (RFC 2205, appendix A.5, and RFC 3473, section 4.4).
const (
	InPlace ErrorFlags = 1 << iota
	NotGuilty
	PathStateRemoved
)

// ErrorSpec is the ERROR_SPEC object. With TLVs it is the IF_ID form of
// RFC 3473, section 8.2.1.
type ErrorSpec struct {
	Node    gmpls.RouterID
	Flags   ErrorFlags
	Problem Problem
	TLVs    []TLV
}

func readErrorSpec(r *reader, ctype CType) ErrorSpec {
	o := ErrorSpec{Node: r.router(), Flags: ErrorFlags(r.uint8()), Problem: Problem{ErrorCode(r.uint8()), ErrorValue(r.uint16())}}
	if ctype == 3 {
		o.TLVs = readTLVs(r)
	}
	return o
}

func (o ErrorSpec) header() (Class, CType) { return ClassErrorSpec, interfaceCType(o.TLVs) }

func (o ErrorSpec) appendTo(b []byte) ([]byte, error) {
	b = append(append32(b, o.Node), byte(o.Flags), byte(o.Problem.Code))
	return appendTLVs(append16(b, o.Problem.Value), o.TLVs), nil
}
