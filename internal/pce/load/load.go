// Package load measures a PCE's rate and latency, beside those of a TCP server
// that only answers. Starting the PCE is left to its callers.
package load

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/labfile"
)

// Limits of a Config.
const (
	MaxSessions = 20_000
	MaxWindow   = 256
)

// Config is a load: plain bidirectional requests between random pairs of routers.
type Config struct {
	Routers []gmpls.RouterID
	// Each of the Sessions sends Window requests, and waits for their answers.
	Sessions, Window int
	// For is how long each server is loaded.
	For  time.Duration
	Seed uint64
}

// Validate says why a load cannot be run, if it cannot.
func (c Config) Validate() error {
	switch {
	case len(c.Routers) < 2:
		return errors.New("a load needs a network of two nodes or more")
	case c.Sessions < 1 || c.Sessions > MaxSessions:
		return fmt.Errorf("a load has 1 to %d sessions, not %d", MaxSessions, c.Sessions)
	case c.Window < 1 || c.Window > MaxWindow:
		return fmt.Errorf("a window has 1 to %d requests, not %d", MaxWindow, c.Window)
	case c.For <= 0:
		return fmt.Errorf("a load cannot last %s", c.For)
	}
	return nil
}

// Result is what one server did.
type Result struct {
	// Requests counts all that were answered: with a route, with NO-PATH, which
	// are Blocked, or with an error or a cancellation, which are Refused.
	Requests          uint64  `json:"requests"`
	Blocked           uint64  `json:"blocked"`
	Refused           uint64  `json:"refused"`
	RequestsPerSecond float64 `json:"requests_per_second"`
	MedianMicros      float64 `json:"median_us"`
	P99Micros         float64 `json:"p99_us"`
}

// Comparison is a PCE beside the floor.
type Comparison struct {
	Sessions int    `json:"sessions"`
	Window   int    `json:"window"`
	PCE      Result `json:"pce"`
	Floor    Result `json:"floor"`
	// The ratios are the PCE's figure over the floor's.
	RateRatio   float64 `json:"rate_ratio"`
	MedianRatio float64 `json:"median_ratio"`
}

// Compare loads a PCE and a Floor by turns, so that whatever else the machine
// is doing slows both alike.
func Compare(ctx context.Context, cfg Config, pce, floor string) (Comparison, error) {
	results, err := Run(ctx, cfg, pce, floor)
	if err != nil {
		return Comparison{}, err
	}
	p, f := results[0], results[1]
	return Comparison{cfg.Sessions, cfg.Window, p, f, p.RequestsPerSecond / f.RequestsPerSecond, p.MedianMicros / f.MedianMicros}, nil
}

// Run loads servers by turns of a quarter of a second, and returns a result for each.
func Run(ctx context.Context, cfg Config, servers ...string) ([]Result, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	targets := make([]target, len(servers))
	for i, server := range servers {
		defer targets[i].close()
		for n := range cfg.Sessions {
			s, err := dial(ctx, server, cfg, rand.New(rand.NewPCG(cfg.Seed, uint64(n))))
			if err != nil {
				return nil, fmt.Errorf("open session %d with %s: %w", n+1, server, err)
			}
			targets[i].sessions = append(targets[i].sessions, s)
		}
	}
	turns := max(cfg.For/(250*time.Millisecond), 1)
	for range turns {
		for i := range targets {
			if err := errors.Join(targets[i].turn(cfg.For/turns), ctx.Err()); err != nil {
				return nil, fmt.Errorf("load %s: %w", servers[i], err)
			}
		}
	}
	results := make([]Result, len(targets))
	for i, t := range targets {
		results[i] = t.result()
	}
	return results, nil
}

// target is the sessions with one server.
type target struct {
	sessions []*session
	elapsed  time.Duration
}

func (t *target) turn(length time.Duration) error {
	start, faults := time.Now(), make([]error, len(t.sessions))
	var running sync.WaitGroup
	for i, s := range t.sessions {
		running.Go(func() { faults[i] = s.askUntil(start.Add(length)) })
	}
	running.Wait()
	t.elapsed += time.Since(start)
	if i := slices.IndexFunc(faults, func(err error) bool { return err != nil }); i >= 0 {
		return faults[i]
	}
	return nil
}

func (t *target) result() (r Result) {
	var all histogram
	for _, s := range t.sessions {
		all.merge(&s.latencies)
		r.Requests, r.Blocked, r.Refused = r.Requests+s.answered, r.Blocked+s.blocked, r.Refused+s.refused
	}
	micros := func(q float64) float64 { return float64(all.quantile(q)) / float64(time.Microsecond) }
	r.RequestsPerSecond, r.MedianMicros, r.P99Micros = float64(r.Requests)/t.elapsed.Seconds(), micros(0.5), micros(0.99)
	return r
}

func (t *target) close() {
	for _, s := range t.sessions {
		s.close()
	}
}

// Occupy makes a fraction of each link's channels unavailable, picked at random,
// as if lightpaths had taken them.
func Occupy(lab *labfile.Lab, fraction float64, seed uint64) {
	random, channels := rand.New(rand.NewPCG(seed, 0)), lab.Grid.Resolve().Channels
	for i := range lab.Links {
		link := &lab.Links[i]
		link.Unavailable = nil
		for _, c := range random.Perm(channels)[:int(min(max(fraction, 0), 1)*float64(channels))] {
			link.Unavailable = append(link.Unavailable, gmpls.Channel(c))
		}
		slices.Sort(link.Unavailable)
	}
}
