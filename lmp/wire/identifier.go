package wire

import (
	"net/netip"
	"strconv"

	"golang.org/x/crypto/cryptobyte"

	"github.com/lightloom/lightloom/gmpls"
)

// ID is a Link_Id or an Interface_Id: an IPv4 address, an IPv6 address or a
// number. IDs are comparable. The zero ID is an absent one, which is not the
// same as the number 0.
type ID struct {
	kind   kind
	addr   netip.Addr
	number gmpls.InterfaceID
}

// kind has the values of the C-Types of the objects that hold several IDs.
type kind uint8

const (
	ipv4 kind = iota + 1
	ipv6
	unnumbered

	everyKind = 1<<ipv4 | 1<<ipv6 | 1<<unnumbered
)

// Unnumbered returns the ID that is a number.
func Unnumbered(n gmpls.InterfaceID) ID { return ID{kind: unnumbered, number: n} }

// Numbered returns the ID that is an address.
func Numbered(a netip.Addr) ID {
	switch {
	case a.Is4():
		return ID{kind: ipv4, addr: a}
	case a.Is6():
		return ID{kind: ipv6, addr: a.WithZone("")}
	}
	return ID{}
}

// Number returns an unnumbered ID's value, and zero for any other.
func (id ID) Number() gmpls.InterfaceID { return id.number }

// Addr returns a numbered ID's address, and an invalid one for any other.
func (id ID) Addr() netip.Addr { return id.addr }

// Equal reports whether two IDs are the same.
func (id ID) Equal(o ID) bool { return id == o }

func (id ID) String() string {
	switch id.kind {
	case unnumbered:
		return strconv.FormatUint(uint64(id.number), 10)
	case ipv4, ipv6:
		return id.addr.String()
	}
	return "none"
}

func (id *ID) read(s *cryptobyte.String, k kind) bool {
	*id = ID{kind: k}
	if k == unnumbered {
		return s.ReadUint32((*uint32)(&id.number))
	}
	size := 4
	if k == ipv6 {
		size = 16
	}
	var b []byte
	ok := s.ReadBytes(&b, size)
	id.addr, _ = netip.AddrFromSlice(b)
	return ok
}

func (w *writer) id(id ID, k kind) {
	switch {
	case id.kind == 0 || id.kind != k:
		w.fail("identifier %s is absent or of another kind than its object", id)
	case k == unnumbered:
		w.uint32(uint32(id.number))
	default:
		w.b = append(w.b, id.addr.AsSlice()...)
	}
}

// side tells the local from the remote C-Types of LINK_ID and INTERFACE_ID.
type side uint8

const (
	local side = iota
	remote
)

func identifier(class Class, at side, v *ID) field {
	return field{
		class: class, cTypes: (1<<1 | 1<<3 | 1<<5) << at,
		decode: func(s *cryptobyte.String, o Object) bool { return v.read(s, kind(o.CType+1)/2) },
		write: func(w *writer) {
			if v.kind != 0 {
				w.object(class, 2*uint8(v.kind)-1+uint8(at), false, func() { w.id(*v, v.kind) })
			}
		},
	}
}
