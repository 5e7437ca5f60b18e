package bench

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/pce/load"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/ted"
)

// largeGraph has 750 nodes and 96 channels, of which a third are taken.
func largeGraph() *ted.Graph {
	file := mesh(750, 96)
	load.Occupy(file, 1.0/3, 1)
	return plan.New(file).TED().Snapshot()
}

func randomPair(random *rand.Rand, n int) (from, to int) {
	from = random.IntN(n)
	return from, (from + 1 + random.IntN(n-1)) % n
}

// largeSearch puts each request to a Finder that is kept, as a PCE keeps its
// own, to a new one, and to the baseline. All must give the same answer.
func largeSearch(r *run) ([]Result, error) {
	const name = "one Dijkstra per channel"
	g, random, requests := largeGraph(), rand.New(rand.NewPCG(1, 2)), pick(r, 5000, 50)
	baseline, finder, blocked := newPerChannel(g), new(route.Finder), 0
	var kept, fresh, plain []time.Duration
	for range requests {
		from, to := randomPair(random, len(g.Nodes))
		ask := route.Request{From: g.Nodes[from].Router, To: g.Nodes[to].Router}
		start := time.Now()
		want := baseline.find(ted.NodeIndex(from), ted.NodeIndex(to))
		if plain = append(plain, time.Since(start)); want == (answer{}) {
			blocked++
		}
		search := func(f *route.Finder, times *[]time.Duration) error {
			start := time.Now()
			path, err := f.Find(g, ask)
			*times = append(*times, time.Since(start))
			got := answer{metric: path.Metric}
			if err == nil {
				got.channel, _ = g.Grid.Channel(path.Hops[0].Label)
			} else if !errors.Is(err, route.NoChannel) {
				return err
			}
			if got != want {
				return fmt.Errorf("from %s to %s, the search gives %+v and %s gives %+v", g.Name(ask.From), g.Name(ask.To), got, name, want)
			}
			return r.Err()
		}
		if err := errors.Join(search(finder, &kept), search(new(route.Finder), &fresh)); err != nil {
			return nil, err
		}
	}
	const at = "750 nodes: "
	return []Result{
		measured(at+"exact searches", rate(kept), PerSecond).beside(name, rate(plain)).ratioAtLeast(10),
		measured(at+"the same, with nothing cached", rate(fresh), PerSecond).beside(name, rate(plain)),
		timed(at+"median", median(kept), Milliseconds).besideTime(name, median(plain)),
		timed(at+"99th percentile", quantile(kept, 0.99), Milliseconds).besideTime(name, quantile(plain, 0.99)).atMost(2),
		measured(at+"requests blocked", 100*float64(blocked)/float64(requests), Percent),
	}, nil
}

func rate(times []time.Duration) float64 {
	var sum time.Duration
	for _, d := range times {
		sum += d
	}
	return float64(len(times)) / sum.Seconds()
}

// answer is what all exact searches agree on. It is zero for a blocked request.
type answer struct {
	metric  uint64
	channel gmpls.Channel
}
