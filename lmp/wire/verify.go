package wire

import (
	"golang.org/x/crypto/cryptobyte"

	"github.com/lightloom/lightloom/gmpls"
)

// VerifyID names one verification. The node that listens picks it (section 13.10).
type VerifyID uint32

// VerifyFlags are those of the BEGIN_VERIFY object.
type VerifyFlags uint16

// BEGIN_VERIFY flags.
const (
	VerifyAllLinks VerifyFlags = 0x1
	VerifyPorts    VerifyFlags = 0x2
)

// Transport is a set of ways to carry Test messages.
type Transport uint16

// TransportPayload carries them as IP packets in the data link.
const TransportPayload Transport = 0x8000

// VerifyError is a set of reasons to refuse a BeginVerify (section 13.15).
type VerifyError uint32

// BEGIN_VERIFY_ERROR bits.
const (
	VerifyUnsupported VerifyError = 1 << iota
	VerifyUnwilling
	VerifyBadTransport
	VerifyBadLinkID
	VerifyUnknownCType
)

// VerifyOffer is the BEGIN_VERIFY object (section 13.8).
type VerifyOffer struct {
	Negotiable bool
	Flags      VerifyFlags
	IntervalMS uint16
	DataLinks  uint32
	Encoding   gmpls.Encoding
	// Reserved is kept because there are senders that fill it.
	Reserved       uint8
	Transport      Transport
	BytesPerSecond float32
	Wavelength     uint32
}

// VerifyAnswer is the BEGIN_VERIFY_ACK object (section 13.9).
type VerifyAnswer struct {
	Negotiable bool
	DeadMS     uint16
	Transport  Transport
}

func verifyOffer(v *VerifyOffer) field {
	return field{
		class: classBeginVerify, cTypes: 1 << 1,
		decode: func(s *cryptobyte.String, o Object) bool {
			v.Negotiable = o.Negotiable
			return s.ReadUint16((*uint16)(&v.Flags)) && s.ReadUint16(&v.IntervalMS) && s.ReadUint32(&v.DataLinks) &&
				s.ReadUint8((*uint8)(&v.Encoding)) && s.ReadUint8(&v.Reserved) && s.ReadUint16((*uint16)(&v.Transport)) &&
				readFloat32(s, &v.BytesPerSecond) && s.ReadUint32(&v.Wavelength)
		},
		write: func(w *writer) {
			w.object(classBeginVerify, 1, v.Negotiable, func() {
				w.uint16(uint16(v.Flags))
				w.uint16(v.IntervalMS)
				w.uint32(v.DataLinks)
				w.b = append(w.b, byte(v.Encoding), v.Reserved)
				w.uint16(uint16(v.Transport))
				w.float32(v.BytesPerSecond)
				w.uint32(v.Wavelength)
			})
		},
	}
}

func verifyAnswer(v *VerifyAnswer) field {
	return field{
		class: classBeginVerifyAck, cTypes: 1 << 1,
		decode: func(s *cryptobyte.String, o Object) bool {
			v.Negotiable = o.Negotiable
			return s.ReadUint16(&v.DeadMS) && s.ReadUint16((*uint16)(&v.Transport))
		},
		write: func(w *writer) {
			w.object(classBeginVerifyAck, 1, v.Negotiable, func() { w.uint16(v.DeadMS); w.uint16(uint16(v.Transport)) })
		},
	}
}
