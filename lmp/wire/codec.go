// Package wire turns the messages of the Link Management Protocol (RFC 4204)
// into bytes and back. It checks their form and leaves their meaning to the
// engine. Section numbers are those of the RFC.
package wire

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"golang.org/x/crypto/cryptobyte"
)

const (
	version         = 1
	headerLen       = 8
	objectHeaderLen = 4
	negotiableBit   = 0x80
)

// Message is a pointer to one of the twenty message types.
type Message interface {
	Type() Type
	// Header returns what every message has.
	Header() *Common
	// fields lists the message's objects in the order of transmission.
	fields() []field
}

// Flags are those of the common header.
type Flags uint8

// Header flags.
const (
	FlagControlChannelDown Flags = 0x01
	FlagRestart            Flags = 0x02
)

// Common is what every message has.
type Common struct {
	Flags Flags
	// Unknown holds the objects that the message's grammar has no place for.
	// They are encoded last.
	Unknown []Object
}

// Header returns c.
func (c *Common) Header() *Common { return c }

// Object is an undecoded object (section 12.2).
type Object struct {
	Negotiable bool
	Class      Class
	CType      uint8
	Body       []byte
}

// Error is a reason why bytes are not a message.
type Error struct {
	// Type is zero if the header could not be read.
	Type   Type
	Reason string
	// Reply is the BeginVerifyNack or LinkSummaryNack, with its error code, that
	// the RFC wants sent. It is nil where the message is only to be dropped.
	Reply Message
}

func (e *Error) Error() string {
	if e.Type == 0 {
		return "lmp: " + e.Reason
	}
	return fmt.Sprintf("lmp: %s: %s", e.Type, e.Reason)
}

// Parse decodes the message at the start of b, with its objects in any order.
// The result shares memory with b. Any error is an *Error.
func Parse(b []byte) (Message, error) {
	if len(b) < headerLen {
		return nil, &Error{Reason: fmt.Sprintf("%d bytes are too few for a header", len(b))}
	}
	t, length := Type(b[3]), int(binary.BigEndian.Uint16(b[4:]))
	switch {
	case b[0]>>4 != version:
		return nil, &Error{Reason: fmt.Sprintf("version %d is not %d", b[0]>>4, version)}
	case !t.known():
		return nil, &Error{Type: t, Reason: "not a type of RFC 4204"}
	case length < headerLen || length > len(b):
		return nil, &Error{Type: t, Reason: fmt.Sprintf("length %d in a datagram of %d bytes", length, len(b))}
	}
	objects, ok := splitObjects(b[headerLen:length])
	if !ok {
		return nil, &Error{Type: t, Reason: "an object's length is not a multiple of 4 within the message"}
	}
	m := types[t].new()
	m.Header().Flags = Flags(b[2])
	if err := fill(m, objects); err != nil {
		return nil, err
	}
	return m, nil
}

func splitObjects(s cryptobyte.String) ([]Object, bool) {
	objects := make([]Object, 0, 6)
	for !s.Empty() {
		var o Object
		var length uint16
		if !s.ReadUint8(&o.CType) || !s.ReadUint8((*uint8)(&o.Class)) || !s.ReadUint16(&length) ||
			length < objectHeaderLen || length%4 != 0 || !s.ReadBytes(&o.Body, int(length)-objectHeaderLen) {
			return nil, false
		}
		o.Negotiable, o.CType = o.CType&negotiableBit != 0, o.CType&^negotiableBit
		objects = append(objects, o)
	}
	return objects, true
}

// fill gives each object to the field that takes it.
func fill(m Message, objects []Object) error {
	fields := m.fields()
	fail := func(class Class, unknownCType bool, reason string) error {
		return &Error{Type: m.Type(), Reason: fmt.Sprintf("%s %s", class, reason), Reply: refusal(m.Type(), objects, class, unknownCType)}
	}
	for _, o := range objects {
		i := slices.IndexFunc(fields, func(f field) bool { return f.takes(o) })
		switch {
		case i < 0 && refusal(m.Type(), objects, o.Class, true) != nil:
			return fail(o.Class, true, fmt.Sprintf("has the unknown C-Type %d", o.CType))
		case i < 0:
			m.Header().Unknown = append(m.Header().Unknown, o)
		case fields[i].seen && !fields[i].repeats:
			return fail(o.Class, false, "occurs twice")
		case !fields[i].read(o):
			return fail(o.Class, false, "is malformed")
		default:
			fields[i].seen = true
		}
	}
	for _, f := range fields {
		if !f.seen && f.needed() {
			return fail(f.class, false, "is missing")
		}
	}
	return nil
}

