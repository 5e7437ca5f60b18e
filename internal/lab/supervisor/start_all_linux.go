package supervisor

import (
	"context"
	"errors"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/lab/process"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

const (
	// largeLab is the number of routers from which they are held until all have started.
	largeLab       = 40
	startingAtOnce = 5
)

// startAll starts the routers. Hooking its ports takes each of them a lock that
// the whole kernel shares, and that is slow to get while others are busy
// flooding. So in a large lab each is paused once it runs, and all go on together.
func (s *supervisor) startAll(ctx context.Context, routers []*daemon, progress func(done, total int)) error {
	var paused []*process.Child
	var pausing errgroup.Group
	pausing.SetLimit(startingAtOnce)
	defer func() {
		_ = pausing.Wait()
		for _, child := range paused {
			child.Signal(syscall.SIGCONT)
		}
	}()
	// Neighbours in the file are often neighbours in the network, so those that
	// run at the same time are taken from far apart.
	for i, at := range interleave(len(routers)) {
		d := routers[at]
		if err := s.spawn(d); err != nil {
			return err
		}
		if child := s.childOf(d); len(routers) >= largeLab {
			paused = append(paused, child)
			pausing.Go(func() error {
				s.awaitAnswer(ctx, d)
				child.Signal(syscall.SIGSTOP)
				return nil
			})
		}
		if progress(i+1, len(routers)); errors.Is(ctx.Err(), context.Canceled) {
			return ctx.Err()
		}
	}
	return nil
}

func interleave(n int) (order []int) {
	for first := range startingAtOnce {
		for i := first; i < n; i += startingAtOnce {
			order = append(order, i)
		}
	}
	return order
}

// awaitAnswer returns when a daemon answers or has exited, or the time is up.
func (s *supervisor) awaitAnswer(ctx context.Context, d *daemon) {
	client, poll := s.client(d), time.NewTicker(2*time.Millisecond)
	defer client.Close()
	defer poll.Stop()
	for ; ctx.Err() == nil && s.childOf(d).Running(); <-poll.C {
		if _, err := jsonhttp.Get[nodeapi.Health](ctx, client, nodeapi.HealthPath); err == nil {
			return
		}
	}
}
