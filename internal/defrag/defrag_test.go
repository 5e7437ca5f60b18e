package defrag_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/defrag"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// On a chain, each move must find its channels free, and none must raise the top.
func TestEveryMoveIsToFreeChannels(t *testing.T) {
	moves := 0
	rapid.Check(t, func(t *rapid.T) {
		const size, slots = 4, 24
		var links []nodeapi.Link
		for i := range gmpls.RouterID(size) {
			links = append(links, nodeapi.Link{Local: gmpls.LinkID{Router: i, Interface: 1}, Free: gmpls.FirstChannels(slots), Ports: make([]nodeapi.LinkPort, 1)})
		}
		fits := func(route []nodeapi.Hop) bool {
			for _, h := range route {
				if !h.Block().Channels().Minus(links[h.Link.Router].Free).IsEmpty() {
					return false
				}
			}
			return true
		}
		change := func(route []nodeapi.Hop, by func(_, _ gmpls.ChannelSet) gmpls.ChannelSet) {
			for _, h := range route {
				links[h.Link.Router].Free = by(links[h.Link.Router].Free, h.Block().Channels())
			}
		}
		var lsps []nodeapi.LSP
		routes := map[string][]nodeapi.Hop{}
		for i := range 12 {
			l := nodeapi.LSP{Name: fmt.Sprint(i), State: nodeapi.Up, Request: &nodeapi.Request{Unidirectional: true}}
			from, at, width := rapid.IntRange(0, size-1).Draw(t, "from"), rapid.IntRange(0, slots-1).Draw(t, "at"), rapid.IntRange(1, 4).Draw(t, "width")
			for _, link := range links[from:rapid.IntRange(from+1, size).Draw(t, "to")] {
				l.Route = append(l.Route, nodeapi.Hop{Link: link.Local, Channel: gmpls.Channel(at), Width: width})
			}
			if fits(l.Route) {
				change(l.Route, gmpls.ChannelSet.Minus)
				lsps, routes[l.Name] = append(lsps, l), l.Route
			}
		}
		plan := defrag.New(lsps, links)
		for _, m := range plan.Moves {
			next, ok := m.Apply(routes[m.LSP])
			if !ok || !fits(next) {
				t.Fatalf("%+v cannot be made", m)
			}
			change(routes[m.LSP], gmpls.ChannelSet.Union)
			change(next, gmpls.ChannelSet.Minus)
			routes[m.LSP] = next
		}
		for i := range lsps {
			lsps[i].Route = routes[lsps[i].Name]
		}
		if again := defrag.New(lsps, links); len(again.Moves) > 0 || again.Before != plan.After || plan.After > plan.Before {
			t.Fatalf("%+v leaves %+v", plan, again)
		}
		moves += len(plan.Moves)
	})
	if moves == 0 {
		t.Error("nothing was ever moved")
	}
}
