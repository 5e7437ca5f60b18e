// Package oam is the format of an emulated fibre: the tag that stands for a
// channel, and the maintenance frames that stand for loss and return of light.
// What to do about them is left to the drivers.
package oam

import (
	"encoding/binary"

	"github.com/lightloom/lightloom/gmpls"
)

// Tag is the VLAN id of the 802.1ad tag that a frame wears on a fibre.
type Tag uint16

// Tags that are not channels. A channel's tag is 2048 plus its distance from
// 193.1 THz in steps of 6.25 GHz.
const (
	Untagged Tag = 0
	// Whole marks a client's signal that has a fibre to itself.
	Whole Tag = 1
)

const (
	anchorTag = 2048
	step      = 6250 * gmpls.MHz
)

// TagOf returns the tag of a slot. The zero slot is the whole fibre.
func TagOf(s gmpls.Slot) (Tag, bool) {
	if s == (gmpls.Slot{}) {
		return Whole, true
	}
	if s.Width <= 0 || s.Width > gmpls.THz || s.Centre < gmpls.LowestCentre || s.Centre > gmpls.HighestCentre || (s.Centre-gmpls.Anchor)%step != 0 {
		return 0, false
	}
	return Tag(anchorTag + (s.Centre-gmpls.Anchor)/step), true
}

// Slot returns the slot of the given width that a tag stands for.
func (t Tag) Slot(width gmpls.Frequency) gmpls.Slot {
	if t <= Whole {
		return gmpls.Slot{}
	}
	return gmpls.Slot{Centre: gmpls.Anchor + (gmpls.Frequency(t)-anchorTag)*step, Width: width}
}

// The layout of frames.
const (
	// TagType is the EtherType of an 802.1ad tag.
	TagType = 0x88a8
	// TagMask picks the Tag from a tag's control information.
	TagMask = 0x0fff
	// Marker is the priority field of a maintenance frame's tag. A client's
	// frames never have it, so a client can neither forge nor lose one.
	Marker = 0xe000
	// EtherType is IEEE 802's first local experimental type.
	EtherType = 0x88b5
	// KindOffset is where the Kind is, in a frame whose tag is off.
	KindOffset = 14
)

// Kind is what a maintenance frame says.
type Kind uint8

// Kinds of maintenance frame.
const (
	Dark Kind = iota + 1
	Lit
	// Probe asks the far end of a wire for an Echo.
	Probe
	Echo
)

// Signal is a maintenance frame. An Untagged one is about the whole wire, and
// ends at its far end; a tagged one follows its channel's cross-connects.
type Signal struct {
	Kind Kind
	Tag  Tag
}

// Frame returns the signal as an Ethernet frame.
func (s Signal) Frame() []byte {
	const shortest = 60
	b := make([]byte, 0, shortest+4)
	b = append(b, 0x03, 'L', 'L', 0, 0, 0, 0x02, 'L', 'L', 0, 0, 0) // locally administered: group, then source
	if s.Tag != Untagged {
		b = binary.BigEndian.AppendUint16(b, TagType)
		b = binary.BigEndian.AppendUint16(b, Marker|uint16(s.Tag))
	}
	b = append(binary.BigEndian.AppendUint16(b, EtherType), byte(s.Kind))
	return b[:cap(b)]
}
