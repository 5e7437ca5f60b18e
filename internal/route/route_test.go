package route_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/ted"
	"github.com/lightloom/lightloom/internal/textfile"
)

func randomRequest(t *rapid.T) route.Request {
	r := route.Request{From: 1, To: 2, Unidirectional: rapid.Bool().Draw(t, "one way")}
	for _, constrain := range rapid.SliceOfN(rapid.SampledFrom([]func(){
		func() { r.Avoid = []gmpls.RouterID{3} },
		func() { r.AvoidSRLGs = []gmpls.SRLG{1} },
		func() { r.Forbidden = gmpls.Channels(0) },
		func() { r.Bandwidth = 2 * gmpls.Gbps },
		func() { r.Attributes.ExcludeAny = 1 },
		func() { r.MaxHops = 2 },
		func() { r.MaxMetric = 4 },
		func() { r.MinOSNR = 20.5 },
	}), 0, 2).Draw(t, "constraints") {
		constrain()
	}
	return r
}

func TestExactAgreesWithBruteForce(t *testing.T) {
	var finder route.Finder
	rapid.Check(t, func(t *rapid.T) {
		g, r := randomGraph(t, shape{}), randomRequest(t)
		r.FewestHops = rapid.Bool().Draw(t, "fewest hops")
		p, err := finder.Find(g, r)
		all := litWalks(g, r)
		if len(all) == 0 {
			if !errors.Is(err, route.NoRoute) && !errors.Is(err, route.NoChannel) || r.MinOSNR == 0 && errors.Is(err, route.NoRoute) != (len(walks(g, r)) == 0) {
				t.Fatalf("got %+v, %v", p, err)
			}
			if _, blamed := errors.AsType[route.Unmet](err); blamed != (len(litWalks(g, route.Request{From: 1, To: 2, Unidirectional: r.Unidirectional})) > 0) {
				t.Fatalf("the blame is wrong: %v", err)
			}
			return
		}
		got, channel := check(t, g, r, p)
		for _, w := range all {
			if lowest, _ := lit(g, r, w.links).Lowest(); w.cost(r) < got.cost(r) || w.cost(r) == got.cost(r) && lowest < channel {
				t.Fatalf("%+v on channel %d beats %+v", w, lowest, p)
			}
		}
	})
}

func TestEveryMethodGivesPathsThatCanBeSetUp(t *testing.T) {
	var finder route.Finder
	rapid.Check(t, func(t *rapid.T) {
		g, r := randomGraph(t, shape{regenerators: true}), randomRequest(t)
		if rapid.Bool().Draw(t, "waypoints") {
			r.Through = []gmpls.RouterID{4, 3}[rapid.IntRange(0, 1).Draw(t, "skipped"):]
		}
		for _, routing := range route.Routing("").Choices() {
			for _, assignment := range route.Assignment("").Choices() {
				r.Method = route.Method{Routing: route.Routing(routing), Assignment: route.Assignment(assignment)}
				p, err := finder.Find(g, r)
				if _, blocked := errors.AsType[route.Blocked](err); blocked {
					continue
				}
				if w, _ := check(t, g, r, p); route.Regenerators(p.Route) != fewestRegenerators(g, r, w.links) {
					t.Fatalf("%+v has more regenerators than it needs", p)
				}
			}
		}
	})
}

