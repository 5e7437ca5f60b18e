package route

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
)

// Spectrum says how wide a bandwidth is on a flexible grid. Nil has the defaults.
type Spectrum struct {
	// Guard is the slots that are added to each lightpath: 1 by default.
	Guard *int `json:"guard,omitempty"`
	// Modulations are by default those of DeepRMSA (Chen et al., 2019).
	Modulations []Modulation `json:"modulations,omitempty"`
}

// Modulation is a way to send. Of those that reach, the most efficient is used.
type Modulation struct {
	Name string `json:"name,omitempty"`
	// Efficiency is in bit/s/Hz.
	Efficiency float64 `json:"bits_per_hz"`
	// ReachKm is the longest stretch between regenerators, unless zero.
	ReachKm float64 `json:"reach_km,omitempty"`
}

var usualModulations = []Modulation{{"16QAM", 4, 625}, {"8QAM", 3, 1250}, {"QPSK", 2, 2500}, {"BPSK", 1, 0}}

const maxModulations = 16

// Validate says why the settings cannot be used, if they cannot.
func (s *Spectrum) Validate() error {
	switch {
	case s == nil:
	case s.guard() < 0 || s.guard() >= gmpls.MaxChannels:
		return fmt.Errorf("the guard is from 0 to %d slots, not %d", gmpls.MaxChannels-1, s.guard())
	case len(s.Modulations) > maxModulations:
		return fmt.Errorf("there are at most %d modulations, not %d", maxModulations, len(s.Modulations))
	case slices.ContainsFunc(s.Modulations, func(m Modulation) bool { return !(m.Efficiency > 0 && m.ReachKm >= 0) }):
		return errors.New("a modulation needs bits_per_hz above 0, and its reach_km cannot be negative")
	}
	return nil
}

// Or returns the settings with what they leave out taken from others.
func (s *Spectrum) Or(o *Spectrum) *Spectrum {
	if s == nil || o == nil {
		return cmp.Or(s, o)
	}
	both := Spectrum{cmp.Or(s.Guard, o.Guard), s.Modulations}
	if len(both.Modulations) == 0 {
		both.Modulations = o.Modulations
	}
	return &both
}

func (s *Spectrum) guard() int {
	if s == nil || s.Guard == nil {
		return 1
	}
	return *s.Guard
}

func (s *Spectrum) modulations() []Modulation {
	if s == nil || len(s.Modulations) == 0 {
		return usualModulations
	}
	return s.Modulations
}

func (s *Spectrum) width(b gmpls.Bandwidth, m Modulation) int {
	const rounding = 1e-9
	slots := math.Ceil(float64(b/gmpls.Gbps)/(m.Efficiency*gmpls.SliceWidth.GHz()) - rounding)
	return int(min(max(slots, 1), gmpls.MaxChannels+1)) + s.guard()
}

// Widest returns the slots that a bandwidth needs on a route of unknown length.
func (s *Spectrum) Widest(b gmpls.Bandwidth) (width int) {
	if b == 0 {
		return 1
	}
	for _, m := range s.modulations() {
		width = max(width, s.width(b, m))
	}
	return width
}

// format is a width that a request can have, with the longest stretch that it serves.
type format struct {
	width int
	reach float64
}

var anyLength = math.Inf(1)

// size lists the request's formats, each wider than the last and reaching farther.
func (f *Finder) size() {
	r := &f.r
	if f.formats = f.formats[:0]; !f.g.Grid.Flexible || r.Width > 0 || r.Bandwidth == 0 {
		f.formats = append(f.formats, format{max(r.Width, 1), anyLength})
	} else {
		for _, m := range r.Spectrum.modulations() {
			f.formats = append(f.formats, format{r.Spectrum.width(r.Bandwidth, m), cmp.Or(m.ReachKm, anyLength)})
		}
		slices.SortFunc(f.formats, func(a, b format) int { return cmp.Or(a.width-b.width, cmp.Compare(b.reach, a.reach)) })
		useful := f.formats[:1]
		for _, next := range f.formats[1:] {
			if next.reach > useful[len(useful)-1].reach {
				useful = append(useful, next)
			}
		}
		f.formats = useful
	}
	f.use(format{1, anyLength})
}

// use sets the format that searches are for.
func (f *Finder) use(x format) {
	f.format = x
	f.budgeted = f.r.MinOSNR != 0 || f.r.MaxHops != 0 || f.r.MaxMetric != 0 || x.reach != anyLength
}

// inEachFormat tries a search in the narrowest format first.
func (f *Finder) inEachFormat(search func(*Finder) bool) (found bool) {
	for i := 0; i < len(f.formats) && !found; i++ {
		f.use(f.formats[i])
		found = search(f)
	}
	f.use(format{1, anyLength})
	return found
}

// widthFor returns the width of a stretch, or zero if nothing reaches so far.
func (f *Finder) widthFor(km float64) int {
	for _, x := range f.formats {
		if km <= x.reach {
			return x.width
		}
	}
	return 0
}
