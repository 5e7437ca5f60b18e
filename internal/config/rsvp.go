package config

import (
	"errors"
	"fmt"
	"time"

	"github.com/lightloom/lightloom/gmpls"
)

// RSVP is how a node runs RSVP-TE.
type RSVP struct {
	Refresh Duration `json:"refresh,omitempty"`
	Hello   Duration `json:"hello,omitempty"`
	// Plain does without RFC 2961.
	Plain bool `json:"plain,omitempty"`
	// Crankback is how often a head end tries again after a failed set-up.
	Crankback *int `json:"crankback,omitempty"`
	// Keys turn on INTEGRITY. The first signs, and all verify.
	Keys []RSVPKey `json:"keys,omitempty"`
}

// RSVPKey is a key of RFC 2747.
type RSVPKey struct {
	ID     uint32 `json:"id"`
	Secret Secret `json:"secret"`
}

const (
	usualCrankback = 32
	maxCrankback   = 1000
)

// Retries returns the bound on crankback.
func (r RSVP) Retries() int {
	if r.Crankback == nil {
		return usualCrankback
	}
	return *r.Crankback
}

// Validate says why the settings cannot be used, if they cannot.
func (r RSVP) Validate() error {
	for _, d := range [...]Duration{r.Refresh, r.Hello} {
		if d != 0 && (time.Duration(d) < 10*time.Millisecond || time.Duration(d) > 24*time.Hour) {
			return errors.New("refresh and hello must be from 10ms to 24h")
		}
	}
	if r.Retries() < 0 || r.Retries() > maxCrankback {
		return fmt.Errorf("crankback must be from 0 to %d", maxCrankback)
	}
	seen := map[uint32]bool{}
	for _, key := range r.Keys {
		if err := key.Secret.validate(); err != nil {
			return fmt.Errorf("key %d: %w", key.ID, err)
		}
		if seen[key.ID] {
			return fmt.Errorf("there are two keys with the id %d", key.ID)
		}
		seen[key.ID] = true
	}
	return nil
}

// Recovery is the protection of the lightpaths that ask for none.
type Recovery string

// Choices implements yamlfile.Choice.
func (Recovery) Choices() []string { return []string{"none", "restore", "1+1", "shared"} }

// Ring puts a node on a unidirectional ring.
type Ring struct {
	// In and Out are the fibre ports by which the traffic arrives and leaves.
	In  gmpls.InterfaceID `json:"in"`
	Out gmpls.InterfaceID `json:"out"`
}

// CheckSwitching says why an emulated device cannot take so long per cross-connect.
func CheckSwitching(d Duration) error {
	if time.Duration(d) > 4*time.Second {
		return errors.New("it is at most 4s, since a set-up is given up after 10s")
	}
	return nil
}
