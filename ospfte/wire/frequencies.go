package wire

import (
	"math/bits"

	"github.com/lightloom/lightloom/gmpls"
)

// Frequencies is the Frequency Availability Bitmap of a flexible grid (RFC 8363,
// section 4.1.1). Bit i says whether the 12.5 GHz slot centred on n = Start + i is
// free, where n counts 6.25 GHz.
type Frequencies struct {
	Priorities PriorityMask
	// Widths has the widest slot, in 12.5 GHz, for each of the priorities.
	Widths []uint16
	Start  int16
	Bits   int
	Map    []byte
}

const (
	scsiFrequencies = 11
	flexibleSpacing = 5
)

// FrequenciesOf returns the bitmap of a set of a flexible grid's slices. The slot
// across the border of two slices is free if both are.
func FrequenciesOf(g gmpls.Grid, set gmpls.ChannelSet, priorities PriorityMask) Frequencies {
	f := Frequencies{Priorities: priorities, Start: int16(2*g.First + 1), Bits: 2*g.Channels - 1}
	f.Map = make([]byte, (f.Bits+31)/32*4)
	var run, widest uint16
	for c := range set.Intersect(g.All()).All() {
		i := 2 * int(c)
		f.Map[i/8] |= 0x80 >> (i % 8)
		if run++; set.Has(c - 1) {
			f.Map[(i-1)/8] |= 0x80 >> ((i - 1) % 8)
		} else {
			run = 1
		}
		widest = max(widest, run)
	}
	for range bits.OnesCount8(uint8(priorities)) {
		f.Widths = append(f.Widths, widest)
	}
	return f
}

// Channels returns the slices of a flexible grid that are free.
func (f Frequencies) Channels(g gmpls.Grid) (set gmpls.ChannelSet) {
	for c := range g.All().All() {
		if i := 2*(g.First+int(c)) + 1 - int(f.Start); g.Flexible && i >= 0 && i < f.Bits && f.Map[i/8]&(0x80>>(i%8)) != 0 {
			set = set.With(c)
		}
	}
	return set
}

func (c *Capability) parseFrequencies(t TLV) error {
	b := t.Value
	if t.Type != scsiFrequencies {
		c.Unknown = append(c.Unknown, t)
		return nil
	}
	if len(b) < 4 {
		return t.wrongLength("a flexi-grid descriptor")
	}
	f, count := Frequencies{Priorities: PriorityMask(b[0])}, bits.OnesCount8(b[0])
	at := 4 + (count+1)/2*4
	if len(b) < at+4 {
		return t.wrongLength("a flexi-grid descriptor")
	}
	for i := range count {
		f.Widths = append(f.Widths, be.Uint16(b[4+2*i:]))
	}
	word := be.Uint32(b[at:])
	if word>>28 != flexibleSpacing {
		c.Unknown = append(c.Unknown, t)
		return nil
	}
	if f.Start, f.Bits, f.Map = int16(word>>12), int(word&0xfff), b[at+4:]; f.Bits > 8*len(f.Map) {
		return t.wrongLength("a flexi-grid descriptor")
	}
	c.Frequencies = append(c.Frequencies, f)
	return nil
}

func (f Frequencies) appendTo(b []byte) []byte {
	value := []byte{byte(f.Priorities), 0, 0, 0}
	for _, width := range f.Widths {
		value = be.AppendUint16(value, width)
	}
	value = append(value, make([]byte, len(value)%4)...)
	value = be.AppendUint32(value, flexibleSpacing<<28|uint32(uint16(f.Start))<<12|uint32(f.Bits&0xfff))
	return appendTLV(b, scsiFrequencies, append(value, f.Map...))
}
