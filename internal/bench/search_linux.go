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

// Shares of the channels that are taken. A crowded link is one that has lost a
// third in each direction independently, so that many requests are blocked.
const (
	busy    = 1.0 / 3
	crowded = 5.0 / 9
)

// largeGraph has 750 nodes and 96 channels.
func largeGraph(taken float64) *ted.Graph {
	file := mesh(750, 96)
	load.Occupy(file, taken, 1)
	return plan.New(file).TED().Snapshot()
}

func randomPair(random *rand.Rand, n int) (from, to int) {
	from = random.IntN(n)
	return from, (from + 1 + random.IntN(n-1)) % n
}

// largeSearch puts each request to a Finder that is kept, as a PCE keeps its
// own, to a new one, and to the baseline. All must give the same answer.
func largeSearch(r *run, taken float64) ([]Result, error) {
	const name = "one Dijkstra per channel"
	g, random, requests := largeGraph(taken), rand.New(rand.NewPCG(1, 2)), pick(r, 5000, 50)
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
	at := fmt.Sprintf("750 nodes, %.0f %% taken: ", 100*taken)
	searches := measured(at+"exact searches", rate(kept), PerSecond).beside(name, rate(plain))
	tail := timed(at+"99th percentile", quantile(kept, 0.99), Milliseconds).besideTime(name, quantile(plain, 0.99))
	if taken == busy {
		searches, tail = searches.ratioAtLeast(10), tail.atMost(2)
	}
	return []Result{
		searches,
		measured(at+"with nothing cached", rate(fresh), PerSecond).beside(name, rate(plain)),
		timed(at+"median", median(kept), Milliseconds).besideTime(name, median(plain)),
		tail,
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
