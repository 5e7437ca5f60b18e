// Package wire turns RSVP messages into bytes and back: RFC 2205 and 2210, with
// the objects of RSVP-TE and GMPLS (RFC 3209, 3473 and 3477), of recovery and
// restart (RFC 4872, 4874, 4920, 5063 and 7551) and of delivery between
// neighbours (RFC 2747 and 2961), for IPv4.
//
// It checks form only. Which objects a message must have, and what they mean,
// is left to package rsvpte.
package wire

import (
	"encoding/binary"
	"fmt"

	"golang.org/x/crypto/cryptobyte"

	"github.com/lightloom/lightloom/internal/checksum"
)

// Protocol is RSVP's IP protocol number.
const Protocol = 46

const (
	version      = 1
	headerLength = 8
	maxLength    = 0xffff
)

// Type is a message type.
type Type uint8

// Message types.
const (
	TypePath         Type = 1
	TypeResv         Type = 2
	TypePathErr      Type = 3
	TypeResvErr      Type = 4
	TypePathTear     Type = 5
	TypeResvTear     Type = 6
	TypeResvConf     Type = 7
	TypeBundle       Type = 12
	TypeAck          Type = 13
	TypeSrefresh     Type = 15
	TypeHello        Type = 20
	TypeNotify       Type = 21
	TypeRecoveryPath Type = 30
)

var typeNames = [...]string{
	TypePath: "Path", TypeResv: "Resv", TypePathErr: "PathErr", TypeResvErr: "ResvErr",
	TypePathTear: "PathTear", TypeResvTear: "ResvTear", TypeResvConf: "ResvConf", TypeHello: "Hello",
	TypeBundle: "Bundle", TypeAck: "Ack", TypeSrefresh: "Srefresh", TypeNotify: "Notify", TypeRecoveryPath: "RecoveryPath",
}

func (t Type) String() string {
	if int(t) < len(typeNames) && typeNames[t] != "" {
		return typeNames[t]
	}
	return fmt.Sprintf("type %d", uint8(t))
}

// Message is one of Path, Resv, PathErr, ResvErr, PathTear, ResvTear, ResvConf,
// Bundle, Ack, Srefresh, Hello, Notify, RecoveryPath and UnknownMessage.
type Message interface {
	Type() Type
	// Contents returns what follows the message's type.
	Contents() Body
	message()
}

// Body is what all types of message consist of.
type Body struct {
	// Flags are the four flag bits of the common header.
	Flags   uint8
	SendTTL uint8
	// NoChecksum stands for a checksum field of zero.
	NoChecksum bool
	// Objects are in the order of the wire.
	Objects []Object
}

// Contents returns b.
func (b Body) Contents() Body { return b }

func (Body) message() {}

type (
	// Path asks for an LSP, and refreshes it (RFC 2205, section 3.1.3).
	Path struct{ Body }
	// Resv answers a Path with a label (section 3.1.4).
	Resv struct{ Body }
	// PathTear removes state downstream (section 3.1.5).
	PathTear struct{ Body }
	// ResvTear removes a reservation upstream (section 3.1.6).
	ResvTear struct{ Body }
	// PathErr carries an error or a notice upstream (section 3.1.7).
	PathErr struct{ Body }
	// ResvErr carries an error downstream (section 3.1.8).
	ResvErr struct{ Body }
	// ResvConf confirms a reservation (section 3.1.9).
	ResvConf struct{ Body }
	// Hello tells whether a neighbour is alive (RFC 3209, section 5).
	Hello struct{ Body }
	// Bundle carries messages to one neighbour (RFC 2961, section 3). They are kept
	// encoded, since each is signed, parsed and refused on its own.
	Bundle struct {
		Body
		Messages [][]byte
	}
	// Ack carries acknowledgements that had nothing to ride on (RFC 2961, section 4.4).
	Ack struct{ Body }
	// Srefresh refreshes state by its message ids (RFC 2961, section 5.2).
	Srefresh struct{ Body }
	// Notify tells any node of an event (RFC 3473, section 4.3).
	Notify struct{ Body }
	// RecoveryPath gives a restarted node back the Path that it sent (RFC 5063, section 4.1).
	RecoveryPath struct{ Body }
	// UnknownMessage is a message of any other type. Its contents need not be
	// objects, so they are kept in Data, which is encoded after any Objects.
	UnknownMessage struct {
		Body
		Kind Type
		Data []byte
	}
)

// Type returns TypePath.
func (Path) Type() Type { return TypePath }

// Type returns TypeResv.
func (Resv) Type() Type { return TypeResv }

// Type returns TypePathTear.
func (PathTear) Type() Type { return TypePathTear }

// Type returns TypeResvTear.
func (ResvTear) Type() Type { return TypeResvTear }

// Type returns TypePathErr.
func (PathErr) Type() Type { return TypePathErr }

// Type returns TypeResvErr.
func (ResvErr) Type() Type { return TypeResvErr }

// Type returns TypeResvConf.
func (ResvConf) Type() Type { return TypeResvConf }

// Type returns TypeHello.
func (Hello) Type() Type { return TypeHello }

// Type returns TypeBundle.
func (Bundle) Type() Type { return TypeBundle }

