package route

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/ted"
)

// aure gives each channel its own shortest route. The exhaustive assignment
// takes the shortest of those. Any other orders the channels, and the first
// that has a route wins, however long it is.
func (f *Finder) aure() bool {
	if f.assignment.name == exhaustive {
		return f.shortest()
	}
	return f.inEachFormat((*Finder).bestChannel) || f.regenerated()
}

func (f *Finder) bestChannel() (found bool) {
	var best choice
	f.begin()
	for left := f.labels[0].channels; !left.IsEmpty(); {
		at, ok := f.next(unreachable)
		if !ok {
			break
		}
		if first := f.labels[at].channels.Intersect(left); !first.IsEmpty() {
			left = left.Minus(first)
			own := f.trace(at)
			if c, ok := f.choose(own, &first, f.format.width); ok && (!found || c.beats(best)) {
				best, found = c, true
				f.trial = append(f.trial[:0], Stretch{len(own), gmpls.Block{First: c.channel, Width: f.format.width}})
				f.keep(own)
			}
		}
	}
	return found && !f.exhausted()
}

// shortest assigns a channel on the route of least cost that has one.
func (f *Finder) shortest() bool {
	if f.inEachFormat((*Finder).cheapest) {
		return f.first(f.route)
	}
	return f.regenerated()
}

// cheapest traces the route of least cost.
func (f *Finder) cheapest() bool {
	at, ok := f.best()
	if ok {
		f.trace(at)
	}
	return ok
}

func (f *Finder) regenerated() bool {
	if !slices.ContainsFunc(f.g.Nodes, func(n gmpls.TENode) bool { return n.Regenerators.Free > 0 }) {
		return false
	}
	f.regenerating = true
	found := f.inEachFormat((*Finder).cheapest)
	f.regenerating = false
	return found && f.first(f.route)
}

// adaptive divides each link's cost by the share of its channels that is free.
func (f *Finder) adaptive() bool {
	const precision = 256
	f.surcharge = func(i ted.LinkIndex) uint64 {
		base := uint64(f.g.Arcs[i].Metric)
		if f.r.FewestHops {
			base = 1
		}
		return base*precision*uint64(f.g.Grid.Channels)/uint64(max(f.spare(i), 1)) - base
	}
	return f.shortest()
}

// minLoad takes the route whose fullest link has most channels free, and the
// shortest of those. It is RFC 5541's minimum load path.
func (f *Finder) minLoad() (found bool) {
	spare := make([]int, len(f.g.Links))
	for i := range spare {
		if f.open(ted.LinkIndex(i)) {
			spare[i] = f.spare(ted.LinkIndex(i))
		}
	}
	f.closed = cleared(f.closed, len(spare))
	for low, high := 1, f.g.Grid.Channels; low <= high; {
		least := (low + high) / 2
		for i, n := range spare {
			f.closed[i] = n < least
		}
		if f.shortest() {
			found, low = true, least+1
		} else {
			high = least - 1
		}
	}
	return found
}

func (f *Finder) fixed() bool { return f.first(f.alternates(1)...) }

func (f *Finder) fixedAlternate() bool { return f.first(f.alternates(f.r.Method.k())...) }

// liveKShortest lists the routes anew for each request, without the links that
// are full. One of the usual routes that can be lit has none of those, and so
// would be the first of the new list that can.
func (f *Finder) liveKShortest() bool {
	return f.fixedAlternate() && len(f.answer.Stretches) == 1 || f.first(f.liveRoutes()...)
}

// leastCongested tries the k shortest routes in order of the free channels on
// their fullest links.
func (f *Finder) leastCongested() bool {
	var spare [MaxK]int
	var ranked [MaxK]links
	routes := f.alternates(f.r.Method.k())
	for n, route := range routes {
		least, at := gmpls.MaxChannels, n
		for _, i := range route {
			least = min(least, f.spare(i))
		}
		for ; at > 0 && spare[at-1] < least; at-- {
			spare[at], ranked[at] = spare[at-1], ranked[at-1]
		}
		spare[at], ranked[at] = least, route
	}
	return f.first(ranked[:len(routes)]...)
}

// first takes the first route that can be lit with the fewest regenerators.
func (f *Finder) first(routes ...links) (found bool) {
	for _, route := range routes {
		if f.light(route) && (!found || len(f.trial) < len(f.answer.Stretches)) {
			f.keep(route)
			if found = true; len(f.answer.Stretches) == 1 {
				break
			}
		}
	}
	return found
}