// refusal returns the reply to a message with a bad object, where sections
// 12.5.3 and 12.6.3 name one.
func refusal(t Type, objects []Object, class Class, unknownCType bool) Message {
	var code SummaryError
	switch {
	case t == TypeBeginVerify && class == classBeginVerify && unknownCType:
	case t == TypeLinkSummary && class == classTELink && unknownCType:
		code = SummaryUnknownTELinkCType
	case t == TypeLinkSummary && class == classTELink:
		code = SummaryInvalidTELink
	case t == TypeLinkSummary && class == classDataLink && unknownCType:
		code = SummaryUnknownDataLinkCType
	case t == TypeLinkSummary && class == classDataLink:
		code = SummaryInvalidDataLink
	default:
		return nil
	}
	var id MessageID
	f := word(classMessageID, 1, &id)
	if i := slices.IndexFunc(objects, f.takes); i < 0 || !f.read(objects[i]) {
		return nil
	}
	if t == TypeBeginVerify {
		return &BeginVerifyNack{Ack: id, Code: VerifyUnknownCType}
	}
	return &LinkSummaryNack{Ack: id, Code: code}
}

// Marshal encodes a message.
func Marshal(m Message) ([]byte, error) { return Append(make([]byte, 0, 64), m) }

// Append appends a message's encoding to b. It fails if a required object is
// missing, if identifiers that share an object differ in kind, or if the
// message is longer than its length field can say.
func Append(b []byte, m Message) ([]byte, error) {
	w := writer{b: append(b, version<<4, 0, byte(m.Header().Flags), byte(m.Type()), 0, 0, 0, 0)}
	for _, f := range m.fields() {
		before := len(w.b)
		if f.write(&w); len(w.b) == before && f.needed() {
			w.fail("%s is missing", f.class)
		}
	}
	for _, o := range m.Header().Unknown {
		w.object(o.Class, o.CType, o.Negotiable, func() { w.b = append(w.b, o.Body...) })
	}
	length := len(w.b) - len(b)
	if length > math.MaxUint16 {
		w.fail("%d bytes are more than %d", length, math.MaxUint16)
	}
	if w.err != nil {
		return b, fmt.Errorf("lmp: encoding %s: %w", m.Type(), w.err)
	}
	binary.BigEndian.PutUint16(w.b[len(b)+4:], uint16(length))
	return w.b, nil
}

// writer appends to a message and remembers the first failure.
type writer struct {
	b   []byte
	err error
}

func (w *writer) fail(format string, args ...any) {
	if w.err == nil {
		w.err = fmt.Errorf(format, args...)
	}
}

func (w *writer) uint16(v uint16)   { w.b = binary.BigEndian.AppendUint16(w.b, v) }
func (w *writer) uint32(v uint32)   { w.b = binary.BigEndian.AppendUint32(w.b, v) }
func (w *writer) float32(v float32) { w.uint32(math.Float32bits(v)) }

func (w *writer) object(class Class, cType uint8, negotiable bool, body func()) {
	if negotiable {
		cType |= negotiableBit
	}
	start := len(w.b)
	w.b = append(w.b, cType, byte(class), 0, 0)
	body()
	length := len(w.b) - start
	if length%4 != 0 {
		w.fail("%s has %d bytes, not a multiple of 4", class, length)
	}
	binary.BigEndian.PutUint16(w.b[start+2:], uint16(length))
}

func readFloat32(s *cryptobyte.String, v *float32) bool {
	var bits uint32
	ok := s.ReadUint32(&bits)
	*v = math.Float32frombits(bits)
	return ok
}
