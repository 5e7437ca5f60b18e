package wire

import (
	"bytes"
	"encoding/binary"
	"fmt"
)

var be = binary.BigEndian

// Length returns the length of the message that begins a stream, or zero if
// its header is not all there. After an error the stream cannot be read on.
func Length(stream []byte) (int, error) {
	if len(stream) < HeaderLength {
		return 0, nil
	}
	if v := stream[0] >> 5; v != Version {
		return 0, errorf(CodeInvalidOpen, "the version is %d, not %d", v, Version)
	}
	n := int(be.Uint16(stream[2:]))
	if n < HeaderLength {
		return 0, errorf(CodeInvalidOpen, "a message cannot have %d bytes", n)
	}
	return n, nil
}

// Parse decodes the one message that fills b, and keeps no reference to b. The
// error is an *Error. Where only the bodies of objects are at fault, the message
// is returned too, with each such object as a RawObject that has a Fault, so that
// one bad request need not harm the others.
func Parse(b []byte) (Message, error) { return (*Decoder)(nil).Parse(b) }

// Decoder parses messages into memory that it uses again after Reset, so that
// a stream of plain requests or replies costs no allocation. The zero value is
// ready, and a nil Decoder allocates afresh.
type Decoder struct {
	requests  pool[PCReq]
	replies   pool[PCRep]
	rps       pool[RP]
	endPoints pool[EndPoints]
	metrics   pool[Metric]
	eros      pool[ERO]
}

// Reset takes back every message that the decoder has returned.
func (d *Decoder) Reset() {
	d.requests.used, d.replies.used, d.rps.used, d.endPoints.used, d.metrics.used, d.eros.used = 0, 0, 0, 0, 0, 0
}

// pool hands out values as their last user left them, slices included.
type pool[T any] struct {
	items []*T
	used  int
}

func (p *pool[T]) get() *T {
	const kept = 256 // so that one huge message does not leave a huge pool
	if p.used == kept {
		return new(T)
	}
	if p.used == len(p.items) {
		p.items = append(p.items, new(T))
	}
	p.used++
	return p.items[p.used-1]
}

// Parse is like the function Parse.
func (d *Decoder) Parse(b []byte) (Message, error) {
	if n, err := Length(b); err != nil {
		return nil, err
	} else if n == 0 || n != len(b) {
		return nil, errorf(CodeInvalidOpen, "%d bytes are not one whole message", len(b))
	}
	m := d.message(MessageType(b[1]))
	objects := m.objects()
	*objects = (*objects)[:0]
	var fault error
	for rest := b[HeaderLength:]; len(rest) > 0; {
		n := 0
		if len(rest) >= 4 {
			n = int(be.Uint16(rest[2:]))
		}
		if n < 4 || n%4 != 0 || n > len(rest) {
			if u, ok := m.(*UnknownMessage); ok {
				u.Objects, u.Body = nil, bytes.Clone(b[HeaderLength:])
				return u, nil
			}
			return nil, errorf(CodeInvalidOpen, "%s has an object of %d bytes where %d are left", m.Type(), n, len(rest))
		}
		o, err := d.parseObject(rest[:n])
		if err != nil && fault == nil {
			fault = err
		}
		*objects, rest = append(*objects, o), rest[n:]
	}
	return m, fault
}

func (d *Decoder) message(t MessageType) Message {
	switch t {
	case TypeOpen:
		return new(Open)
	case TypeKeepalive:
		return new(Keepalive)
	case TypePCReq:
		if d != nil {
			return d.requests.get()
		}
		return new(PCReq)
	case TypePCRep:
		if d != nil {
			return d.replies.get()
		}
		return new(PCRep)
	case TypePCNtf:
		return new(PCNtf)
	case TypePCErr:
		return new(PCErr)
	case TypeClose:
		return new(Close)
	case TypePCRpt:
		return new(PCRpt)
	case TypePCUpd:
		return new(PCUpd)
	case TypePCInitiate:
		return new(PCInitiate)
	case TypeStartTLS:
		return new(StartTLS)
	}
	return &UnknownMessage{Code: t}
}

func (d *Decoder) object(k kind) Object {
	if d != nil {
		switch k {
		case kind{ClassRP, 1}:
			return d.rps.get()
		case kind{ClassEndPoints, 1}:
			return d.endPoints.get()
		case kind{ClassMetric, 1}:
			return d.metrics.get()
		case kind{ClassERO, 1}:
			return d.eros.get()
		}
	}
	if fresh, ok := objectKinds[k]; ok {
		return fresh()
	}
	return new(RawObject)
}

func (d *Decoder) parseObject(b []byte) (Object, *Error) {
	k, h := kind{Class(b[0]), ObjectType(b[1] >> 4)}, Header{Mandatory: b[1]&2 != 0, Ignored: b[1]&1 != 0}
	o := d.object(k)
	*o.header() = h
	err := o.parse(k, reader{s: b[4:]})
	if err == nil {
		return o, nil
	}
	if err.Reason = k.class.String() + ": " + err.Reason; err.Code == (Code{}) {
		if err.Code = CodeMalformedObject; k.class == ClassOpen {
			err.Code = CodeInvalidOpen
		}
	}
	return &RawObject{Header: h, Class: k.class, Type: k.typ, Body: bytes.Clone(b[4:]), Fault: err}, err
}

// Marshal encodes a message.
func Marshal(m Message) ([]byte, error) { return Append(nil, m) }

// Append appends a message to b. After an error, it returns b as it was.
func Append(b []byte, m Message) ([]byte, error) {
	start := len(b)
	b = append(b, Version<<5, byte(m.Type()), 0, 0)
	for _, o := range m.Contents() {
		at, k, h := len(b), o.kind(), o.header()
		b = o.appendBody(append(b, byte(k.class), byte(k.typ)<<4|bit[byte](h.Mandatory, 2)|bit[byte](h.Ignored, 1), 0, 0))
		if (len(b)-at)%4 != 0 {
			return b[:start], fmt.Errorf("pcep: %s would have %d bytes, which is no multiple of 4", k.class, len(b)-at)
		}
		be.PutUint16(b[at+2:], uint16(len(b)-at))
	}
	if u, ok := m.(*UnknownMessage); ok {
		b = append(b, u.Body...)
	}
	if len(b)-start > MaxLength {
		return b[:start], fmt.Errorf("pcep: %s would have %d bytes, and a message has at most %d", m.Type(), len(b)-start, MaxLength)
	}
	be.PutUint16(b[start+2:], uint16(len(b)-start))
	return b, nil
}
