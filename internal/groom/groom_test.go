package groom_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/groom"
	"github.com/lightloom/lightloom/internal/groom/twin"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/ted"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

const rate = 10 * gmpls.Gbps

// network draws a connected one, with parallel links and a router at most nodes.
func network(t *rapid.T) *groom.Books {
	size := rapid.IntRange(2, 7).Draw(t, "nodes")
	lab := &labfile.Lab{Name: "net", Grid: config.Grid{Channels: new(rapid.SampledFrom([]int{1, 2, 3, 70}).Draw(t, "channels"))}}
	link := func(a, b int) {
		lab.Links = append(lab.Links, labfile.Link{Ends: []string{fmt.Sprint(a), fmt.Sprint(b)}, Span: config.Span{Km: float64(rapid.IntRange(1, 9).Draw(t, "km"))}})
	}
	var routers []groom.Router
	for i := range size {
		if lab.Nodes = append(lab.Nodes, yamlfile.Entry[labfile.Node]{Name: fmt.Sprint(i)}); i > 0 {
			link(i, rapid.IntRange(0, i-1).Draw(t, "to"))
			if rapid.Bool().Draw(t, "another") {
				link(i, rapid.IntRange(0, i-1).Draw(t, "to"))
			}
		}
		if i < 2 || rapid.IntRange(0, 4).Draw(t, "router") > 0 {
			routers = append(routers, groom.Router{Over: ted.NodeIndex(i), Transponders: rapid.SampledFrom([]int{1, 2, 3, 99}).Draw(t, "transponders")})
		}
	}
	return groom.NewBooks(plan.New(lab).TED().Snapshot(), routers, rate)
}

// each offers requests, checks that every answer can be booked, and books it.
func each(t *testing.T, model groom.Model, check func(*rapid.T, *groom.Network, groom.Request, groom.Answer)) {
	var seen [groom.Operations]int
	rapid.Check(t, func(t *rapid.T) {
		books, f := network(t), new(groom.Finder)
		m := groom.Method{Model: model, Policy: groom.Policy(rapid.SampledFrom(groom.Policy("").Choices()).Draw(t, "policy"))}
		if model == groom.Integrated && rapid.Bool().Draw(t, "own weights") {
			w := func(least uint32) *uint32 { return new(rapid.Uint32Range(least, 30).Draw(t, "weight")) }
			m.Weights = &groom.Weights{WavelengthLink: w(1), Grooming: w(0), Transmitter: w(0), Lightpath: w(0), Bypass: w(0), Mux: w(0)}
		}
		var undo []func()
		for range 25 {
			last := groom.RouterIndex(len(books.Routers) - 1)
			r := groom.Request{From: groom.RouterIndex(rapid.IntRange(0, int(last)).Draw(t, "from")), Bandwidth: gmpls.Bandwidth(rapid.IntRange(1, 7).Draw(t, "Gbit/s")) * gmpls.Gbps, Method: m}
			r.To = (r.From + groom.RouterIndex(rapid.IntRange(1, int(last)).Draw(t, "to"))) % (last + 1)
			answer, _ := f.Find(&books.Network, r)
			if check(t, &books.Network, r, answer); answer == nil {
				continue
			}
			seen[answer.Operation()]++
			at := r.From
			for i, h := range answer {
				sound(t, &books.Network, at, h, r.Bandwidth)
				books.Take(answer[i:i+1], r.Bandwidth)
				at = h.To
			}
			if undo = append(undo, func() { books.Give(answer, r.Bandwidth) }); at != r.To {
				t.Fatalf("%+v ends at %d", answer, at)
			}
		}
		for _, give := range undo {
			give()
		}
		if slices.ContainsFunc(books.Optical.Links, func(l *gmpls.TELink) bool { return l.Free != books.Optical.Grid.All() }) {
			t.Fatal("a channel is left")
		}
	})
	if slices.Contains(seen[:], 0) {
		t.Errorf("the operations came up %v times", seen)
	}
}

