package equipment

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
)

// Tuning is news for the transponder on an add/drop port.
type Tuning struct {
	Port Port
	// Transmit is true for the light that the transponder sends, and false for
	// that which it receives.
	Transmit bool
	// Slot is zero on a switch of whole fibres.
	Slot gmpls.Slot
	// On is false when the last connection in that direction has gone.
	On bool
}

// tunings returns how the transponders are set for some feeds. One that feeds a
// bridge has the channel of the first output.
func (s *Switch) tunings(f feeds) (all []Tuning) {
	for _, x := range f.sorted() {
		for i, e := range []gmpls.End{x.Out, x.In} {
			t := Tuning{Port: s.ports.byID[e.Port], Transmit: i == 1, Slot: cmp.Or(x.In.Slot, x.Out.Slot), On: true}
			if t.Port.Kind == dataplane.AddDrop && !slices.ContainsFunc(all, t.sameLane) {
				all = append(all, t)
			}
		}
	}
	return all
}

func (t Tuning) sameLane(o Tuning) bool { return t.Port == o.Port && t.Transmit == o.Transmit }

// retune returns the news that leads from one setting to another. A bridge that
// loses an output, or a selector that moves, switches nothing off.
func retune(from, to []Tuning) (news []Tuning) {
	for _, t := range from {
		if t.On = false; !slices.ContainsFunc(to, t.sameLane) {
			news = append(news, t)
		}
	}
	for _, t := range to {
		if !slices.Contains(from, t) {
			news = append(news, t)
		}
	}
	return news
}

// tune tells the transponders of a change, or else puts them back as they were.
func (s *Switch) tune(ctx context.Context, before, after feeds) error {
	if s.cfg.Tune == nil {
		return nil
	}
	tell := func(t Tuning) error {
		if err := s.cfg.Tune(ctx, t); err != nil {
			return fmt.Errorf("tune the transponder on port %q: %w", t.Port.In, err)
		}
		return nil
	}
	from, to := s.tunings(before), s.tunings(after)
	news := retune(from, to)
	for i, t := range news {
		switch err := tell(t); {
		case err == nil:
		case !t.On: // a transponder that is out of reach must not keep a channel from being freed
			s.cfg.Failed(s.named(err))
		default:
			for _, back := range retune(to, from) {
				if !slices.ContainsFunc(news[:i], back.sameLane) {
					continue
				} else if err := tell(back); err != nil {
					s.cfg.Failed(s.named(err))
				}
			}
			return err
		}
	}
	return nil
}
