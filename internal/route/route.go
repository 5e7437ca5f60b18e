// Package route finds routes and channels for lightpaths, as pure functions of
// a TED snapshot. It reserves nothing.
package route

import (
	"fmt"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/ted"
)

// Request asks for a lightpath.
type Request struct {
	From, To gmpls.RouterID
	// Unidirectional needs the channel free only on the way out.
	Unidirectional bool
	// Through are nodes to pass, in order, and Avoid nodes to keep away from.
	Through, Avoid []gmpls.RouterID
	// Forbidden are channels that the answer must not use.
	Forbidden gmpls.ChannelSet
}

// MaxThrough is the most nodes that a request can ask to pass.
const MaxThrough = 32

// Path is a lightpath that could be set up.
type Path struct {
	gmpls.Route
	Metric uint64
}

// Blocked is the error that says why a request has no answer.
type Blocked string

// Why a request is blocked.
const (
	UnknownSource      Blocked = "the source is not in the TED"
	UnknownDestination Blocked = "the destination is not in the TED"
	NoRoute            Blocked = "no route"
	NoChannel          Blocked = "no common channel"
)

func (b Blocked) Error() string { return string(b) }

// Finder computes paths. It keeps its working memory from one call to the
// next, so each goroutine needs its own. The zero value is ready.
type Finder struct {
	labels  []label
	queue   []queued
	settled []gmpls.ChannelSet
	// place is 0 for a node like any other, -1 for one to avoid, and i+1 for
	// the one that must be reached at stage i.
	place []int8
}

// Exact returns the route of least metric that has one channel free from end
// to end, on the lowest channel that any such route has. The error is a Blocked
// unless the request makes no sense.
//
// With Through, the answer never visits a node twice, but where the shortest
// way to one waypoint blocks the way to the next it may not be the best, or be
// missed: that problem is NP-hard.
func (f *Finder) Exact(g *ted.Graph, r Request) (Path, error) {
	if r.From == r.To {
		return Path{}, fmt.Errorf("both ends are at %s", g.Name(r.From))
	}
	if len(r.Through) > MaxThrough {
		return Path{}, fmt.Errorf("a route can be asked to pass %d nodes, not %d", MaxThrough, len(r.Through))
	}
	from, stages, err := f.prepare(g, r)
	if err != nil {
		return Path{}, err
	}
	s := search{Finder: f, g: g, stages: stages, oneWay: r.Unidirectional}
	if end, ok := s.run(from, g.Grid.All().Minus(r.Forbidden)); ok {
		return s.path(end, r.To), nil
	}
	s.anyChannel = true
	if _, ok := s.run(from, gmpls.Channels(0)); ok {
		return Path{}, NoChannel
	}
	return Path{}, NoRoute
}

// prepare marks the nodes that a request names.
func (f *Finder) prepare(g *ted.Graph, r Request) (from ted.NodeIndex, stages int8, err error) {
	from, ok := g.Node(r.From)
	if !ok {
		return 0, 0, UnknownSource
	}
	to, ok := g.Node(r.To)
	if !ok {
		return 0, 0, UnknownDestination
	}
	f.place = slices.Grow(f.place[:0], len(g.Nodes))[:len(g.Nodes)]
	clear(f.place)
	for _, id := range r.Avoid {
		if n, ok := g.Node(id); ok {
			f.place[n] = -1
		}
	}
	if f.place[from] != 0 || f.place[to] != 0 {
		return 0, 0, NoRoute
	}
	for _, id := range r.Through {
		if id == r.From || id == r.To {
			continue
		}
		n, ok := g.Node(id)
		if !ok || f.place[n] != 0 {
			return 0, 0, NoRoute
		}
		stages++
		f.place[n] = stages
	}
	stages++
	f.place[from], f.place[to] = -1, stages
	return from, stages, nil
}
