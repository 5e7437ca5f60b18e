package wire

import "encoding/binary"

// AttributeFlags are the first 32 bits of the Attribute Flags TLV (RFC 5420,
// section 3.1).
type AttributeFlags uint32

// The re-routing flags of RFC 4920, section 5.4, which counts bits from 1.
const (
	EndToEndRerouting AttributeFlags = 1 << (31 - iota)
	BoundaryRerouting
	SegmentRerouting
)

const tlvAttributeFlags = 1

// LSPAttributes is the LSP_ATTRIBUTES object (RFC 5420, section 4.1).
type LSPAttributes struct {
	Flags AttributeFlags
	// MoreFlags are the flags past the first 32, in whole words.
	MoreFlags []byte
	// TLVs are all others.
	TLVs []UnknownTLV
}

func readLSPAttributes(r *reader) (o LSPAttributes) {
	for found := false; r.more(); {
		typ, value := r.tlv()
		if typ != tlvAttributeFlags || found || len(value) == 0 || len(value)%4 != 0 {
			o.TLVs = append(o.TLVs, UnknownTLV{typ, value})
			continue
		}
		found, o.Flags = true, AttributeFlags(binary.BigEndian.Uint32(value))
		if len(value) > 4 {
			o.MoreFlags = value[4:]
		}
	}
	return o
}

func (LSPAttributes) header() (Class, CType) { return ClassLSPAttributes, 1 }

func (o LSPAttributes) appendTo(b []byte) ([]byte, error) {
	b = append16(append(b, 0, tlvAttributeFlags), uint16(8+len(o.MoreFlags)))
	b = append(append32(b, o.Flags), o.MoreFlags...)
	for _, t := range o.TLVs {
		b = appendTLV(b, t)
	}
	return b, nil
}
