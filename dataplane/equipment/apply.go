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
	var before, after feeds
	err := s.session.Change(ctx, func(all []Connection) Edit {
		h := s.note(all)
		before, after = h.feeds(), h.feeds()
		for i, c := range changes {
			after, refusals[i] = s.try(h, after, c)
		}
		edit = s.edit(h, after)
		return edit
	})
	if err == nil {
		err = s.tune(ctx, before, after)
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
