package wire

import (
	"bytes"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"fmt"
	"hash"
	"math"
	"strings"
)

// AuthType is the AuType field (RFC 2328, appendix D).
type AuthType uint16

// Authentication types.
const (
	AuthNull AuthType = iota
	AuthSimple
	AuthCryptographic
)

func (t AuthType) String() string {
	if t > AuthCryptographic {
		return fmt.Sprintf("type %d", uint16(t))
	}
	return [...]string{"none", "simple", "cryptographic"}[t]
}

// KeyID returns the key that a cryptographically authenticated packet names.
func (h *Header) KeyID() uint8 { return h.Auth[2] }

// CryptoSequence returns a cryptographically authenticated packet's sequence number.
func (h *Header) CryptoSequence() uint32 { return be.Uint32(h.Auth[4:]) }

// Algorithm is a way to authenticate packets.
type Algorithm uint8

// Algorithms of RFC 2328, appendix D, and of RFC 5709.
const (
	None Algorithm = iota
	Simple
	MD5
	HMACSHA1
	HMACSHA256
	HMACSHA384
	HMACSHA512
)

var algorithms = [...]struct {
	name              string
	hash              func() hash.Hash
	digest, maxSecret int
}{
	None:       {"none", nil, 0, 0},
	Simple:     {"simple", nil, 0, 8},
	MD5:        {"md5", md5.New, md5.Size, 16},
	HMACSHA1:   {"hmac-sha-1", sha1.New, sha1.Size, math.MaxInt},
	HMACSHA256: {"hmac-sha-256", sha256.New, sha256.Size, math.MaxInt},
	HMACSHA384: {"hmac-sha-384", sha512.New384, sha512.Size384, math.MaxInt},
	HMACSHA512: {"hmac-sha-512", sha512.New, sha512.Size, math.MaxInt},
}

func (a Algorithm) String() string {
	if int(a) >= len(algorithms) {
		return fmt.Sprintf("algorithm %d", uint8(a))
	}
	return algorithms[a].name
}

// MarshalText writes the algorithm's name, such as "hmac-sha-256".
func (a Algorithm) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads an algorithm's name.
func (a *Algorithm) UnmarshalText(text []byte) error {
	var names []string
	for i, known := range algorithms {
		if known.name == string(text) {
			*a = Algorithm(i)
			return nil
		}
		names = append(names, known.name)
	}
	return fmt.Errorf("authentication %q is not one of %s", text, strings.Join(names, ", "))
}

// Key is an interface's authentication. The zero Key is none. Printing a Key,
// or writing it as JSON, leaves the secret out.
type Key struct {
	Algorithm Algorithm `json:"algorithm"`
	// ID is for MD5 and the HMACs.
	ID     uint8  `json:"id"`
	Secret string `json:"-"`
}

func (k Key) String() string { return fmt.Sprintf("%s key %d", k.Algorithm, k.ID) }

// GoString keeps the secret out of %#v.
func (k Key) GoString() string { return k.String() }

// Validate says why a key cannot be used, if it cannot.
func (k Key) Validate() error {
	switch {
	case int(k.Algorithm) >= len(algorithms):
		return fmt.Errorf("authentication %s is not known", k.Algorithm)
	case k.Algorithm != None && k.Secret == "":
		return fmt.Errorf("%s authentication needs a secret", k.Algorithm)
	case k.Algorithm == None && k.Secret != "":
		return fmt.Errorf("a secret needs an algorithm, such as %s", HMACSHA256)
	case len(k.Secret) > algorithms[k.Algorithm].maxSecret:
		return fmt.Errorf("a secret for %s authentication has at most %d bytes", k.Algorithm, algorithms[k.Algorithm].maxSecret)
	}
	return nil
}

// DigestLen returns the number of bytes that Sign puts after a packet.
func (k Key) DigestLen() int {
	if int(k.Algorithm) >= len(algorithms) {
		return 0
	}
	return algorithms[k.Algorithm].digest
}

func (k Key) authType() AuthType { return min(AuthType(k.Algorithm), AuthCryptographic) }

// Sign sets a message's authentication fields and returns its bytes. The
// sequence number, which must never decrease, is for MD5 and the HMACs.
func (k Key) Sign(m Message, sequence uint32) ([]byte, error) {
	if err := k.Validate(); err != nil {
		return nil, err
	}
	h := m.Common()
	h.AuthType, h.Auth, h.Trailer = k.authType(), [8]byte{}, nil
	if h.AuthType != AuthCryptographic {
		copy(h.Auth[:], k.Secret)
		return Marshal(m)
	}
	h.Auth[2], h.Auth[3] = k.ID, byte(k.DigestLen())
	be.PutUint32(h.Auth[4:], sequence)
	b, err := Marshal(m)
	if err != nil {
		return nil, err
	}
	h.Trailer = k.digest(b)
	return append(b, h.Trailer...), nil
}

// Verify checks a packet's authentication, all but its sequence number. It
// reads only the header, so it can come before Parse. No error holds a secret.
func (k Key) Verify(b []byte) error {
	if err := k.Validate(); err != nil {
		return err
	}
	if len(b) < HeaderLen {
		return errorf(CodeLength, "%d bytes are too few for a header", len(b))
	}
	theirs, auth, length := AuthType(be.Uint16(b[14:])), b[16:HeaderLen], int(be.Uint16(b[2:]))
	switch {
	case theirs != k.authType():
		return errorf(CodeAuthentication, "its authentication is %s, ours is %s", theirs, k.Algorithm)
	case theirs == AuthNull:
	case theirs == AuthSimple:
		if !hmac.Equal(auth, padded(k.Secret, len(auth))) {
			return errorf(CodeAuthentication, "its password is not ours")
		}
	case auth[2] != k.ID:
		return errorf(CodeAuthentication, "its key id is %d, ours is %d", auth[2], k.ID)
	case int(auth[3]) != k.DigestLen():
		return errorf(CodeAuthentication, "its digest has %d bytes, ours (%s) has %d", auth[3], k.Algorithm, k.DigestLen())
	case length+k.DigestLen() > len(b):
		return errorf(CodeAuthentication, "its digest is cut short")
	case !hmac.Equal(b[length:length+k.DigestLen()], k.digest(b[:length])):
		return errorf(CodeAuthentication, "its key %d is not our key %d", k.ID, k.ID)
	}
	return nil
}

func (k Key) digest(packet []byte) []byte {
	a := algorithms[k.Algorithm]
	h := a.hash()
	if k.Algorithm == MD5 { // RFC 2328, D.4.3
		h.Write(packet)
		h.Write(padded(k.Secret, a.digest))
		return h.Sum(nil)
	}
	// RFC 5709, section 3.3, hashes a key that is longer than the digest, where
	// plain HMAC hashes only one that is longer than the block.
	key := []byte(k.Secret)
	if len(key) > a.digest {
		h.Write(key)
		key = h.Sum(nil)
	}
	mac := hmac.New(a.hash, key)
	mac.Write(packet)
	mac.Write(bytes.Repeat([]byte{0x87, 0x8f, 0xe1, 0xf3}, a.digest/4))
	return mac.Sum(nil)
}

func padded(secret string, n int) []byte {
	b := make([]byte, n)
	copy(b, secret)
	return b
}
