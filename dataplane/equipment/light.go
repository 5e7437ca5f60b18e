package equipment

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
)

// lights is what the observers have been told. It stands while there is no
// session, since a lost session darkens no fibre.
type lights struct {
	mu           sync.Mutex
	dark         map[gmpls.End]bool
	taken        []gmpls.End
	observe      func(dataplane.Light)
	observeTaken func([]gmpls.End)

	// seen are the inputs in use that have had light. The holder of the turn owns it.
	seen map[gmpls.End]bool
}

// Watch implements dataplane.Switch.
func (s *Switch) Watch(observe func(dataplane.Light)) {
	l := &s.lights
	l.mu.Lock()
	defer l.mu.Unlock()
	l.observe = observe
	for _, p := range s.ports.all {
		observe(dataplane.Light{End: gmpls.End{Port: p.ID}, Lit: !l.dark[gmpls.End{Port: p.ID}]})
	}
	for _, e := range slices.SortedFunc(maps.Keys(l.dark), gmpls.End.Compare) {
		if !e.Whole() {
			observe(dataplane.Light{End: e})
		}
	}
}

// WatchTaken implements dataplane.Shared.
func (s *Switch) WatchTaken(observe func([]gmpls.End)) {
	s.lights.mu.Lock()
	defer s.lights.mu.Unlock()
	s.lights.observeTaken = observe
	observe(slices.Clone(s.lights.taken))
}

func (l *lights) setTaken(taken []gmpls.End) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if slices.Equal(taken, l.taken) {
		return
	}
	if l.taken = taken; l.observeTaken != nil {
		l.observeTaken(slices.Clone(taken))
	}
}

func (l *lights) lit(e gmpls.End) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return !l.dark[e]
}

// setDark tells of the losses first, so that a channel whose port has gone dark
// never seems to have light.
func (l *lights) setDark(dark map[gmpls.End]bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	tell := func(these, butNot map[gmpls.End]bool, lit bool) {
		for _, e := range slices.SortedFunc(maps.Keys(these), gmpls.End.Compare) {
			if !butNot[e] && l.observe != nil {
				l.observe(dataplane.Light{End: e, Lit: lit})
			}
		}
	}
	tell(dark, l.dark, false)
	tell(l.dark, dark, true)
	l.dark = dark
}

func (s *Switch) readLight(ctx context.Context) error {
	inputs, err := s.session.Dark(ctx)
	if err != nil {
		return fmt.Errorf("read the light: %w", err)
	}
	dark, channels := map[gmpls.End]bool{}, []gmpls.End{}
	for _, in := range inputs {
		if p, ok := s.ports.byIn[in.Port]; ok && in.Slot == (gmpls.Slot{}) {
			dark[gmpls.End{Port: p.ID}] = true
		} else if ok {
			channels = append(channels, gmpls.End{Port: p.ID, Slot: in.Slot})
		}
	}
	seen := map[gmpls.End]bool{}
	for _, in := range s.wanted {
		port := gmpls.End{Port: in.Port}
		if !in.Whole() && !dark[port] && slices.ContainsFunc(channels, meets(in)) {
			dark[in] = true
		}
		seen[port], seen[in] = s.lights.seen[port] || !dark[port], s.lights.seen[in] || !dark[port] && !dark[in]
	}
	if s.lights.seen = seen; s.cfg.IdleDark {
		maps.DeleteFunc(dark, func(e gmpls.End, _ bool) bool { return !seen[e] })
	}
	s.lights.setDark(dark)
	return nil
}