// Type returns TypeAck.
func (Ack) Type() Type { return TypeAck }

// Type returns TypeSrefresh.
func (Srefresh) Type() Type { return TypeSrefresh }

// Type returns TypeNotify.
func (Notify) Type() Type { return TypeNotify }

// Type returns TypeRecoveryPath.
func (RecoveryPath) Type() Type { return TypeRecoveryPath }

// Type returns m.Kind.
func (m UnknownMessage) Type() Type { return m.Kind }

var messageTypes = map[Type]func(Body) Message{
	TypePath:         func(b Body) Message { return Path{b} },
	TypeResv:         func(b Body) Message { return Resv{b} },
	TypePathErr:      func(b Body) Message { return PathErr{b} },
	TypeResvErr:      func(b Body) Message { return ResvErr{b} },
	TypePathTear:     func(b Body) Message { return PathTear{b} },
	TypeResvTear:     func(b Body) Message { return ResvTear{b} },
	TypeResvConf:     func(b Body) Message { return ResvConf{b} },
	TypeHello:        func(b Body) Message { return Hello{b} },
	TypeAck:          func(b Body) Message { return Ack{b} },
	TypeSrefresh:     func(b Body) Message { return Srefresh{b} },
	TypeNotify:       func(b Body) Message { return Notify{b} },
	TypeRecoveryPath: func(b Body) Message { return RecoveryPath{b} },
}

// WithBody returns a message of m's type with another body.
func WithBody(m Message, b Body) Message {
	switch m := m.(type) {
	case Bundle:
		return Bundle{b, m.Messages}
	case UnknownMessage:
		return UnknownMessage{b, m.Kind, m.Data}
	}
	return messageTypes[m.Type()](b)
}

// Parse decodes the message at the start of b, and may keep references into b.
//
// Any error is an *Error. Two kinds come with the message: one that wraps
// ErrChecksum, and one whose Problem calls for a reply, in which case the object
// at fault is an Unknown.
func Parse(b []byte) (Message, error) {
	if len(b) < headerLength {
		return nil, malformed("%d bytes are too few for a header", len(b))
	}
	length := int(binary.BigEndian.Uint16(b[6:]))
	switch {
	case b[0]>>4 != version:
		return nil, malformed("version %d is not %d", b[0]>>4, version)
	case length < headerLength || length > len(b) || length%4 != 0:
		return nil, malformed("a length of %d is wrong in a datagram of %d bytes", length, len(b))
	}
	body := Body{Flags: b[0] & 0xf, SendTTL: b[4], NoChecksum: b[2]|b[3] == 0}
	var m Message
	var fault *Error
	if build, ok := messageTypes[Type(b[1])]; ok {
		body.Objects, fault = parseObjects(cryptobyte.String(b[headerLength:length]), false)
		if fault != nil && fault.Problem == (Problem{}) {
			return nil, fault
		}
		m = build(body)
	} else if Type(b[1]) == TypeBundle {
		messages, fault := splitBundle(b[headerLength:length])
		if fault != nil {
			return nil, fault
		}
		m = Bundle{body, messages}
	} else {
		m = UnknownMessage{Body: body, Kind: Type(b[1]), Data: b[headerLength:length]}
	}
	if !body.NoChecksum && checksum.Internet(b[:length]) != 0 {
		return m, &Error{Err: ErrChecksum}
	}
	if fault != nil {
		return m, fault
	}
	return m, nil
}

func splitBundle(b []byte) (messages [][]byte, _ *Error) {
	for len(b) >= headerLength {
		length := int(binary.BigEndian.Uint16(b[6:]))
		if length < headerLength || length > len(b) || length%4 != 0 || Type(b[1]) == TypeBundle {
			break
		}
		messages, b = append(messages, b[:length:length]), b[length:]
	}
	if len(b) > 0 || len(messages) == 0 {
		return nil, malformed("message %d of a bundle is missing, has a wrong length or is a bundle", len(messages)+1)
	}
	return messages, nil
}

// Marshal encodes a message.
func Marshal(m Message) ([]byte, error) { return Append(make([]byte, 0, 256), m) }

// Append appends a message's encoding to b.
func Append(b []byte, m Message) ([]byte, error) {
	start, body := len(b), m.Contents()
	b = append(b, version<<4|body.Flags&0xf, byte(m.Type()), 0, 0, body.SendTTL, 0, 0, 0)
	b, err := appendObjects(b, body.Objects)
	if err != nil {
		return nil, err
	}
	switch m := m.(type) {
	case Bundle:
		for _, part := range m.Messages {
			b = append(b, part...)
		}
	case UnknownMessage:
		b = append(b, m.Data...)
	}
	length := len(b) - start
	if length > maxLength || length%4 != 0 {
		return nil, fmt.Errorf("rsvp: a message cannot have %d bytes", length)
	}
	binary.BigEndian.PutUint16(b[start+6:], uint16(length))
	if !body.NoChecksum {
		sum := checksum.Internet(b[start:])
		if sum == 0 {
			sum = 0xffff // zero would mean that there is none
		}
		binary.BigEndian.PutUint16(b[start+2:], sum)
	}
	return b, nil
}
