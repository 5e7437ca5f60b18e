package supervisor

import (
	"context"
	"errors"
	"syscall"
	"time"

	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// largeLab is the number of routers from which they are held until all have started.
const largeLab = 40

// startAll starts the routers. Hooking its ports takes each of them a lock that
// the whole kernel shares, and that is slow to get while others are busy
// flooding. So in a large lab each is paused once it runs, and all go on together.
func (s *supervisor) startAll(ctx context.Context, routers []*daemon, progress func(done, total int)) error {
	for i, d := range routers {
		if err := s.spawn(d); err != nil {
			return err
		}
		if child := s.childOf(d); len(routers) >= largeLab {
			s.awaitAnswer(ctx, d)
			child.Signal(syscall.SIGSTOP)
			defer child.Signal(syscall.SIGCONT)
		}
		if progress(i+1, len(routers)); errors.Is(ctx.Err(), context.Canceled) {
			return ctx.Err()
		}
	}
	return nil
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
