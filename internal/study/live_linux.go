package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"sync"
	"time"

	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// liveLevel starts a real lab for each run, and asks its NMS in real time.
type liveLevel struct{ *Scenario }

func openLive(sc *Scenario) (Level, error) { return liveLevel{sc}, nil }

func (l liveLevel) Play(ctx context.Context, run *Run) (err error) {
	file := l.labFor(run.Algorithm)
	running, err := lab.Up(ctx, file, lab.Options{Name: fmt.Sprint("study-", os.Getpid())})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, running.Down()) }()
	token, err := running.Token()
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(ctx)
	p := player{liveLevel: l, run: run, nms: api.NewClient(running.URL, token), start: time.Now(), fail: stop}
	defer p.nms.Close()
	var calls sync.WaitGroup
	defer calls.Wait()
	defer stop(nil)
	for next := p.next(); next != nil && p.until(ctx, next.At); next = p.next() {
		p.answers.Add(1)
		calls.Go(func() { p.place(ctx, next) })
	}
	if p.answers.Wait(); ctx.Err() != nil {
		return context.Cause(ctx)
	}
	nodes, err := p.nms.Nodes(ctx)
	for _, n := range nodes {
		run.stolen += n.StolenLambdas
	}
	return err
}

type player struct {
	liveLevel
	nms     *api.Client
	start   time.Time
	fail    func(error)
	answers sync.WaitGroup

	mu  sync.Mutex
	run *Run
}

func (p *player) next() *Call {
	p.mu.Lock()
	defer p.mu.Unlock()
	if c := p.run.Next(); c != nil {
		return new(*c)
	}
	return nil
}

// until waits for a time of the run, and reports whether that goes on.
func (p *player) until(ctx context.Context, at float64) bool {
	select {
	case <-time.After(time.Until(p.start.Add(p.Timing.of(at)))):
		return true
	case <-ctx.Done():
		return false
	}
}

func (p *player) place(ctx context.Context, c *Call) {
	names, asked := p.Lab.Nodes, time.Now()
	lsp, err := p.nms.Create(ctx, api.LSPRequest{Name: c.name(), Over: api.OverAPI, PathRequest: api.PathRequest{
		From: names[c.From].Name, To: names[c.To].Name, Unidirectional: p.Traffic.Unidirectional, Bandwidth: c.bandwidth(),
	}})
	p.mu.Lock()
	if refusal, ok := errors.AsType[*nodeapi.Error](err); ok && refusal.Cause != nodeapi.Unreachable && refusal.Cause != nodeapi.BadRequest {
		p.run.Blocked(c, refusedFor(refusal, p.run.Algorithm))
	} else if err != nil {
		p.fail(err)
	} else {
		u := Usage{Hops: len(lsp.Channels), Regenerators: len(lsp.Regenerators), Took: time.Since(asked)}
		for _, width := range lsp.Widths {
			u.Channels += width
		}
		p.run.Carried(c, u)
	}
	p.mu.Unlock()
	if p.answers.Done(); err == nil && !math.IsInf(c.Hold, 1) && p.until(ctx, c.At+c.Hold) {
		if _, err := p.nms.Delete(ctx, c.name()); err != nil {
			p.fail(err)
		}
	}
}
