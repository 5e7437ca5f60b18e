// Package wire turns OSPFv2 packets (RFC 2328) and the LSAs of traffic
// engineering (RFC 5250, 3630, 4203, 7579, 7580, 7688, 5088) into values and
// back, and signs and verifies packets (RFC 2328, appendix D; RFC 5709).
//
// An LSA keeps its body as bytes, because a router must flood what it cannot
// read; the Parse functions for bodies read those bytes on demand. Parsed
// values share memory with their input. What to do with a packet is left to
// package ospfte.
package wire

import (
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
	"strconv"

	"golang.org/x/crypto/cryptobyte"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/checksum"
)

// Protocol is OSPF's IP protocol number.
const Protocol = 89

// HeaderLen is the length of the header that every packet starts with.
const HeaderLen = 24

const version = 2

// AllSPFRouters returns the group that every OSPF interface joins.
func AllSPFRouters() netip.Addr { return netip.AddrFrom4([4]byte{224, 0, 0, 5}) }

// AllDRouters returns the group of the Designated Router and its backup.
func AllDRouters() netip.Addr { return netip.AddrFrom4([4]byte{224, 0, 0, 6}) }

// AreaID names an area. Zero is the backbone.
type AreaID uint32

func (a AreaID) String() string { return gmpls.RouterID(a).String() }

// MarshalText writes a dotted quad.
func (a AreaID) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads a dotted quad or a decimal number.
func (a *AreaID) UnmarshalText(text []byte) error {
	if n, err := strconv.ParseUint(string(text), 10, 32); err == nil {
		*a = AreaID(n)
		return nil
	}
	id, err := gmpls.ParseRouterID(string(text))
	if err != nil {
		return fmt.Errorf("%q is not an area id (write it as 0.0.0.1 or as 1)", text)
	}
	*a = AreaID(id)
	return nil
}

// Type is a packet type.
type Type uint8

// Packet types (RFC 2328, A.3.1).
const (
	TypeHello Type = 1 + iota
	TypeDatabaseDescription
	TypeLinkStateRequest
	TypeLinkStateUpdate
	TypeLinkStateAck
)

func (t Type) String() string {
	if t < TypeHello || t > TypeLinkStateAck {
		return fmt.Sprintf("packet type %d", uint8(t))
	}
	return [...]string{"Hello", "Database Description", "Link State Request", "Link State Update", "Link State Acknowledgment"}[t-1]
}

// Header holds the fields that all packets share, less those that follow from
// the rest: version, type, length and checksum.
type Header struct {
	Router   gmpls.RouterID
	Area     AreaID
	AuthType AuthType
	// Auth is the password or, with AuthCryptographic, what KeyID and
	// CryptoSequence read.
	Auth [8]byte
	// Trailer is what follows the packet in its datagram: the digest, and any
	// link-local signalling block (RFC 5613).
	Trailer []byte
}

// Common returns the header itself, so that every Message gives access to it.
func (h *Header) Common() *Header { return h }

// Message is one of *Hello, *DatabaseDescription, *LinkStateRequest,
// *LinkStateUpdate and *LinkStateAck.
type Message interface {
	Type() Type
	Common() *Header
	parse(body cryptobyte.String) error
	appendBody(b []byte) []byte
}

