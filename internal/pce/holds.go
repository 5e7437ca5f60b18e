package pce

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/ted"
)

// maxHolds bounds the holds. Past it, the oldest ends early.
const maxHolds = 4096

// maxRaces is how often a request is computed again because others were quicker.
// After that its answer goes out with no hold.
const maxRaces = 16

// holds are the channels that have been handed to head ends and that the TED
// still shows free. Without them, two requests in quick succession get the same
// channel, and the first steals it from the second.
type holds struct {
	// mu is never held during a computation, so that a slow one delays no other.
	mu    sync.Mutex
	list  []hold
	count atomic.Int32
	// view is a snapshot of the TED, "of", less the holds, until they change.
	view, of *ted.Graph
}

type hold struct {
	name   string
	route  gmpls.Route
	oneWay bool
	until  time.Time
}

var errImpossible = route.Unmet{Blocked: route.NoRoute, Constraints: route.ByBound}

// compute is where a question meets an algorithm.
func (s *Server) compute(now time.Time, w *worker, g *ted.Graph, q *translate.Question) (route.Path, error) {
	if s.complete(q); q.Impossible {
		return route.Path{}, errImpossible
	}
	if !q.WillSignal || s.cfg.PreReservation == 0 {
		return w.finder.Find(s.unheld(now, g), q.Request)
	}
	paths, err := s.reserve(now, []*translate.Question{q}, func(g *ted.Graph) ([]route.Path, error) {
		path, err := w.finder.Find(g, q.Request)
		return []route.Path{path}, err
	})
	return paths[0], err
}

// computeSet is compute for questions that are answered together.
func (s *Server) computeSet(now time.Time, w *worker, questions []*translate.Question, d route.Diversity) ([]route.Path, error) {
	requests := make([]route.Request, len(questions))
	for i, q := range questions {
		if s.complete(q); q.Impossible {
			return nil, errImpossible
		}
		requests[i] = q.Request
	}
	return s.reserve(now, questions, func(g *ted.Graph) ([]route.Path, error) { return w.finder.FindSet(g, requests, d) })
}

// reserve finds a path for each question, and holds those that will be signalled.
func (s *Server) reserve(now time.Time, questions []*translate.Question, find func(*ted.Graph) ([]route.Path, error)) ([]route.Path, error) {
	for _, q := range questions {
		if len(q.Name) > maxName { // no report can have it
			q.Name = ""
		}
		if q.WillSignal {
			s.holds.release(q.From, q.Name) // a head end that asks again has given up its last answer
		}
	}
	for try := 1; ; try++ {
		paths, err := find(s.unheld(now, s.cfg.TED()))
		if err != nil || s.tryHold(now, questions, paths) || try == maxRaces {
			return paths, err
		}
	}
}

// tryHold adds all the holds, or none if another has taken part of one during the computation.
func (s *Server) tryHold(now time.Time, questions []*translate.Question, paths []route.Path) bool {
	s.holds.mu.Lock()
	defer s.holds.mu.Unlock()
	var wanted []hold
	for i, q := range questions {
		if !q.WillSignal || s.cfg.PreReservation == 0 {
			continue
		}
		x, g := hold{q.Name, paths[i].Route, q.Unidirectional, now.Add(s.cfg.PreReservation)}, s.holds.apply(now, s.cfg.TED())
		if len(q.Existing.Hops) > 0 {
			edit := g.Edit()
			edit.Release(q.Existing, x.oneWay)
			g = &edit.Graph
		}
		if !x.fits(g) {
			return false
		}
		wanted = append(wanted, x)
	}
	for _, x := range wanted {
		s.holds.add(x)
	}
	return true
}

// complete fills in what the PCE's own policy says.
func (s *Server) complete(q *translate.Question) {
	q.Method, q.MinOSNR, q.Spectrum = q.Method.Or(s.cfg.Method), s.cfg.MinOSNR, s.cfg.Spectrum
}

// unheld returns the TED without what is held.
func (s *Server) unheld(now time.Time, g *ted.Graph) *ted.Graph {
	if s.holds.count.Load() == 0 {
		return g
	}
	s.holds.mu.Lock()
	defer s.holds.mu.Unlock()
	// Holds end by what the latest TED shows, so no older one will do.
	return s.holds.apply(now, s.cfg.TED())
}

// Held counts the lightpaths whose channels are held now.
func (s *Server) Held() int {
	s.unheld(time.Now(), nil)
	return int(s.holds.count.Load())
}

// releasePath ends the hold of one path of an LSP.
func (h *holds) releasePath(name string, r gmpls.Route) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.set(slices.DeleteFunc(h.list, func(x hold) bool { return x.name == name && slices.Equal(x.route.Hops, r.Hops) }))
}

// release ends the holds of an LSP that its head end has given up.
func (h *holds) release(head gmpls.RouterID, name string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.drop(head, name)
}

func (h *holds) set(list []hold) {
	if len(list) != len(h.list) {
		h.of = nil
	}
	h.list = list
	h.count.Store(int32(len(list)))
}

func (h *holds) add(x hold) {
	h.set(append(h.list[max(len(h.list)+1-maxHolds, 0):], x))
	h.of = nil
}

func (h *holds) drop(head gmpls.RouterID, name string) {
	h.set(slices.DeleteFunc(h.list, func(x hold) bool { return name != "" && x.name == name && x.route.Hops[0].Link.Router == head }))
}

func (h *holds) apply(now time.Time, g *ted.Graph) *ted.Graph {
	if h.of == g && len(h.list) > 0 && now.Before(h.list[0].until) {
		return h.view
	}
	if h.set(slices.DeleteFunc(h.list, func(x hold) bool { return !now.Before(x.until) || x.shownIn(g) })); len(h.list) == 0 {
		return g
	}
	edit := g.Edit()
	for _, x := range h.list {
		edit.Book(x.route, x.oneWay)
	}
	h.view, h.of = &edit.Graph, g
	return h.view
}

// fits reports whether all that the hold wants is free in a TED.
func (x hold) fits(g *ted.Graph) bool {
	return !slices.ContainsFunc(x.route.Hops, func(hop gmpls.Hop) bool {
		i, known := g.Link(hop.Link)
		if !known || g.Arcs[i].Reverse == ted.None {
			return true
		}
		b, _ := g.Grid.Block(hop.Label)
		lacks := func(l ted.LinkIndex) bool { return !b.Channels().Minus(g.Links[l].Free).IsEmpty() }
		return lacks(i) || !x.oneWay && lacks(g.Arcs[i].Reverse) ||
			hop.Regenerated && g.Nodes[g.Arcs[i].From].Regenerators.Free == 0
	})
}

// shownIn reports whether a TED has none of the hold's channels free.
func (x hold) shownIn(g *ted.Graph) bool {
	return !slices.ContainsFunc(x.route.Hops, func(hop gmpls.Hop) bool {
		i, known := g.Link(hop.Link)
		if !known {
			return false
		}
		b, _ := g.Grid.Block(hop.Label)
		has := func(l ted.LinkIndex) bool { return l != ted.None && !b.Channels().Intersect(g.Links[l].Free).IsEmpty() }
		return has(i) || !x.oneWay && has(g.Arcs[i].Reverse)
	})
}
