package study

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/sim"
)

// protocolLevel runs the real nodes under virtual time, on a new network each run.
type protocolLevel struct{ *Scenario }

func openProtocol(sc *Scenario) (Level, error) { return protocolLevel{sc}, nil }

// patience is longer than any node takes to converge, or to answer a request.
const patience = 10 * time.Minute

func (l protocolLevel) Play(ctx context.Context, run *Run) error {
	t := l.Timing
	s, err := sim.New(l.labFor(run.Algorithm), run.Random.Uint64(), sim.Conditions{Delay: t.link(), Computing: time.Duration(t.Computing)})
	if err != nil {
		return err
	}
	if err := s.Converge(patience); err != nil {
		return fmt.Errorf("the network has not converged: %w", err)
	}
	start, nodes, open := s.Elapsed(), s.Plan().Nodes, 0
	for next := run.Next(); next != nil; next = run.Next() {
		c, head := *next, nodes[next.From]
		s.Run(start + t.of(c.At) - s.Elapsed())
		asked := s.Elapsed()
		open++
		request := nodeapi.Request{Name: c.name(), To: nodes[c.To].Config.RouterID, Unidirectional: l.Traffic.Unidirectional, Bandwidth: c.bandwidth()}
		s.Create(head, request, func(r node.Reply) {
			if open--; r.Err != nil {
				run.Blocked(&c, refusedFor(r.Err, run.Algorithm))
				return
			}
			took := s.Elapsed() - asked
			run.Carried(&c, usageOf(r.LSP.Route, took))
			if !math.IsInf(c.Hold, 1) {
				s.After(max(t.of(c.Hold)-took, 0), func() { s.Delete(head, request.Name, func(node.Reply) {}) })
			}
		})
	}
	if !s.RunUntil(patience, func() bool { return open == 0 }) {
		return fmt.Errorf("%d requests got no answer", open)
	}
	for _, n := range nodes {
		run.stolen += s.Node(n.Name).Status().StolenLambdas
	}
	return ctx.Err()
}

func usageOf(hops []nodeapi.Hop, took time.Duration) Usage {
	u := Usage{Hops: len(hops), Took: took}
	for _, h := range hops {
		if u.Channels += h.Block().Width; h.Regenerated {
			u.Regenerators++
		}
	}
	return u
}
