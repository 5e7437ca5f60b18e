package route

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/ted"
)

// problem is a request in terms of one graph.
type problem struct {
	r          Request
	routing    *routing
	assignment *assignment
	// allowed are the channels that the answer may use, all in the first words of a set.
	allowed  gmpls.ChannelSet
	words    int
	formats  []format
	from, to ted.NodeIndex
	stages   int8 // waypoints, the destination among them
	// place is 0 for a node like any other, -1 for one to avoid, and i+1 for
	// the one that must be reached at stage i.
	place  []int8
	closed []bool // links; empty where none is
	// noiseLimit is the inverse of the least OSNR, as a plain ratio.
	noiseLimit float64
	// budgeted says that a dearer way to a node may be worth keeping, because
	// it has used less of something that is bounded.
	budgeted bool

	// The routings set these between searches.
	format       format
	anyChannel   bool // disregards which channels are free
	regenerating bool
	surcharge    func(ted.LinkIndex) uint64 // added to a link's cost
}

func (f *Finder) prepare(g *ted.Graph, r *Request) error {
	if len(r.Existing.Hops) > 0 {
		edit := g.Edit()
		edit.Release(r.Existing, r.Unidirectional)
		g = &edit.Graph
	}
	f.adopt(g, r)
	var ok bool
	if f.from, ok = g.Node(r.From); !ok {
		return UnknownSource
	}
	if f.to, ok = g.Node(r.To); !ok {
		return UnknownDestination
	}
	f.closeLinks()
	return f.placeNodes()
}

// adopt takes on what a request says that has nothing to do with its route.
func (f *Finder) adopt(g *ted.Graph, r *Request) {
	f.g = g
	f.known.follow(g)
	f.problem = problem{
		r: *r, routing: r.Method.routing(), assignment: r.Method.assignment(),
		allowed: g.Grid.All().Minus(r.Forbidden), words: min(g.Grid.Channels+63, gmpls.MaxChannels) / 64, formats: f.formats,
		place: cleared(f.place, len(g.Nodes)), closed: f.closed[:0], noiseLimit: math.Inf(1),
	}
	if r.MinOSNR != 0 {
		f.noiseLimit = noiseOf(r.MinOSNR)
	}
	f.size()
}

func cleared[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

func (f *Finder) placeNodes() error {
	for _, id := range f.r.Avoid {
		if n, ok := f.g.Node(id); ok {
			f.place[n] = -1
		}
	}
	if f.place[f.from] != 0 || f.place[f.to] != 0 {
		return NoRoute
	}
	for _, id := range f.r.Through {
		if id == f.r.From || id == f.r.To {
			continue
		}
		n, ok := f.g.Node(id)
		if !ok || f.place[n] != 0 {
			return NoRoute
		}
		f.stages++
		f.place[n] = f.stages
	}
	f.stages++
	f.place[f.from], f.place[f.to] = -1, f.stages
	return nil
}

func (f *Finder) closeLinks() {
	r := &f.r
	if len(r.AvoidLinks)+len(r.AvoidSRLGs) == 0 && r.Bandwidth == 0 && r.Attributes == (Attributes{}) {
		return
	}
	f.closed = cleared(f.closed, len(f.g.Links))
	shut := func(i ted.LinkIndex, both bool) {
		if f.closed[i] = true; both && f.g.Arcs[i].Reverse != ted.None {
			f.closed[f.g.Arcs[i].Reverse] = true
		}
	}
	for _, id := range r.AvoidLinks {
		if i, ok := f.g.Link(id); ok {
			shut(i, true)
		}
	}
	risky := make(map[gmpls.SRLG]bool, len(r.AvoidSRLGs))
	for _, s := range r.AvoidSRLGs {
		risky[s] = true
	}
	f.steps += len(f.g.Links)
	for i, l := range f.g.Links {
		if slices.ContainsFunc(l.SRLGs, func(s gmpls.SRLG) bool { return risky[s] }) {
			shut(ted.LinkIndex(i), true)
		} else if l.MaxLSP[r.Priority] < r.Bandwidth && !f.g.Grid.Flexible || !r.Attributes.admit(l) {
			shut(ted.LinkIndex(i), !r.Unidirectional)
		}
	}
}

func (a Attributes) admit(l *gmpls.TELink) bool {
	return l.Colours&a.ExcludeAny == 0 && (a.IncludeAny == 0 || l.Colours&a.IncludeAny != 0) && l.Colours&a.IncludeAll == a.IncludeAll &&
		(!a.Protected || l.Protection >= gmpls.ProtectionShared)
}

// usable reports whether a link is fit for any lightpath.
func usable(g *ted.Graph, i ted.LinkIndex) bool {
	return g.Arcs[i].Reverse != ted.None && g.Links[i].Switching.IsLambda() && g.Links[g.Arcs[i].Reverse].Switching != gmpls.SwitchingFibre
}

func (f *Finder) open(i ted.LinkIndex) bool {
	return usable(f.g, i) && (len(f.closed) == 0 || !f.closed[i])
}

// free returns the channels that the request could take on a link.
func (f *Finder) free(i ted.LinkIndex) gmpls.ChannelSet {
	out, back := f.ways(i)
	return out.Intersect(*back)
}

// spare counts them.
func (f *Finder) spare(i ted.LinkIndex) (n int) {
	out, back := f.ways(i)
	for w := range f.words {
		n += bits.OnesCount64(out.Words()[w] & back.Words()[w])
	}
	return n
}

// ways returns the two sets in which a channel must be free.
func (f *Finder) ways(i ted.LinkIndex) (out, back *gmpls.ChannelSet) {
	if out = &f.g.Links[i].Free; f.r.Unidirectional {
		return out, out
	}
	return out, &f.g.Links[f.g.Arcs[i].Reverse].Free
}

// narrow takes from a set the channels that are not free on a link, and reports
// whether any is left. Most of a computation's time is spent here.
func (f *Finder) narrow(s *gmpls.ChannelSet, i ted.LinkIndex) bool {
	out, back := f.ways(i)
	var left uint64
	for w, words := 0, s.Words(); w < f.words; w++ {
		words[w] &= out.Words()[w] & back.Words()[w]
		left |= words[w]
	}
	return left != 0
}

// narrowStarts is narrow for a search, whose sets hold the channels at which a
// block of its format begins.
func (f *Finder) narrowStarts(s *gmpls.ChannelSet, i ted.LinkIndex) bool {
	if f.format.width == 1 {
		return f.narrow(s, i)
	}
	*s = s.Intersect(f.free(i).Starts(f.format.width))
	return !s.IsEmpty()
}

// subtract takes one set from another, and reports whether any channel is left.
func (f *Finder) subtract(s, o *gmpls.ChannelSet) bool {
	var left uint64
	for w, words := 0, s.Words(); w < f.words; w++ {
		words[w] &^= o.Words()[w]
		left |= words[w]
	}
	return left != 0
}
