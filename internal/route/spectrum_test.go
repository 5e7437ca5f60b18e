package route_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/ted"
)

// flexibleGraph is a randomGraph whose links have lengths, and a few slots free
// on either side of the end of a word.
func flexibleGraph(t *rapid.T, s shape) *ted.Graph {
	g := &randomGraph(t, s).Scratch().Graph
	g.Grid = gmpls.Grid{Spacing: gmpls.SliceWidth, Channels: 70, Flexible: true}
	for _, l := range g.Links {
		l.Fibre.Km, l.Free = float64(rapid.IntRange(1, 4).Draw(t, "km")), gmpls.Block{First: 58, Width: 12}.Channels()
		for _, c := range rapid.SliceOfN(rapid.IntRange(58, 69), 0, 2).Draw(t, "taken") {
			l.Free = l.Free.Without(gmpls.Channel(c))
		}
	}
	return g
}

var shortReach = &route.Spectrum{Modulations: []route.Modulation{{Efficiency: 1, ReachKm: 7}, {Efficiency: 4, ReachKm: 2}, {Efficiency: 2, ReachKm: 4}}}

// blocks lists where a request fits on links with no regenerator, lowest first.
func blocks(g *ted.Graph, r route.Request, links []*gmpls.TELink) (all []gmpls.Block) {
	km, best := 0.0, 0.0
	for _, l := range links {
		km += l.Fibre.Km
	}
	for _, m := range r.Spectrum.Modulations {
		if km <= m.ReachKm {
			best = max(best, m.Efficiency)
		}
	}
	for c := gmpls.Channel(0); best > 0 && g.Grid.Has(c); c++ {
		b := gmpls.Block{First: c, Width: int(math.Ceil(float64(r.Bandwidth)/(best*12.5e9))) + 1}
		if b.Channels().Minus(lit(g, r, links)).IsEmpty() {
			all = append(all, b)
		}
	}
	return all
}

func flexibleRequest(t *rapid.T) (r, unsized route.Request) {
	unsized = route.Request{From: 1, To: 2, Unidirectional: rapid.Bool().Draw(t, "one way"), Spectrum: shortReach}
	r = unsized
	r.Bandwidth = gmpls.Bandwidth(rapid.IntRange(10, 100).Draw(t, "rate")) * gmpls.Gbps
	return r, unsized
}

func TestSpectrumAgreesWithBruteForce(t *testing.T) {
	var finder route.Finder
	rapid.Check(t, func(t *rapid.T) {
		g := flexibleGraph(t, shape{distinct: true})
		r, unsized := flexibleRequest(t)
		all := walks(g, unsized)
		for routing, order := range map[route.Routing][]walk{"ksp": all[:min(3, len(all))], "aure": all} {
			var want walk
			var wanted gmpls.Block
			for _, w := range order {
				if fits := blocks(g, r, w.links); fits != nil && (want.links == nil || routing == "aure" && fits[0].Width < wanted.Width) {
					want, wanted = w, fits[0]
				}
			}
			r.Method.Routing = routing
			p, err := finder.Find(g, r)
			if !want.is(p) || err == nil && p.Hops[0].Label != g.Grid.BlockLabel(wanted) {
				t.Fatalf("%s: got %+v, %v; want %+v at %+v", routing, p, err, want, wanted)
			}
		}
	})
}

// A Series gives what Find gives, which is always a lightpath that can be set up.
func TestEveryMethodOnAFlexibleGrid(t *testing.T) {
	var series route.Series
	rapid.Check(t, func(t *rapid.T) {
		g := flexibleGraph(t, shape{regenerators: true})
		r, unsized := flexibleRequest(t)
		all := walks(g, unsized)
		for _, routing := range route.Routing("").Choices() {
			r.Method = route.Method{Routing: route.Routing(routing), Assignment: route.Assignment(rapid.SampledFrom(route.Assignment("").Choices()).Draw(t, "assignment"))}
			source := rand.NewPCG(1, 2)
			p, err := (&route.Finder{Rand: rand.New(rand.NewPCG(1, 2))}).Find(g, r)
			series.Begin(g, route.Policy{Method: r.Method, Unidirectional: r.Unidirectional, Spectrum: r.Spectrum}, rand.New(source))
			series.Find(2, 1, gmpls.Gbps, 0) // which must leave no trace
			source.Seed(1, 2)
			same := series.Find(0, 1, r.Bandwidth, 0)
			if (same == nil) != (err != nil) || err != nil && !errors.Is(err, series.Why()) {
				t.Fatalf("%+v: Find gives %v, and a Series %+v, %v", r.Method, err, same, series.Why())
			} else if err != nil {
				continue
			}
			w, start := all[slices.IndexFunc(all, func(w walk) bool { return w.is(p) })], 0
			for _, s := range same.Stretches {
				for at := start; at < s.End; at++ {
					if p.Hops[at] != (gmpls.Hop{Link: g.Links[same.Links[at]].Local, Label: g.Grid.BlockLabel(s.Block), Regenerated: at == start && at > 0}) {
						t.Fatalf("%+v: Find gives %+v, and a Series %+v", r.Method, p, same)
					}
				}
				if !slices.Contains(blocks(g, r, w.links[start:s.End]), s.Block) {
					t.Fatalf("%+v: %+v does not fit", r.Method, s)
				}
				start = s.End
			}
			booked, flipped := g.Edit(), g.Scratch()
			booked.Book(p.Route, r.Unidirectional)
			start = 0
			for _, s := range same.Stretches {
				flipped.Flip(same.Links[start:s.End], s.Block, r.Unidirectional)
				start = s.End
			}
			if !slices.EqualFunc(booked.Links, flipped.Links, func(a, b *gmpls.TELink) bool { return a.Free == b.Free }) {
				t.Fatalf("Book and Flip differ on %+v", p)
			}
		}
	})
}