func TestRoutingsAgreeWithBruteForce(t *testing.T) {
	var finder route.Finder
	rapid.Check(t, func(t *rapid.T) {
		g, r := randomGraph(t, shape{distinct: true}), randomRequest(t)
		k := rapid.IntRange(1, 6).Draw(t, "k")
		spare := func(w walk) int {
			least := math.MaxInt
			for _, l := range w.links {
				least = min(least, freeOn(g, r, l).Len())
			}
			return least
		}
		loaded := func(w walk) (cost int) {
			for _, l := range w.links {
				cost += int(l.Metric) * 256 * g.Grid.Channels / max(freeOn(g, r, l).Len(), 1)
			}
			return cost
		}
		first := func(all []walk) []walk { return all[:min(k, len(all))] }
		by := func(all []walk, key func(walk) int) []walk {
			return slices.SortedStableFunc(slices.Values(all), func(a, b walk) int { return key(a) - key(b) })
		}
		live := slices.DeleteFunc(walks(g, r), func(w walk) bool {
			return slices.ContainsFunc(w.links, func(l *gmpls.TELink) bool { return freeOn(g, r, l).Minus(r.Forbidden).IsEmpty() })
		})
		for routing, order := range map[route.Routing][]walk{
			"fixed":           walks(g, r)[:min(1, len(walks(g, r)))],
			"fixed-alternate": first(walks(g, r)),
			"ksp":             first(walks(g, r)),
			"ksp-live":        first(live),
			"least-congested": by(first(walks(g, r)), func(w walk) int { return -spare(w) }),
			"min-load":        by(walks(g, r), func(w walk) int { return -spare(w) }),
			"adaptive":        by(walks(g, r), loaded),
		} {
			r.Method = route.Method{Routing: routing, K: k}
			p, err := finder.Find(g, r)
			i := slices.IndexFunc(order, func(w walk) bool { return !lit(g, r, w.links).IsEmpty() })
			if (i < 0) != (err != nil) {
				t.Fatalf("%s: got %+v, %v; want route %d", routing, p, err, i)
			} else if i < 0 {
				continue
			}
			if got, _ := check(t, g, r, p); !order[i].is(p) && (routing != "adaptive" || loaded(got) != loaded(order[i])) {
				t.Fatalf("%s: got %+v, want %+v", routing, p, order[i])
			}
		}
	})
}

// With AURE, each channel is weighed on its own shortest route.
func TestAssignmentsAgreeWithBruteForce(t *testing.T) {
	var finder route.Finder
	names := slices.DeleteFunc(route.Assignment("").Choices(), func(a string) bool { return slices.Contains([]string{"exhaustive", "random", "pack", "spread"}, a) })
	rapid.Check(t, func(t *rapid.T) {
		g, r := randomGraph(t, shape{distinct: true}), route.Request{From: 1, To: 2, Unidirectional: rapid.Bool().Draw(t, "one way")}
		for _, name := range names {
			r.Method = route.Method{Routing: rapid.SampledFrom([]route.Routing{"aure", "fixed"}).Draw(t, "routing"), Assignment: route.Assignment(name), Reserve: 1}
			all := walks(g, r)
			if r.Method.Routing == "fixed" {
				all = all[:min(1, len(all))]
			}
			var want walk
			wanted, least := gmpls.Channel(0), math.Inf(1)
			for c := range g.Grid.All().All() {
				if i := slices.IndexFunc(all, func(w walk) bool { return lit(g, r, w.links).Has(c) }); i >= 0 && weight(g, r, all[i], c) < least-1e-9 {
					want, wanted, least = all[i], c, weight(g, r, all[i], c)
				}
			}
			if p, err := finder.Find(g, r); !want.is(p) || err == nil && p.Hops[0].Label != g.Grid.Label(wanted) {
				t.Fatalf("%+v: got %+v, %v; want %+v on channel %d", r.Method, p, err, want, wanted)
			}
		}
	})
}

func TestDiverseSetsAgreeWithBruteForce(t *testing.T) {
	var finder route.Finder
	rapid.Check(t, func(t *rapid.T) {
		g := randomGraph(t, shape{})
		d := route.Diversity{Links: true, Nodes: rapid.Bool().Draw(t, "nodes"), SRLGs: rapid.Bool().Draw(t, "risks")}
		requests := []route.Request{{From: 1, To: 2}, {From: 1, To: gmpls.RouterID(rapid.IntRange(2, 3).Draw(t, "to"))}}
		apart := func(a, b walk) bool {
			for _, x := range a.links {
				for _, y := range b.links {
					meet := x.Remote.Router == y.Remote.Router && (x.Remote.Router != requests[0].To || y.Remote.Router != requests[1].To)
					if x.Local.Interface == y.Local.Interface || d.SRLGs && x.SRLGs[0] == y.SRLGs[0] || d.Nodes && meet {
						return false
					}
				}
			}
			return true
		}
		least := uint64(impossible)
		for _, a := range litWalks(g, requests[0]) {
			for _, b := range litWalks(g, requests[1]) {
				if apart(a, b) {
					least = min(least, a.metric+b.metric)
				}
			}
		}
		paths, err := finder.FindSet(g, requests, d)
		if (err != nil) != (least == impossible) {
			t.Fatalf("got %v; the best pair costs %d", err, least)
		} else if err != nil {
			return
		}
		a, _ := check(t, g, requests[0], paths[0])
		if b, _ := check(t, g, requests[1], paths[1]); !apart(a, b) || a.metric+b.metric != least {
			t.Fatalf("got %+v; the best pair costs %d", paths, least)
		}
	})
}

