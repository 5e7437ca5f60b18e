package config

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/osnr"
)

// Amplifiers says how noisy a link is.
type Amplifiers struct {
	// SpanKm is the longest stretch of fibre between two of them.
	SpanKm      float64         `json:"span_km,omitempty"`
	NoiseFigure *gmpls.Decibels `json:"noise_figure_db,omitempty"`
	LaunchDBm   float64         `json:"launch_dbm,omitempty"`
	// OSNR, unless zero, is the link's, whatever the other keys say.
	OSNR gmpls.Decibels `json:"osnr_db,omitempty"`
}

// OSNROf returns the OSNR after a fibre, or zero if its length is not known.
func (a Amplifiers) OSNROf(f gmpls.Fibre) gmpls.Decibels {
	return cmp.Or(a.OSNR, osnr.Line{
		Km: f.Km, LongestSpanKm: cmp.Or(a.SpanKm, osnr.UsualSpanKm), Attenuation: cmp.Or(f.Attenuation, osnr.UsualAttenuation),
		NoiseFigure: *cmp.Or(a.NoiseFigure, new(osnr.UsualNoiseFigure)), LaunchDBm: a.LaunchDBm,
	}.OSNR())
}

func (a Amplifiers) validate() (key string, err error) {
	switch {
	case a.SpanKm != 0 && (a.SpanKm < 1 || a.SpanKm > 1000):
		return "span_km", errors.New("span_km must be from 1 to 1000")
	case a.NoiseFigure != nil && (*a.NoiseFigure < -10 || *a.NoiseFigure > 30):
		return "noise_figure_db", errors.New("noise_figure_db must be from -10 to 30")
	case a.LaunchDBm < -40 || a.LaunchDBm > 30:
		return "launch_dbm", errors.New("launch_dbm must be from -40 to 30")
	case a.OSNR < 0 || a.OSNR > 100:
		return "osnr_db", errors.New("osnr_db must be from 0 to 100")
	}
	return "", nil
}

// CheckRegenerators says why a node cannot have a number of regenerators.
func CheckRegenerators(n int) error {
	const most = 65535
	if n < 0 || n > most {
		return fmt.Errorf("a node has from 0 to %d, not %d", most, n)
	}
	return nil
}
