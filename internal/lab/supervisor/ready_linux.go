package supervisor

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

const pollPeriod = 4 * time.Millisecond

// withLimit bounds a wait. With no limit given, it grows with the lab.
func (s *supervisor) withLimit(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit <= 0 {
		limit = 20*time.Second + time.Duration(len(s.daemons))*500*time.Millisecond + s.patience
	}
	return context.WithTimeoutCause(ctx, limit, fmt.Errorf("the lab is not ready after %s", limit))
}

// await returns once every goal has been met. It asks one daemon at a time until
// that one is ready, so that waiting costs the same however large the lab is.
func (s *supervisor) await(ctx context.Context, goals []goal, progress func(done, total int)) error {
	poll := time.NewTicker(pollPeriod + time.Duration(len(goals))*pollPeriod/20)
	defer poll.Stop()
	for i, g := range goals {
		if g.daemon.outside != nil {
			continue // it only has to keep running
		}
		// TEDs fill side by side, so half of the way is the first one's, and half the count of ready daemons.
		report := func(status nodeapi.Status) {
			const half = 50
			filled := half
			if i == 0 && status.TEDLinks < g.Links {
				filled = half * status.TEDLinks / g.Links
			}
			progress(filled+half*i/len(goals), 2*half)
		}
		if err := s.awaitOne(ctx, g, goals, poll.C, report); errors.Is(err, context.DeadlineExceeded) {
			return s.diagnose(context.Cause(ctx), goals[i:])
		} else if err != nil {
			return err
		}
	}
	return s.checkRunning(goals)
}

func (s *supervisor) awaitOne(ctx context.Context, g goal, all []goal, poll <-chan time.Time, report func(nodeapi.Status)) error {
	client := s.client(g.daemon)
	defer client.Close()
	for {
		if status, err := g.ask(ctx, client); err == nil {
			if report(status); g.unmet(status) == nil {
				return nil
			}
		}
		if err := s.checkRunning(all); err != nil {
			return err
		}
		select {
		case <-poll:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (s *supervisor) checkRunning(goals []goal) error {
	for _, g := range goals {
		if g.child != nil && !g.child.Running() {
			return s.exited(g.daemon, g.child)
		}
	}
	return nil
}

func (s *supervisor) client(d *daemon) *jsonhttp.Client {
	return jsonhttp.NewClient("http://"+netip.AddrPortFrom(d.Management.Addr(), config.APIPort).String(), s.token)
}

// ask returns a daemon's status, or else why it is too early to look at that.
func (g goal) ask(ctx context.Context, client *jsonhttp.Client) (nodeapi.Status, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if err := g.checkAdjacent(ctx, client); err != nil {
		return nodeapi.Status{}, err
	}
	status, err := jsonhttp.Get[nodeapi.Status](ctx, client, nodeapi.StatusPath)
	if err == nil && g.own != nil {
		err = g.recount(ctx, client, &status)
	}
	return status, err
}

// diagnose names the first few daemons that are not ready, with the log of one.
func (s *supervisor) diagnose(cause error, goals []goal) error {
	const most = 4
	faults := []error{cause}
	for _, g := range goals {
		if g.daemon.outside != nil {
			continue
		}
		client := s.client(g.daemon)
		status, err := g.ask(context.Background(), client)
		if client.Close(); err == nil {
			err = g.unmet(status)
		}
		if err == nil {
			continue
		}
		if len(faults) > most {
			return errors.Join(append(faults, errors.New("and there are more"))...)
		}
		log := ""
		if len(faults) == 1 {
			log = s.lastLines(g.daemon)
		}
		faults = append(faults, fmt.Errorf("%s: %w%s", g.daemon, err, log))
	}
	return errors.Join(faults...)
}