func graphOf(t *testing.T, text string) *ted.Graph {
	lab, err := labfile.Parse(textfile.File{Name: "lab", Text: text})
	if err != nil {
		t.Fatal(err)
	}
	return plan.New(lab).TED().Snapshot()
}

func names(g *ted.Graph, p route.Path) (s string) {
	for _, id := range p.Routers() {
		s += g.Name(id)
	}
	return s
}

// The shortest route, SABT, leaves no second one.
const trap = `{grid: {channels: 2}, nodes: {S: {}, T: {}, A: {}, B: {}}, links: [{ends: [S, A]}, {ends: [A, B]}, {ends: [B, T]}, {ends: [S, B], km: 5}, {ends: [A, T], km: 6}]}`

func TestATrapDoesNotDefeatDiversity(t *testing.T) {
	g := graphOf(t, trap)
	r := route.Request{From: g.Nodes[0].Router, To: g.Nodes[1].Router}
	var finder route.Finder
	for d, want := range map[route.Diversity][]string{{Nodes: true}: {"SAT", "SBT"}, {}: {"SABT", "SABT"}} {
		paths, err := finder.FindSet(g, []route.Request{r, r}, d)
		if err != nil {
			t.Fatal(err)
		}
		got := []string{names(g, paths[0]), names(g, paths[1])}
		if slices.Sort(got); !slices.Equal(got, want) || paths[0].Hops[0] == paths[1].Hops[0] {
			t.Errorf("%+v: got %v", d, paths)
		}
	}
	if _, err := finder.FindSet(g, []route.Request{r, r, r}, route.Diversity{Links: true}); fmt.Sprint(err) != "no route meets the diversity" {
		t.Errorf("for three, got %v", err)
	}
}

func TestReoptimisationCountsItsOwnChannelAsFree(t *testing.T) {
	g := graphOf(t, trap)
	r := route.Request{From: g.Nodes[0].Router, To: g.Nodes[1].Router, Forbidden: gmpls.Channels(1)}
	var finder route.Finder
	first, _ := finder.Find(g, r)
	booked := g.Edit()
	booked.Book(first.Route, false)
	if _, err := finder.Find(&booked.Graph, r); fmt.Sprint(err) != "no common channel meets the choice of channels" {
		t.Errorf("got %v", err)
	}
	r.Existing = first.Route
	if again, err := finder.Find(&booked.Graph, r); names(g, again) != "SABT" {
		t.Errorf("got %+v, %v", again, err)
	}
}

func TestRandomAssignmentIsUniform(t *testing.T) {
	g := graphOf(t, "{grid: {channels: 4}, nodes: {S: {}, T: {}}, links: [{ends: [S, T], unavailable: [1]}, {ends: [S, T], km: 9, unavailable: [0, 1, 2]}]}")
	var finder route.Finder
	counts := map[gmpls.Label]int{}
	for range 3000 {
		p, _ := finder.Find(g, route.Request{From: g.Nodes[0].Router, To: g.Nodes[1].Router, Method: route.Method{Assignment: "random"}})
		counts[p.Hops[0].Label]++
	}
	for label, n := range counts {
		if n < 900 || n > 1100 {
			t.Errorf("%s was picked %d times in 3000", label, n)
		}
	}
}
