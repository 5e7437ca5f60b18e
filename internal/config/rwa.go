package config

import (
	"errors"
	"strings"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

// RWA is how routes and channels are chosen, where a request does not say.
type RWA struct {
	route.Method
	// MinOSNR, unless zero, is the least OSNR at a receiver or a regenerator.
	MinOSNR gmpls.Decibels `json:"min_osnr_db,omitempty"`
	// PreReservation is how long a PCE holds a channel for a head end.
	PreReservation *Duration `json:"pre_reservation,omitempty"`
	// Spectrum says how wide a bandwidth is on a flexible grid.
	Spectrum *route.Spectrum `json:"spectrum,omitempty"`
}

// Hold returns how long a PCE holds a channel: 3 s by default.
func (r RWA) Hold() time.Duration {
	if r.PreReservation == nil {
		return 3 * time.Second
	}
	return time.Duration(*r.PreReservation)
}

// Validate says why the settings cannot be used, if they cannot.
func (r RWA) Validate() error {
	if !(r.MinOSNR >= 0 && r.MinOSNR <= 100) {
		return errors.New("min_osnr_db must be from 0 to 100")
	}
	return errors.Join(r.Method.Validate(), r.Spectrum.Validate())
}

// PCC is how a client's sessions with its PCE are protected, and what it lets the PCE do.
type PCC struct {
	TLS *TLS    `json:"tls,omitempty"`
	MD5 *Secret `json:"md5,omitempty"`
	// MaxInitiated, unless zero, is the most LSPs that a PCE may initiate at a node.
	MaxInitiated uint32 `json:"max_initiated,omitempty"`
}

// pcc checks a list of PCEs, with commas between, and the way to them.
func (c *checker) pcc(servers string, p PCC) {
	for _, server := range strings.Fields(strings.ReplaceAll(servers, ",", " ")) {
		c.address(yamlfile.At("pce"), server)
	}
	PCEP{TLS: p.TLS}.validate(c)
	if p.MD5 != nil {
		c.check(yamlfile.At("pcep", "md5"), "the TCP-MD5 key", p.MD5.validate())
	}
}
