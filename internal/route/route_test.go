package route_test

import (
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/ted"
)

// randomGraph has parallel links, links that one end advertises, and unlike directions.
func randomGraph(t *rapid.T) *ted.Graph {
	grid := gmpls.CentredGrid(0, rapid.SampledFrom([]int{1, 3, 70, 400}).Draw(t, "channels"))
	db, nodes := ted.New(grid), rapid.IntRange(2, 6).Draw(t, "nodes")
	for n := range nodes {
		db.SetNode(gmpls.TENode{Router: gmpls.RouterID(n + 1)})
	}
	some := []gmpls.Channel{0, gmpls.Channel(grid.Channels / 2), gmpls.Channel(grid.Channels - 1)}
	for i := range rapid.IntRange(0, 11).Draw(t, "links") {
		pair := rapid.SliceOfNDistinct(rapid.IntRange(1, nodes), 2, 2, rapid.ID).Draw(t, "ends")
		end := func(j int) gmpls.LinkID {
			return gmpls.LinkID{Router: gmpls.RouterID(pair[j]), Interface: gmpls.InterfaceID(i + 1)}
		}
		for j := range rapid.SampledFrom([]int{2, 2, 2, 1}).Draw(t, "directions") {
			db.SetLink(ted.Key{Router: end(j).Router, Instance: uint32(i)}, gmpls.TELink{
				Local: end(j), Remote: end(1 - j), Switching: gmpls.SwitchingWSON, Metric: gmpls.Metric(rapid.IntRange(1, 3).Draw(t, "metric")),
				Free: gmpls.Channels(some...).Minus(gmpls.Channels(rapid.SliceOfN(rapid.SampledFrom(some), 0, 2).Draw(t, "taken")...)),
			})
		}
	}
	return db.Snapshot()
}

// walk visits every simple route that a request allows, with its free channels.
func walk(g *ted.Graph, r route.Request, visit func(links []gmpls.LinkID, metric uint64, free gmpls.ChannelSet)) {
	var step func(at gmpls.RouterID, seen []gmpls.RouterID, links []gmpls.LinkID, metric uint64, free gmpls.ChannelSet)
	step = func(at gmpls.RouterID, seen []gmpls.RouterID, links []gmpls.LinkID, metric uint64, free gmpls.ChannelSet) {
		if slices.Contains(seen, at) || slices.Contains(r.Avoid, at) {
			return
		}
		if seen = append(seen, at); at == r.To {
			if slices.Equal(slices.DeleteFunc(slices.Clone(seen), func(n gmpls.RouterID) bool { return !slices.Contains(r.Through, n) }), r.Through) {
				visit(links, metric, free)
			}
			return
		}
		for _, l := range g.Links {
			back, both := g.Link(l.Remote)
			if l.Local.Router != at || !both {
				continue
			}
			onward := free.Intersect(l.Free)
			if !r.Unidirectional {
				onward = onward.Intersect(g.Links[back].Free)
			}
			step(l.Remote.Router, seen, append(links, l.Local), metric+uint64(l.Metric), onward)
		}
	}
	step(r.From, nil, nil, 0, g.Grid.All().Minus(r.Forbidden))
}

func TestExactAgreesWithBruteForce(t *testing.T) {
	var finder route.Finder
	rapid.Check(t, func(t *rapid.T) {
		g := randomGraph(t)
		r := route.Request{From: 1, To: 2, Unidirectional: rapid.Bool().Draw(t, "one way")}
		switch rapid.IntRange(0, 3).Draw(t, "constraint") {
		case 1:
			r.Avoid = []gmpls.RouterID{3}
		case 2:
			r.Forbidden = gmpls.Channels(0)
		case 3:
			r.Through = []gmpls.RouterID{4, 3}
		}
		got, err := finder.Exact(g, r)
		var links []gmpls.LinkID
		var channel gmpls.Channel
		for _, h := range got.Hops {
			links = append(links, h.Link)
			channel, _ = g.Grid.Channel(h.Label)
		}
		want, valid := error(route.NoRoute), false
		walk(g, r, func(other []gmpls.LinkID, metric uint64, free gmpls.ChannelSet) {
			valid = valid || slices.Equal(other, links) && metric == got.Metric && free.Has(channel)
			lowest, ok := free.Lowest()
			if ok {
				want = nil
			} else if want != nil {
				want = route.NoChannel
			}
			if ok && r.Through == nil && err == nil && (metric < got.Metric || metric == got.Metric && lowest < channel) {
				t.Fatalf("%v on channel %d beats %v on %d", other, lowest, links, channel)
			}
		})
		if err == nil && !valid {
			t.Fatalf("%v on channel %d cannot be used", links, channel)
		}
		if r.Through == nil && !errors.Is(err, want) {
			t.Fatalf("got %v, want %v", err, want)
		}
	})
}