func sound(t *rapid.T, net *groom.Network, from groom.RouterIndex, h groom.Hop, b gmpls.Bandwidth) {
	if a := h.Adjacency; h.From != from || a != nil && (a.Free < b || a.Far(from) != h.To) {
		t.Fatalf("%+v does not go on from %d", h, from)
	} else if a != nil {
		return
	}
	at := net.Routers[from].Over
	for _, i := range h.Links {
		if net.Optical.Arcs[i].From != at || !net.Optical.Links[i].Free.Has(h.Channel) {
			t.Fatalf("%+v cannot have link %d", h, i)
		}
		at = net.Optical.Arcs[i].To
	}
	if at != net.Routers[h.To].Over || min(net.Routers[from].Transponders, net.Routers[h.To].Transponders) < 1 {
		t.Fatalf("%+v cannot end so", h)
	}
}

func TestTheIntegratedModelEqualsItsTwin(t *testing.T) {
	each(t, groom.Integrated, func(t *rapid.T, net *groom.Network, r groom.Request, got groom.Answer) {
		want, found := twin.Cost(net, r)
		// The twin may give a way that needs one router's last transponder twice.
		short := slices.ContainsFunc(net.Routers, func(r groom.Router) bool { return r.Transponders == 1 })
		if got != nil && (!found || r.Costs().Of(got) != want) || got == nil && found && !short {
			t.Fatalf("got %+v, and the twin a weight of %d (%v)", got, want, found)
		}
	})
}

// The twin here routes each pair of the two trees with the PCE's own algorithm.
func TestTheSeparateModelFollowsItsPolicy(t *testing.T) {
	each(t, groom.Separate, func(t *rapid.T, net *groom.Network, r groom.Request, got groom.Answer) {
		const none = 1000
		near, far := distances(net, r.From, r.Bandwidth), distances(net, r.To, r.Bandwidth)
		existing, mixed, links := none, none, none
		if hops, ok := near[r.To]; ok {
			existing = hops
		}
		for u, before := range near {
			for v, after := range far {
				id := func(r groom.RouterIndex) gmpls.RouterID { return net.Optical.Nodes[net.Routers[r].Over].Router }
				p, err := new(route.Finder).Find(net.Optical, route.Request{From: id(u), To: id(v), FewestHops: true})
				if err == nil && min(net.Routers[u].Transponders, net.Routers[v].Transponders) > 0 {
					mixed, links = min(mixed, before+1+after), min(links, len(p.Hops))
				}
			}
		}
		hops, used := len(got), 0
		for _, h := range got {
			used += len(h.Links)
		}
		var right bool
		switch {
		case got == nil:
			right = existing == none && mixed == none
		case r.Policy == groom.MinTH:
			right = hops == min(existing, mixed) && (used == 0) == (existing <= mixed)
		case existing != none:
			right = hops == existing && used == 0
		case r.Policy == groom.MinLP:
			right = hops == mixed
		default:
			right = used == links
		}
		if !right {
			t.Fatalf("got %+v; old lightpaths take %d hops, and a new one %d hops or %d links", got, existing, mixed, links)
		}
	})
}

func distances(net *groom.Network, root groom.RouterIndex, b gmpls.Bandwidth) map[groom.RouterIndex]int {
	hops := map[groom.RouterIndex]int{root: 0}
	for queue := []groom.RouterIndex{root}; len(queue) > 0; queue = queue[1:] {
		for _, a := range net.Routers[queue[0]].Adjacencies {
			if _, seen := hops[a.Far(queue[0])]; !seen && a.Free >= b {
				hops[a.Far(queue[0])], queue = hops[queue[0]]+1, append(queue, a.Far(queue[0]))
			}
		}
	}
	return hops
}

func TestARefusalHasItsReason(t *testing.T) {
	lab, err := labfile.Load("ring3")
	if err != nil {
		t.Fatal(err)
	}
	books := groom.NewBooks(plan.New(lab).TED().Snapshot(), []groom.Router{{Transponders: 1}, {Over: 1}}, rate)
	for bandwidth, want := range map[gmpls.Bandwidth]error{2 * rate: groom.ErrTooLarge, rate: groom.ErrNoTransponder} {
		if _, err := new(groom.Finder).Find(&books.Network, groom.Request{To: 1, Bandwidth: bandwidth}); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}
