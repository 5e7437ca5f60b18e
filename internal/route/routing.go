package route

import (
	"cmp"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/ted"
)

// aure gives each channel its own shortest route. The exhaustive assignment
// takes the shortest of those. Any other orders the channels, and the first
// that has a route wins, however long it is.
func (f *Finder) aure() (Path, bool) {
	if f.r.Method.assignment().name == exhaustive {
		return f.shortest()
	}
	var best choice
	var route links
	f.begin(f.allowed())
	for left := f.allowed(); !left.IsEmpty(); {
		at, ok := f.next(unreachable)
		if !ok {
			break
		}
		if first := f.labels[at].channels.Intersect(left); !first.IsEmpty() {
			left = left.Minus(first)
			own := f.linksTo(at)
			if c, ok := f.choose(own, first); ok && (route == nil || c.beats(best)) {
				best, route = c, own
			}
		}
	}
	if route == nil {
		return f.regenerated()
	}
	return f.path(route, []stretch{{len(route), best.channel}}), !f.exhausted()
}

// shortest assigns a channel on the route of least cost that has one.
func (f *Finder) shortest() (Path, bool) {
	if at, ok := f.best(f.allowed()); ok {
		return f.light(f.linksTo(at))
	}
	return f.regenerated()
}

func (f *Finder) regenerated() (Path, bool) {
	if !slices.ContainsFunc(f.g.Nodes, func(n gmpls.TENode) bool { return n.Regenerators.Free > 0 }) {
		return Path{}, false
	}
	f.regenerating = true
	at, ok := f.best(f.allowed())
	if f.regenerating = false; !ok {
		return Path{}, false
	}
	return f.light(f.linksTo(at))
}

// adaptive divides each link's cost by the share of its channels that is free.
func (f *Finder) adaptive() (Path, bool) {
	const precision = 256
	f.surcharge = func(i ted.LinkIndex) uint64 {
		base := uint64(f.g.Arcs[i].Metric)
		if f.r.FewestHops {
			base = 1
		}
		return base*precision*uint64(f.g.Grid.Channels)/uint64(max(f.free(i).Len(), 1)) - base
	}
	return f.shortest()
}

// minLoad takes the route whose fullest link has most channels free, and the
// shortest of those. It is RFC 5541's minimum load path.
func (f *Finder) minLoad() (Path, bool) {
	spare := make([]int, len(f.g.Links))
	for i := range spare {
		if f.open(ted.LinkIndex(i)) {
			spare[i] = f.free(ted.LinkIndex(i)).Len()
		}
	}
	var best Path
	f.closed = cleared(f.closed, len(spare))
	for low, high := 1, f.g.Grid.Channels; low <= high; {
		least := (low + high) / 2
		for i, n := range spare {
			f.closed[i] = n < least
		}
		if p, ok := f.shortest(); ok {
			best, low = p, least+1
		} else {
			high = least - 1
		}
	}
	return best, best.Hops != nil
}

func (f *Finder) fixed() (Path, bool) { return f.first(f.alternates(1)) }

func (f *Finder) fixedAlternate() (Path, bool) { return f.first(f.alternates(f.r.Method.k())) }

// liveKShortest lists the routes anew for each request, without the links that are full.
func (f *Finder) liveKShortest() (Path, bool) { return f.first(f.liveRoutes()) }

// leastCongested tries the k shortest routes in order of the free channels on
// their fullest links.
func (f *Finder) leastCongested() (Path, bool) {
	spare := func(route links) int {
		least := gmpls.MaxChannels
		for _, i := range route {
			least = min(least, f.free(i).Len())
		}
		return least
	}
	routes := slices.Clone(f.alternates(f.r.Method.k()))
	slices.SortStableFunc(routes, func(a, b links) int { return cmp.Compare(spare(b), spare(a)) })
	return f.first(routes)
}

// first takes the first route that can be lit with the fewest regenerators.
func (f *Finder) first(routes []links) (best Path, found bool) {
	fewest := 0
	for _, route := range routes {
		p, ok := f.light(route)
		if n := Regenerators(p.Route); ok && (!found || n < fewest) {
			if best, fewest, found = p, n, true; n == 0 {
				break
			}
		}
	}
	return best, found
}