// Parse reads the packet in an IP datagram's payload. If all that is wrong is
// the packet's checksum, it returns the message together with an *Error of
// CodeChecksum. It verifies neither authentication nor the LSAs' own checksums.
func Parse(b []byte) (Message, error) {
	if len(b) < HeaderLen {
		return nil, errorf(CodeLength, "%d bytes are too few for a header", len(b))
	}
	if b[0] != version {
		return nil, errorf(CodeVersion, "version %d is not %d", b[0], version)
	}
	length := int(be.Uint16(b[2:]))
	if length < HeaderLen || length > len(b) {
		return nil, errorf(CodeLength, "a packet claims %d bytes of a datagram's %d", length, len(b))
	}
	var m Message
	switch Type(b[1]) {
	case TypeHello:
		m = new(Hello)
	case TypeDatabaseDescription:
		m = new(DatabaseDescription)
	case TypeLinkStateRequest:
		m = new(LinkStateRequest)
	case TypeLinkStateUpdate:
		m = new(LinkStateUpdate)
	case TypeLinkStateAck:
		m = new(LinkStateAck)
	default:
		return nil, errorf(CodeType, "%s is not known", Type(b[1]))
	}
	h := m.Common()
	*h = Header{Router: routerID(b[4:]), Area: AreaID(be.Uint32(b[8:])), AuthType: AuthType(be.Uint16(b[14:])), Auth: [8]byte(b[16:])}
	if length < len(b) {
		h.Trailer = b[length:]
	}
	if err := m.parse(b[HeaderLen:length]); err != nil {
		return nil, err
	}
	if h.AuthType != AuthCryptographic && checksum.Internet(b[:16], b[HeaderLen:length]) != 0 {
		return m, errorf(CodeChecksum, "checksum %#04x is wrong", be.Uint16(b[12:]))
	}
	return m, nil
}

// Marshal returns a message's bytes, with its length and checksum filled in
// and its authentication fields as they are. Key.Sign also authenticates.
func Marshal(m Message) ([]byte, error) { return Append(make([]byte, 0, sizeHint(m)), m) }

// Append appends what Marshal returns to b.
func Append(b []byte, m Message) ([]byte, error) {
	h, start := m.Common(), len(b)
	b = append(b, version, byte(m.Type()), 0, 0)
	b = be.AppendUint32(b, uint32(h.Router))
	b = be.AppendUint32(b, uint32(h.Area))
	b = be.AppendUint32(b, uint32(h.AuthType))
	b = m.appendBody(append(b, h.Auth[:]...))
	p := b[start:]
	if len(p) > math.MaxUint16 {
		return nil, errorf(CodeLength, "a %s packet of %d bytes is too long", m.Type(), len(p))
	}
	be.PutUint16(p[2:], uint16(len(p)))
	if h.AuthType != AuthCryptographic {
		be.PutUint16(p[12:], checksum.Internet(p[:16], p[HeaderLen:]))
	}
	return append(b, h.Trailer...), nil
}

func sizeHint(m Message) int {
	n := 96
	if u, ok := m.(*LinkStateUpdate); ok {
		for _, l := range u.LSAs {
			n += LSAHeaderLen + len(l.Body)
		}
	}
	return n
}

// Code says what kind of fault an Error is. OSPF has no error reply: a router
// counts the fault and drops the packet.
type Code uint8

// Kinds of fault.
const (
	CodeLength Code = 1 + iota
	CodeVersion
	CodeType
	CodeChecksum
	CodeValue
	CodeAuthentication
)

// Error is a fault in a packet or an LSA.
type Error struct {
	Code   Code
	Reason string
}

func (e *Error) Error() string { return "OSPF: " + e.Reason }

func errorf(code Code, format string, args ...any) error {
	return &Error{Code: code, Reason: fmt.Sprintf(format, args...)}
}

var be = binary.BigEndian

func routerID(b []byte) gmpls.RouterID { return gmpls.RouterID(be.Uint32(b)) }

// address reads an IPv4 address, where 0.0.0.0 is none.
func address(b []byte) netip.Addr {
	if be.Uint32(b) == 0 {
		return netip.Addr{}
	}
	return netip.AddrFrom4([4]byte(b))
}

func appendAddress(b []byte, a netip.Addr) []byte {
	return be.AppendUint32(b, uint32(gmpls.RouterIDFrom(a)))
}

// records reads b as a whole number of records of one size.
func records[T any](what string, b []byte, size int, read func([]byte) T) ([]T, error) {
	if len(b)%size != 0 {
		return nil, errorf(CodeLength, "%d bytes are not a whole number of %s", len(b), what)
	}
	if len(b) == 0 {
		return nil, nil
	}
	list := make([]T, len(b)/size)
	for i := range list {
		list[i] = read(b[i*size:])
	}
	return list, nil
}

func appendWords[T ~uint32](b []byte, words ...T) []byte {
	for _, w := range words {
		b = be.AppendUint32(b, uint32(w))
	}
	return b
}
