package wire

import (
	"encoding/binary"
	"fmt"
)

// KeyID names one of a sender's keys, in 48 bits.
type KeyID uint64

// MaxKeyID is the greatest KeyID.
const MaxKeyID KeyID = 1<<48 - 1

// Integrity is the INTEGRITY object (RFC 2747, section 2.1).
type Integrity struct {
	// Handshake says that the sender answers an Integrity Challenge.
	Handshake bool
	Key       KeyID
	Sequence  uint64
	Digest    []byte
}

// handshakeFlag is "bit 0" as routers and Wireshark read it: the lowest.
const handshakeFlag = 1 << 56

func readIntegrity(r *reader) Integrity {
	word := r.uint64()
	return Integrity{word&handshakeFlag != 0, KeyID(word) & MaxKeyID, r.uint64(), r.bytes(len(r.String))}
}

func (Integrity) header() (Class, CType) { return ClassIntegrity, 1 }

func (o Integrity) appendTo(b []byte) ([]byte, error) {
	if o.Key > MaxKeyID {
		return nil, fmt.Errorf("key id %d does not fit 48 bits", o.Key)
	}
	word := uint64(o.Key)
	if o.Handshake {
		word |= handshakeFlag
	}
	return append(binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(b, word), o.Sequence), o.Digest...), nil
}
