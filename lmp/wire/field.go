package wire

import (
	"fmt"
	"slices"

	"golang.org/x/crypto/cryptobyte"
)

// Class is an object class (section 13).
type Class uint8

// ClassConfig is the one class whose unknown C-Types are sent back whole
// (section 12.3.3).
const ClassConfig Class = 6

const (
	classCCID           Class = 1
	classNodeID         Class = 2
	classLinkID         Class = 3
	classInterfaceID    Class = 4
	classMessageID      Class = 5
	classHello          Class = 7
	classBeginVerify    Class = 8
	classBeginVerifyAck Class = 9
	classVerifyID       Class = 10
	classTELink         Class = 11
	classDataLink       Class = 12
	classChannelStatus  Class = 13
	classStatusRequest  Class = 14
	classErrorCode      Class = 20
)

var classNames = [...]string{
	classCCID: "CCID", classNodeID: "NODE_ID", classLinkID: "LINK_ID", classInterfaceID: "INTERFACE_ID",
	classMessageID: "MESSAGE_ID", ClassConfig: "CONFIG", classHello: "HELLO", classBeginVerify: "BEGIN_VERIFY",
	classBeginVerifyAck: "BEGIN_VERIFY_ACK", classVerifyID: "VERIFY_ID", classTELink: "TE_LINK",
	classDataLink: "DATA_LINK", classChannelStatus: "CHANNEL_STATUS", classStatusRequest: "CHANNEL_STATUS_REQUEST",
	classErrorCode: "ERROR_CODE",
}

func (c Class) String() string {
	if int(c) < len(classNames) && classNames[c] != "" {
		return classNames[c]
	}
	return fmt.Sprintf("class %d", uint8(c))
}

// field ties one place in a message's grammar to the Go value that holds it.
type field struct {
	class   Class
	cTypes  uint8 // bit i is set if the field takes C-Type i
	repeats bool
	// excused, unless nil, reports whether the object may be absent.
	excused func() bool
	decode  func(s *cryptobyte.String, o Object) bool
	write   func(w *writer)
	seen    bool
}

func (f field) takes(o Object) bool { return o.Class == f.class && f.cTypes>>o.CType&1 != 0 }

func (f field) needed() bool { return f.excused == nil || !f.excused() }

func (f field) read(o Object) bool {
	s := cryptobyte.String(o.Body)
	return f.decode(&s, o) && s.Empty()
}

func (f field) optional() field {
	f.excused = func() bool { return true }
	return f
}

// CCID identifies a control channel within its node (section 13.1).
type CCID uint32

// MessageID ties an acknowledgement to its message (section 13.5).
type MessageID uint32

// Before reports whether id is older than other, allowing for wrap (section 7).
func (id MessageID) Before(other MessageID) bool { return int32(other-id) > 0 }

// word is an object that holds 32 bits.
func word[T ~uint32](class Class, cType uint8, v *T) field {
	return field{
		class: class, cTypes: 1 << cType,
		decode: func(s *cryptobyte.String, _ Object) bool {
			var u uint32
			ok := s.ReadUint32(&u)
			*v = T(u)
			return ok
		},
		write: func(w *writer) { w.object(class, cType, false, func() { w.uint32(uint32(*v)) }) },
	}
}

// HelloConfig is the CONFIG object (section 13.6). Two zeros mean no keep-alive.
type HelloConfig struct {
	Negotiable         bool
	IntervalMS, DeadMS uint16
}

func helloConfig(v **HelloConfig, c *Common) field {
	return field{
		class: ClassConfig, cTypes: 1 << 1,
		excused: func() bool {
			return slices.ContainsFunc(c.Unknown, func(o Object) bool { return o.Class == ClassConfig })
		},
		decode: func(s *cryptobyte.String, o Object) bool {
			h := &HelloConfig{Negotiable: o.Negotiable}
			*v = h
			return s.ReadUint16(&h.IntervalMS) && s.ReadUint16(&h.DeadMS)
		},
		write: func(w *writer) {
			if h := *v; h != nil {
				w.object(ClassConfig, 1, h.Negotiable, func() { w.uint16(h.IntervalMS); w.uint16(h.DeadMS) })
			}
		},
	}
}

func sequenceNumbers(tx, rcv *uint32) field {
	return field{
		class: classHello, cTypes: 1 << 1,
		decode: func(s *cryptobyte.String, _ Object) bool { return s.ReadUint32(tx) && s.ReadUint32(rcv) },
		write:  func(w *writer) { w.object(classHello, 1, false, func() { w.uint32(*tx); w.uint32(*rcv) }) },
	}
}
