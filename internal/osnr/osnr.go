// Package osnr gives the optical signal-to-noise ratio of an amplified link. It
// counts the amplifiers' spontaneous emission and nothing else. Adding up the
// links of a route is left to the route package.
package osnr

import (
	"math"

	"github.com/lightloom/lightloom/gmpls"
)

// Line is a fibre cut into equal spans, each followed by an amplifier that makes
// up its loss.
type Line struct {
	Km, LongestSpanKm float64
	// Attenuation is in dB/km.
	Attenuation float64
	NoiseFigure gmpls.Decibels
	// LaunchDBm is one channel's power at the start of each span.
	LaunchDBm float64
}

// Usual values for standard fibre with erbium-doped amplifiers.
const (
	UsualSpanKm                     = 80
	UsualAttenuation                = 0.2
	UsualNoiseFigure gmpls.Decibels = 5.5
)

const (
	planck    = 6.62607015e-34 // J s
	frequency = 193.4e12       // Hz, at 1550 nm
	bandwidth = 12.5e9         // Hz: 0.1 nm there
	milliwatt = 1e-3

	// least stands for any worse OSNR, since zero would mean one that is not known.
	least gmpls.Decibels = 0.01
)

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

// OSNR returns that of a clean signal at the line's end, in 0.1 nm. It is zero
// for a line of no length.
func (l Line) OSNR() gmpls.Decibels {
	if l.Km == 0 {
		return 0
	}
	spans := math.Ceil(l.Km / l.LongestSpanKm)
	gain := l.Attenuation * l.Km / spans
	noiseDBm := decibels(spans*planck*frequency*bandwidth/milliwatt) + float64(l.NoiseFigure) + gain
	return max(gmpls.Decibels(l.LaunchDBm-noiseDBm), least)
}
