package route

import (
	"math/rand/v2"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/ted"
)

// Series answers requests that differ only in their ends and sizes, on a graph
// whose channels and regenerators change in between. It runs what Find runs,
// and leaves out the setting up and the naming of links and labels, which take
// longer than most routings do.
type Series struct{ f Finder }

// Policy is what the requests of a Series have in common.
type Policy struct {
	Method         Method
	Unidirectional bool
	MinOSNR        gmpls.Decibels
	Spectrum       *Spectrum
}

// Begin starts on a graph, with a valid policy. What was worked out about the
// graph's topology before is kept, and changes no answer.
func (s *Series) Begin(g *ted.Graph, p Policy, random *rand.Rand) {
	s.f.Rand = random
	s.f.adopt(g, &Request{Method: p.Method, Unidirectional: p.Unidirectional, MinOSNR: p.MinOSNR, Spectrum: p.Spectrum})
	s.f.stages = 1
}

// Find answers a request for a bandwidth or, unless it is zero, a width. The
// answer holds until the next call. It is nil if the request is blocked.
func (s *Series) Find(from, to ted.NodeIndex, bandwidth gmpls.Bandwidth, width int) *Lightpath {
	f := &s.f
	f.place[f.from], f.place[f.to] = 0, 0
	f.from, f.to, f.place[from], f.place[to] = from, to, -1, 1
	if f.g.Grid.Flexible {
		f.r.Bandwidth, f.r.Width = bandwidth, width
		f.size()
	}
	if !s.solve() {
		return nil
	}
	return &f.answer
}

func (s *Series) solve() bool {
	s.reset()
	return s.f.routing.find(&s.f)
}

// reset undoes what a routing may have set.
func (s *Series) reset() { s.f.steps, s.f.closed, s.f.surcharge = 0, s.f.closed[:0], nil }

// Why says why the last request was blocked: ErrTooHard, NoRoute, OutOfReach,
// ErrNoisy or NoChannel, the first that holds.
func (s *Series) Why() error {
	f := &s.f
	if f.exhausted() {
		return ErrTooHard
	}
	switch s.reset(); {
	case f.known.towards(f, f.to).distance[f.from] == unreachable:
		return NoRoute
	case f.outOfReach():
		return OutOfReach
	case f.r.MinOSNR != 0:
		minOSNR, limit := f.r.MinOSNR, f.noiseLimit
		f.r.MinOSNR, f.noiseLimit = 0, anyLength
		found := s.solve()
		f.r.MinOSNR, f.noiseLimit = minOSNR, limit
		if f.use(f.format); found {
			return ErrNoisy
		}
	}
	return NoChannel
}

// ErrNoisy says that a request would have an answer, but for the least OSNR.
var ErrNoisy error = Unmet{NoRoute, ByOSNR}
