package wire

import (
	"encoding/binary"
	"math"
)

const (
	sequence = 0x30
	maxArcs  = 128 // RFC 2578, section 3.5
)

// reader reads BER. SNMP allows lengths that are longer than they need be (RFC
// 3417, section 8), which encoding/asn1 and cryptobyte refuse. Once anything
// is amiss, it and the readers made from it give zeros.
type reader struct {
	rest []byte
	bad  *bool
}

func read(b []byte) reader { return reader{b, new(bool)} }

func (r *reader) require(ok bool) bool {
	if *r.bad = *r.bad || !ok; *r.bad {
		r.rest = nil
	}
	return !*r.bad
}

func (r *reader) next() (tag byte, contents reader) {
	contents.bad = r.bad
	if !r.require(len(r.rest) >= 2 && r.rest[0]&0x1f != 0x1f && r.rest[1] != 0x80) {
		return 0, contents
	}
	tag, length, rest := r.rest[0], int(r.rest[1]), r.rest[2:]
	if length > 0x80 {
		digits := length - 0x80
		for length = 0; digits > 0 && len(rest) > 0 && length <= math.MaxUint16; digits-- {
			length, rest = length<<8|int(rest[0]), rest[1:]
		}
		r.require(digits == 0)
	}
	if r.require(length <= len(rest)) {
		contents.rest, r.rest = rest[:length], rest[length:]
	}
	return tag, contents
}

func (r *reader) element(want byte) reader {
	tag, contents := r.next()
	contents.require(tag == want)
	return contents
}

func (r *reader) octets() []byte { return r.element(byte(OctetString)).rest }

func (r *reader) end() bool { return r.require(len(r.rest) == 0) }

// integer reads an INTEGER from least to 2^31 - 1.
func (r *reader) integer(least int32) int32 {
	contents := r.element(byte(Integer))
	n := contents.number(Integer)
	r.require(n >= int64(least) && n <= math.MaxInt32)
	return int32(n)
}

func (r *reader) number(t Type) (n int64) {
	if !r.require(len(r.rest) > 0 && (len(r.rest) <= 8 || t == Counter64 && len(r.rest) == 9 && r.rest[0] == 0)) {
		return 0
	}
	if t == Integer && r.rest[0] >= 0x80 {
		n = -1
	}
	for _, digit := range r.rest {
		n = n<<8 | int64(digit)
	}
	return n
}

func (r *reader) oid() OID {
	if !r.require(len(r.rest) > 0 && r.rest[len(r.rest)-1] < 0x80) {
		return nil
	}
	o, arc := make(OID, 1, min(len(r.rest)+1, maxArcs)), uint64(0)
	for _, digit := range r.rest {
		if arc = arc<<7 | uint64(digit&0x7f); !r.require(arc <= math.MaxUint32 && len(o) < maxArcs) {
			return nil
		}
		if digit < 0x80 {
			o, arc = append(o, uint32(arc)), 0
		}
	}
	o[0] = min(o[1]/40, 2)
	o[1] -= 40 * o[0]
	return o
}

func (r *reader) value() Value {
	tag, contents := r.next()
	v := Value{Type: Type(tag)}
	switch {
	case v.Type.isNumber():
		v.Number = contents.number(v.Type)
	case v.Type == Identifier:
		v.OID = contents.oid()
	default:
		v.Octets = string(contents.rest)
	}
	return v
}

func appendElement[S string | []byte](b []byte, tag byte, contents S) []byte {
	switch n := len(contents); {
	case n < 0x80:
		b = append(b, tag, byte(n))
	case n <= math.MaxUint16:
		b = binary.BigEndian.AppendUint16(append(b, tag, 0x82), uint16(n))
	default:
		b = binary.BigEndian.AppendUint32(append(b, tag, 0x84), uint32(n))
	}
	return append(b, contents...)
}

func appendOctets[S string | []byte](b []byte, contents S) []byte {
	return appendElement(b, byte(OctetString), contents)
}

func appendIntegers(b []byte, numbers ...int32) []byte {
	for _, n := range numbers {
		b = Int(n).append(b)
	}
	return b
}

func (v Value) append(b []byte) []byte {
	contents := make([]byte, 0, 64)
	switch {
	case v.Type.isNumber():
		if v.Type != Integer && v.Number < 0 {
			contents = binary.BigEndian.AppendUint64(append(contents, 0), uint64(v.Number))
			break
		}
		contents = binary.BigEndian.AppendUint64(contents, uint64(v.Number))
		for len(contents) > 1 && int8(contents[0]) == int8(contents[1])>>7 {
			contents = contents[1:]
		}
	case v.Type == Identifier:
		for i := 1; i < len(v.OID); i++ {
			arc := v.OID[i]
			if i == 1 {
				arc += 40 * v.OID[0]
			}
			for shift := 28; shift > 0; shift -= 7 {
				if arc>>shift != 0 {
					contents = append(contents, byte(arc>>shift)|0x80)
				}
			}
			contents = append(contents, byte(arc)&0x7f)
		}
	default:
		return appendElement(b, byte(v.Type), v.Octets)
	}
	return appendElement(b, byte(v.Type), contents)
}
