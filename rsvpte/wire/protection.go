package wire

import (
	"fmt"

	"github.com/lightloom/lightloom/gmpls"
)

// ProtectionType is the kind of end-to-end recovery: the LSP flags of RFC 4872,
// section 14.1.
type ProtectionType uint8

// Protection types. ReroutingWithoutExtraTraffic is the one of a shared mesh.
const (
	Unprotected                  ProtectionType = 0x00
	FullRerouting                ProtectionType = 0x01
	ReroutingWithoutExtraTraffic ProtectionType = 0x02
	OneForN                      ProtectionType = 0x04
	OnePlusOneUnidirectional     ProtectionType = 0x08
	OnePlusOneBidirectional      ProtectionType = 0x10
)

// Protection is the PROTECTION object (RFC 4872, section 14.1).
type Protection struct {
	// Secondary is set while the LSP is booked but not cross-connected.
	Secondary bool
	// Protecting is set on the LSP that backs up another.
	Protecting bool
	// Notification says that switching over waits for no message.
	Notification bool
	// Operational is set while a protecting LSP carries the traffic.
	Operational bool
	LSP         ProtectionType
	Link        gmpls.Protection
	// Segment is the word of RFC 4873, section 6.1.
	Segment uint32
	// Short stands for C-Type 1, of RFC 3473, which has Secondary and Link alone.
	Short bool
}

const sixBits = 0x3f

func readProtection(r *reader, ctype CType) Protection {
	bits, lsp, link := r.uint8(), r.uint8(), r.uint16()
	o := Protection{Secondary: bits&0x80 != 0, Link: gmpls.Protection(link & sixBits), Short: ctype == 1}
	if !o.Short {
		o.Protecting, o.Notification, o.Operational = bits&0x40 != 0, bits&0x20 != 0, bits&0x10 != 0
		o.LSP, o.Segment = ProtectionType(lsp&sixBits), r.uint32()
	}
	return o
}

func (o Protection) header() (Class, CType) {
	if o.Short {
		return ClassProtection, 1
	}
	return ClassProtection, 2
}

func (o Protection) appendTo(b []byte) ([]byte, error) {
	if o.LSP > sixBits || o.Link > sixBits {
		return nil, fmt.Errorf("protection flags have six bits, which %#x and %#x exceed", o.LSP, uint8(o.Link))
	}
	bits := only(o.Secondary, 0x80)
	if o.Short {
		return append(b, bits, 0, 0, byte(o.Link)), nil
	}
	bits |= only(o.Protecting, 0x40) | only(o.Notification, 0x20) | only(o.Operational, 0x10)
	return append32(append(b, bits, byte(o.LSP), 0, byte(o.Link)), o.Segment), nil
}

// PrimaryPathRoute tells the nodes of a secondary LSP which route it protects
// (RFC 4872, section 15). Its subobjects are encoded as an ExplicitRoute's.
type PrimaryPathRoute []Subobject

func (PrimaryPathRoute) header() (Class, CType)              { return ClassPrimaryPathRoute, 1 }
func (o PrimaryPathRoute) appendTo(b []byte) ([]byte, error) { return appendSubobjects(b, o, true) }
