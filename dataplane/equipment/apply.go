package equipment

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
)

// Apply implements dataplane.Transactor. The changes go to the device as one
// edit. If it rejects that, each is tried alone, to find which was at fault.
func (s *Switch) Apply(ctx context.Context, changes ...dataplane.Change) []error {
	failures := make([]error, len(changes))
	err := s.use(ctx, func() error {
		defer signal(s.again)
		err := s.transact(ctx, changes, failures)
		if err == nil || len(changes) == 1 || !s.alive() {
			return err
		}
		for i := range changes {
			if err := s.transact(ctx, changes[i:i+1], failures[i:i+1]); err != nil {
				failures[i] = err
			}
		}
		return nil
	})
	for i := range failures {
		if failures[i] == nil {
			failures[i] = err
		}
		failures[i] = s.named(failures[i])
	}
	return failures
}

// transact makes those changes that the rules allow, and says in refusals why not the others.
func (s *Switch) transact(ctx context.Context, changes []dataplane.Change, refusals []error) error {
	var edit Edit
	err := s.session.Change(ctx, func(all []Connection) Edit {
		h := s.note(all)
		target := h.feeds()
		for i, c := range changes {
			target, refusals[i] = s.try(h, target, c)
		}
		edit = s.edit(h, target)
		return edit
	})
	if err == nil {
		err = s.tune(ctx, edit)
	}
	if err != nil {
		if s.unsure = s.unsure || !edit.Empty(); s.unsure && s.alive() {
			err = errors.Join(err, s.reconcile(context.WithoutCancel(ctx)))
		}
		return err
	}
	for i, c := range changes {
		if refusals[i] == nil {
			s.wanted.do(c)
		}
	}
	return nil
}

// reconcile gives the device what callers have been told that it has, and no
// more. That undoes a step that failed, or whose answer was lost, and makes good
// what a device has forgotten in a restart.
func (s *Switch) reconcile(ctx context.Context) error {
	err := s.session.Change(ctx, func(all []Connection) Edit {
		h := s.note(all)
		target := h.feeds()
		maps.DeleteFunc(target, func(out, in gmpls.End) bool { return s.wanted[out] != in })
		for _, x := range s.wanted.sorted() {
			if err := s.admit(h, target, x); err != nil {
				s.cfg.Failed(s.named(fmt.Errorf("the cross-connect from %s has gone, and cannot be made again: %w", x, err)))
			} else {
				target[x.Out] = x.In
			}
		}
		return s.edit(h, target)
	})
	if s.unsure = err != nil; err != nil {
		return fmt.Errorf("put the connections back as they were, which will be tried again: %w", err)
	}
	return nil
}

// Tuning is news for the transponder on an add/drop port.
type Tuning struct {
	Port Port
	// Transmit is true for the light that the transponder sends, and false for
	// that which it receives.
	Transmit bool
	// Slot is zero on a switch of whole fibres.
	Slot gmpls.Slot
	// On is false when the connection has gone.
	On bool
}

func (s *Switch) tunings(all []Connection, on bool) (news []Tuning) {
	for _, c := range all {
		if p := s.ports.byIn[c.From]; p.Kind == dataplane.AddDrop {
			news = append(news, Tuning{Port: p, Transmit: true, Slot: c.Slot, On: on})
		}
		if p := s.ports.byOut[c.To]; p.Kind == dataplane.AddDrop {
			news = append(news, Tuning{Port: p, Slot: c.Slot, On: on})
		}
	}
	return news
}

// tune tells the transponders of an edit, or else leaves them as they were.
func (s *Switch) tune(ctx context.Context, e Edit) error {
	if s.cfg.Tune == nil {
		return nil
	}
	tell := func(t Tuning) error {
		if err := s.cfg.Tune(ctx, t); err != nil {
			return fmt.Errorf("tune the transponder on port %q: %w", t.Port.In, err)
		}
		return nil
	}
	anyway := func(news []Tuning) {
		for _, t := range news {
			if err := tell(t); err != nil {
				s.cfg.Failed(s.named(err))
			}
		}
	}
	// A transponder that is out of reach must not keep a channel from being freed.
	anyway(s.tunings(e.Remove, false))
	for i, t := range s.tunings(e.Add, true) {
		if err := tell(t); err != nil {
			anyway(append(s.tunings(e.Add, false)[:i], s.tunings(e.Remove, true)...))
			return err
		}
	}
	return nil
}
