package gmpls

import (
	"fmt"
	"strconv"
	"strings"
)

// Frequency is an optical frequency, or a difference of two, in MHz.
type Frequency int64

// Units of Frequency.
const (
	MHz Frequency = 1
	GHz           = 1000 * MHz
	THz           = 1000 * GHz
)

// Anchor is the frequency from which ITU-T G.694.1 counts its grids.
const Anchor = 193_100 * GHz

// The band that a grid's centre frequencies must lie in: 2046 steps of
// 6.25 GHz on either side of Anchor, which covers the S, C and L bands and
// gives every centre a 12-bit tag in the emulated data plane.
const (
	LowestCentre  = Anchor - 2046*6250*MHz
	HighestCentre = Anchor + 2046*6250*MHz
)

// THz returns the frequency in THz.
func (f Frequency) THz() float64 { return float64(f) / float64(THz) }

// GHz returns the frequency in GHz.
func (f Frequency) GHz() float64 { return float64(f) / float64(GHz) }

// Nanometres returns the wavelength in a vacuum.
func (f Frequency) Nanometres() float64 { return 299_792.458 / f.THz() }

func (f Frequency) String() string {
	if f < THz {
		return strconv.FormatFloat(f.GHz(), 'f', -1, 64) + " GHz"
	}
	s := strconv.FormatFloat(f.THz(), 'f', -1, 64)
	if !strings.Contains(s, ".") {
		s += ".0"
	}
	return s + " THz"
}

// Slot is a piece of spectrum: a channel of a fixed or a flexible grid.
type Slot struct {
	Centre Frequency `json:"centre_mhz"`
	Width  Frequency `json:"width_mhz"`
}

// Overlaps reports whether two slots share any spectrum.
func (s Slot) Overlaps(o Slot) bool {
	return 2*max(s.Centre-o.Centre, o.Centre-s.Centre) < s.Width+o.Width
}

// Channel is an index into a Grid, from zero.
type Channel int

// Grid is a DWDM grid. On a fixed one, channel i is centred on
// Anchor + (First + i) × Spacing.
type Grid struct {
	Spacing  Frequency `json:"spacing_mhz"`
	First    int       `json:"first"`
	Channels int       `json:"channels"`
	// Flexible makes the channels slices of SliceWidth, each of which begins
	// where a fixed one is centred. A lightpath takes a Block of them.
	Flexible bool `json:"flexible,omitempty"`
}

// CentredGrid returns a grid whose middle is at 193.7 THz, in the C band. A
// zero spacing means 100 GHz for up to 48 channels, and 50 GHz for more.
func CentredGrid(spacing Frequency, channels int) Grid {
	if spacing == 0 {
		spacing = 100 * GHz
		if channels > 48 {
			spacing = 50 * GHz
		}
	}
	return Grid{Spacing: spacing, First: int((193_700*GHz-Anchor)/spacing) - channels/2, Channels: channels}
}

// Validate says why a grid cannot be used, if it cannot.
func (g Grid) Validate() error {
	const farthest = 1 << 15 // n is a 16-bit field of a label
	switch {
	case g.Flexible && g.Spacing != SliceWidth:
		return fmt.Errorf("a flexible grid has slots of %s, not %s", SliceWidth, g.Spacing)
	case spacingCode(g.Spacing) == 0:
		return fmt.Errorf("a spacing of %s is not one of 100, 50, 25 and 12.5 GHz", g.Spacing)
	case g.Channels < 1 || g.Channels > MaxChannels:
		return fmt.Errorf("a grid has 1 to %d channels, not %d", MaxChannels, g.Channels)
	case g.First < -farthest || g.First >= farthest,
		g.Slot(0).Centre < LowestCentre,
		g.Slot(Channel(g.Channels-1)).Centre > HighestCentre:
		return fmt.Errorf("%d channels of %s from n = %d do not fit between %s and %s",
			g.Channels, g.Spacing, g.First, LowestCentre, HighestCentre)
	}
	return nil
}

// Has reports whether c is one of the grid's channels.
func (g Grid) Has(c Channel) bool { return c >= 0 && int(c) < g.Channels }

// All returns the set of the grid's channels.
func (g Grid) All() ChannelSet { return FirstChannels(g.Channels) }

// Slot returns the spectrum of a channel.
func (g Grid) Slot(c Channel) Slot {
	return Slot{Centre: g.origin() + Frequency(g.First+int(c))*g.Spacing, Width: g.Spacing}
}

// origin is the centre of channel 0 where First is 0.
func (g Grid) origin() Frequency {
	if g.Flexible {
		return Anchor + SliceWidth/2
	}
	return Anchor
}

// ChannelAt returns the channel that is centred on f.
func (g Grid) ChannelAt(f Frequency) (Channel, bool) {
	if g.Spacing == 0 || (f-g.origin())%g.Spacing != 0 {
		return 0, false
	}
	c := Channel(int((f-g.origin())/g.Spacing) - g.First)
	return c, g.Has(c)
}

// Label returns the label of a channel: RFC 6205's, or on a flexible grid RFC 7699's.
func (g Grid) Label(c Channel) Label { return g.BlockLabel(Block{First: c, Width: 1}) }

// Channel returns the channel that a label names. A label of another spacing
// names none, even where its centre falls on the grid.
func (g Grid) Channel(l Label) (Channel, bool) {
	s, ok := l.Slot()
	if _, _, flexible := l.Flexible(); !ok || s.Width != g.Spacing || flexible != g.Flexible {
		return 0, false
	}
	return g.ChannelAt(s.Centre)
}

func (g Grid) String() string {
	if g.Flexible {
		return fmt.Sprintf("%d flexible slots of %s from %s", g.Channels, g.Spacing, g.Slot(0).Centre-SliceWidth/2)
	}
	return fmt.Sprintf("%d channels of %s from %s", g.Channels, g.Spacing, g.Slot(0).Centre)
}
