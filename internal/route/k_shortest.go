package route

import (
	"cmp"
	"slices"

	"github.com/lightloom/lightloom/internal/ted"
)

// alternates returns the k shortest routes, whatever their load. For a request
// with no constraint on its route they are computed once per topology.
func (f *Finder) alternates(k int) []links {
	r := &f.r
	if len(f.closed)+len(r.Through)+len(r.Avoid) > 0 || r.MaxHops != 0 || r.MaxMetric != 0 {
		return f.kShortest(k)
	}
	listed := f.known.listed(f, listing{k, r.FewestHops})
	if *listed == nil {
		// What is remembered counts towards no request, or an answer would depend on those before it.
		steps := f.steps
		routes := f.kShortest(k)
		if f.exhausted() {
			return routes
		}
		for _, route := range routes {
			f.known.listedSize += len(route) + sliceSize
		}
		*listed, f.steps = append([]links{}, routes...), steps
	}
	return *listed
}

func (f *Finder) liveRoutes() []links {
	if len(f.closed) == 0 {
		f.closed = cleared(f.closed, len(f.g.Links))
	}
	allowed := f.allowed
	for i := range ted.LinkIndex(len(f.closed)) {
		f.closed[i] = !f.open(i) || f.free(i).Intersect(allowed).IsEmpty()
	}
	return f.kShortest(f.r.Method.k())
}

// kShortest is Yen's algorithm. It disregards channels and noise.
func (f *Finder) kShortest(k int) (routes []links) {
	type candidate struct {
		route links
		cost  uint64
		fork  int // where it leaves the route that it was made from
	}
	minOSNR := f.r.MinOSNR
	f.anyChannel, f.r.MinOSNR = true, 0
	defer func() { f.anyChannel, f.r.MinOSNR = false, minOSNR }()
	var candidates []candidate
	try := func(prefix links) {
		if at, ok := f.spur(prefix, routes); ok {
			candidates = append(candidates, candidate{slices.Clone(f.trace(at)), f.labels[at].cost, len(prefix)})
		}
	}
	for try(nil); len(candidates) > 0; {
		slices.SortStableFunc(candidates, func(a, b candidate) int {
			return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(len(a.route), len(b.route)))
		})
		best := candidates[0]
		if candidates, routes = candidates[1:], append(routes, best.route); len(routes) == k {
			break
		}
		for fork := best.fork; fork < len(best.route); fork++ {
			try(best.route[:fork])
		}
	}
	return routes
}

// spur finds the shortest route that begins with prefix, and then goes on
// otherwise than any of those taken.
func (f *Finder) spur(prefix links, taken []links) (int32, bool) {
	f.begin()
	f.simple, f.queue = true, f.queue[:0]
	for at, i := range prefix {
		f.step(int32(at), i) // it is part of a route that was found
	}
	at := int32(len(prefix))
	for i, end := f.g.Out(f.labels[at].node); i < end; i++ {
		known := slices.ContainsFunc(taken, func(r links) bool {
			return len(r) > len(prefix) && r[len(prefix)] == i && slices.Equal(r[:len(prefix)], prefix)
		})
		if !known && f.step(at, i) {
			f.enqueue()
		}
	}
	return f.next(unreachable)
}
