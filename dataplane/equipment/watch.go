package equipment

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	// surveyEvery is how often the connections are read, for other people's, and
	// the light too, in case news of it was lost. It also finds a dead session.
	surveyEvery = 2 * time.Second
	// The pause after a failed dial doubles, since devices lock out those who
	// keep giving a wrong password.
	firstRedial, lastRedial = 100 * time.Millisecond, 30 * time.Second
)

type redial struct {
	at     time.Time
	pause  time.Duration
	err    error
	closed bool
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (s *Switch) dial(ctx context.Context) error {
	session, err := s.cfg.Dial(ctx)
	if err != nil {
		return err
	}
	if s.notifies, err = s.ports.match(session.Inventory()); err != nil {
		return errors.Join(err, session.Close())
	}
	s.session = session
	return nil
}

func (s *Switch) alive() bool {
	if s.session == nil {
		return false
	}
	select {
	case <-s.session.Ended():
		return false
	default:
		return true
	}
}

// use runs f with a session to itself.
func (s *Switch) use(ctx context.Context, f func() error) error {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return fmt.Errorf("it is busy: %w", context.Cause(ctx))
	}
	if !s.alive() {
		if err := s.reopen(ctx); err != nil {
			return fmt.Errorf("there is no session: %w", err)
		}
	}
	return f()
}

func (s *Switch) reopen(ctx context.Context) error {
	if s.session != nil {
		_ = s.session.Close() // it has ended, and whoever was using it has heard why
		s.session = nil
		s.cfg.Failed(s.named(errors.New("the session has ended, so another is begun")))
	}
	if s.redial.closed || time.Now().Before(s.redial.at) {
		return s.redial.err
	}
	if err := s.dial(ctx); err != nil {
		pause := min(max(2*s.redial.pause, firstRedial), lastRedial)
		s.redial = redial{at: time.Now().Add(pause), pause: pause, err: err}
		return err
	}
	s.redial = redial{}
	signal(s.again) // so that the new session is listened to
	if err := s.reconcile(ctx); !s.alive() {
		return errors.Join(errors.New("it ended at once"), err)
	}
	return nil
}

// watch keeps the session up, and follows the light.
func (s *Switch) watch(ctx context.Context) {
	var surveyed time.Time
	var complaint string
	for {
		var news, ended <-chan struct{}
		pause := min(s.cfg.Poll, surveyEvery)
		err := s.use(ctx, func() (err error) {
			if news, ended = s.session.News(), s.session.Ended(); s.notifies {
				pause = surveyEvery
			}
			if err := s.readLight(ctx); err != nil || time.Since(surveyed) < surveyEvery {
				return err
			}
			if surveyed = time.Now(); s.unsure {
				return s.reconcile(ctx)
			}
			_, err = s.read(ctx)
			return err
		})
		switch {
		case err == nil:
			complaint = ""
		case ctx.Err() == nil && err.Error() != complaint:
			complaint = err.Error()
			s.cfg.Failed(s.named(err))
		}
		if err != nil {
			ended = nil // a device that ends every session is not dialled in a tight loop
			pause = min(pause, 250*time.Millisecond)
		}
		select {
		case <-ctx.Done():
			return
		case <-news:
		case <-ended:
		case <-s.again:
		case <-time.After(pause):
		}
	}
}
