package study

import (
	"container/heap"
	"context"
	"errors"
	"math"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/groom"
)

// Grooming is what a study of packet LSPs over lightpaths adds to a Result. Each
// figure is a mean over the runs.
type Grooming struct {
	Model  groom.Model  `json:"model"`
	Policy groom.Policy `json:"policy"`
	// Operations are the shares of the carried requests: over one old lightpath,
	// several old ones, one new one, and a mix.
	Operations  [groom.Operations]float64 `json:"operations"`
	CarriedGbps float64                   `json:"carried_gbps"`
	// Lightpaths are those that were made, and WavelengthLinks the sum of their links.
	Lightpaths      float64 `json:"lightpaths"`
	WavelengthLinks float64 `json:"wavelength_links"`
}

// groomed is a run's count of the same.
type groomed struct {
	operations        [groom.Operations]int
	lightpaths, links int
}

func (a Algorithm) grooms() bool { return a.Groom != groom.Method{} }

func (sc *Scenario) checkGrooming() error {
	for _, a := range sc.Algorithms {
		switch {
		case !a.grooms():
		case sc.Level != algorithmName:
			return errors.New("grooming is studied at the algorithm level only")
		case sc.Lab.Grid.Flexible || sc.Traffic.Unidirectional || a.MinOSNR != 0:
			return errors.New("grooming needs a fixed grid, bidirectional requests and no least OSNR")
		case !sc.Traffic.Bandwidth.given():
			return errors.New("grooming needs requests with a bandwidth, such as --bandwidth 1G-10G")
		}
	}
	return nil
}

func sumGrooming(a Algorithm, runs []tally) *Grooming {
	if !a.grooms() {
		return nil
	}
	g, carried, n := &Grooming{Model: a.Groom.Model, Policy: a.Groom.Policy}, 0, float64(len(runs))
	for _, t := range runs {
		carried += t.carried
	}
	for _, t := range runs {
		g.CarriedGbps += t.served / float64(gmpls.Gbps) / n
		g.Lightpaths, g.WavelengthLinks = g.Lightpaths+float64(t.lightpaths)/n, g.WavelengthLinks+float64(t.links)/n
		for op, count := range t.operations {
			g.Operations[op] += share(count, carried)
		}
	}
	return g
}

// groom plays a run with a router at every node, whose add/drop ports are its transponders.
func (l *algorithmLevel) groom(ctx context.Context, run *Run) error {
	routers := make([]groom.Router, len(l.nodes))
	for i := range routers {
		routers[i] = groom.Router{Over: l.nodes[i], Transponders: l.limits[i]}
	}
	books, lit, last := groom.NewBooks(l.empty, routers, config.ChannelRate), 0, 0.0
	var finder groom.Finder
	var up flows
	// A lightpath outlasts the request that made it, so its links are counted over time.
	pass := func(until float64, counts bool) {
		if counts && !l.sc.Traffic.Static {
			run.occupied += float64(lit) * (until - last)
		}
		last = until
	}
	for c := run.Next(); c != nil; c = run.Next() {
		for len(up) > 0 && up[0].until <= c.At {
			gone := heap.Pop(&up).(flow)
			pass(gone.until, c.Number > 0)
			lit -= books.Give(gone.Answer, gone.bandwidth)
		}
		pass(c.At, c.Number > 0)
		answer, err := finder.Find(&books.Network, groom.Request{From: groom.RouterIndex(c.From), To: groom.RouterIndex(c.To), Bandwidth: c.Bandwidth, Method: run.Algorithm.Groom})
		if err != nil {
			run.Blocked(c, map[bool]Cause{false: NoChannel, true: NoPort}[errors.Is(err, groom.ErrNoTransponder)])
			continue
		}
		run.Carried(c, Usage{Hops: len(answer)})
		if c.Number >= 0 {
			run.operations[answer.Operation()]++
		}
		for _, h := range answer {
			if lit += len(h.Links); h.Adjacency == nil && c.Number >= 0 {
				run.lightpaths, run.links = run.lightpaths+1, run.links+len(h.Links)
			}
		}
		if books.Take(answer, c.Bandwidth); !math.IsInf(c.Hold, 1) {
			heap.Push(&up, flow{answer, c.Bandwidth, c.At + c.Hold})
		}
	}
	if l.sc.Traffic.Static {
		run.occupied = float64(lit)
	}
	return ctx.Err()
}

// flow is a packet LSP that is up, and flows a heap of them by their ends.
type flow struct {
	groom.Answer
	bandwidth gmpls.Bandwidth
	until     float64
}

type flows []flow

func (h flows) Len() int           { return len(h) }
func (h flows) Less(i, j int) bool { return h[i].until < h[j].until }
func (h flows) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *flows) Push(x any)        { *h = append(*h, x.(flow)) }

func (h *flows) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
