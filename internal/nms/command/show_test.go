package command

import (
	"net/http"
	"testing"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

func TestShow(t *testing.T) {
	r := newRing(t)
	equal(t, []api.CrossConnect{}, result[[]api.CrossConnect](r, "show xc"))
	equal(t, []api.Alarm{}, result[[]api.Alarm](r, "show alarms"))
	equal(t, 6, len(result[[]api.Neighbour](r, "show neighbours")))
	r.report(func() {
		x := []gmpls.CrossConnect{{In: gmpls.End{Port: 8}, Out: gmpls.End{Port: 1, Slot: grid.Slot(0)}}}
		r.nodes[a].CrossConnects, r.nodes[a].LSPs = x, []nodeapi.LSP{{Name: "x", CrossConnects: x}}
		r.nodes[a].Links[0].Free, r.nodes[b].Links[1].Free = grid.All().Without(0), grid.All().Without(2)
		r.nodes[b].Links[0] = nodeapi.Link{Local: end(b, 1), State: nodeapi.LinkDown, Reason: "dark", Metric: 35}
	})
	equal(t, `LINK       KM  METRIC  FREE  CHANNELS (. free)  STATE
A:1 - B:2  35  35      6/8   #.#.....           up
A:2 - C:1  35  35      8/8   ........           up
B:1 - C:2  35  35      0/8   -                  down: dark
`, r.expect(0, "show links"))
	equal(t, []api.CrossConnect{{
		Node: "A", LSP: "x", In: api.End{Port: 8, Faces: "h1"}, Out: api.End{Port: 1, Faces: "B", Channel: new(gmpls.Channel(0)), FrequencyTHz: 193.3},
	}}, result[[]api.CrossConnect](r, "show xc"))
	r.expect(0, "show xc", "8 (h1)", "0 (193.3 THz)")
	r.expect(0, "show neighbors", "A:1 - B:2")
	r.expect(0, "show nodes", "10.255.0.3", "h2")
}

func TestOneAlarmPerSpan(t *testing.T) {
	r := newRing(t)
	fault := func(local, remote gmpls.LinkID, in, out bool) []nodeapi.Alarm {
		return []nodeapi.Alarm{{Kind: nodeapi.SpanFault, Local: local, Remote: remote, Incoming: in, Outgoing: out}}
	}
	atA, atB := end(a, 1), end(b, 2)
	both := api.Alarm{Ends: []string{"A", "B"}, Ports: []gmpls.InterfaceID{1, 2}, Direction: api.BothWays, Detail: "no light either way between A and B"}
	back := api.Alarm{Ends: []string{"B", "A"}, Ports: []gmpls.InterfaceID{2, 1}, Direction: api.OneWay, Detail: "no light from B to A"}
	for _, test := range []struct {
		a, b []nodeapi.Alarm
		want api.Alarm
	}{
		{fault(atA, atB, true, true), fault(atB, atA, true, true), both},
		{fault(atA, atB, true, false), fault(atB, atA, true, false), both},
		{fault(atA, gmpls.LinkID{}, true, false), fault(atB, atA, true, false), both},
		{fault(atA, atB, true, false), fault(atB, atA, false, true), back},
		{nil, fault(atB, atA, false, true), back},
	} {
		r.report(func() { r.nodes[a].alarms, r.nodes[b].alarms = test.a, test.b })
		test.want.Kind = nodeapi.SpanFault
		got := result[[]api.Alarm](r, "show alarms")
		if test.want.Since = got[0].Since; test.want.Since.IsZero() {
			t.Error("the alarm has no time")
		}
		equal(t, []api.Alarm{test.want}, got)
	}
	r.expect(0, "show alarms", "B:2 > A:1")
}

func TestUnreachableNode(t *testing.T) {
	for name, fail := range map[string]func(*fakeNode){"dead": func(n *fakeNode) { n.dead = true }, "frozen": func(n *fakeNode) { n.frozen = true }} {
		t.Run(name, func(t *testing.T) {
			r := newRing(t)
			r.expect(0, "lsp create x --from A --to C")
			r.report(func() {
				fail(&r.nodes[a])
				r.nodes[b].Links[1].State = nodeapi.LinkDegraded
				r.nodes[b].alarms = []nodeapi.Alarm{{Kind: nodeapi.ControlLost, Local: end(b, 0), Remote: end(a, 0)}}
			})
			equal(t, api.LSPUnknown, result[[]api.LSP](r, "lsp list")[0].State)
			equal(t, []string{"A", "C"}, result[api.LSP](r, "lsp show x").Route)
			equal(t, api.NodeUnreachable, result[[]api.Node](r, "show nodes")[a].State)
			equal(t, 3, len(result[[]api.Link](r, "show links")))
			equal(t, 1, len(result[[]api.Alarm](r, "show alarms")))
			r.expect(0, "show alarms", "node-unreachable", "control channels to B")
			r.expect(0, "show links", "A:1 - B:2", "degraded")
			r.expect(0, "show xc", "not read for this list: A")
			r.expect(0, "lsp create y --from B --to C")
			r.expect(2, "lsp create x --from B --to C", "starts at A")
			r.expect(1, "lsp delete x", "head end A is unreachable")
			r.expect(1, "audit", "A: cannot be read")
			r.expect(0, "health")
			r.expect(1, "health --ready")
		})
	}
}

func TestAuditLooksAgain(t *testing.T) {
	r := newRing(t)
	r.expect(0, "audit", "no differences: 3 nodes, 3 TEDs")
	r.with(func() {
		r.nodes[b].CrossConnects = []gmpls.CrossConnect{{In: gmpls.End{Port: 7}, Out: gmpls.End{Port: 8}}}
	})
	r.expect(1, "audit", "B: the device has cross-connect", "found 1 difference")
	r.with(func() { r.nodes[b].requests, r.nodes[b].settle = 0, 10 })
	equal(t, true, result[api.Audit](r, "audit").OK)
}

func TestAnAuditReadsEachDistinctTEDOnce(t *testing.T) {
	for name, test := range map[string]struct {
		change func(*ring)
		read   int
	}{
		"all alike":           {func(*ring) {}, 1},
		"one differs":         {func(r *ring) { r.nodes[b].TED.Nodes = []gmpls.TENode{{Router: end(a, 0).Router}} }, 2},
		"one gives no digest": {func(r *ring) { r.nodes[b].digest = http.NotFoundHandler() }, 2},
		"each has changed since its digest": {func(r *ring) {
			for i := range r.nodes {
				r.nodes[i].digest = show(&nodeapi.Digest{SHA256: "earlier"})
			}
		}, 3},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRing(t, test.change)
			equal(t, true, result[api.Audit](r, "audit").OK)
			r.with(func() { equal(t, test.read, r.nodes[a].tedsRead+r.nodes[b].tedsRead+r.nodes[c].tedsRead) })
		})
	}
}

func TestReady(t *testing.T) {
	for says, change := range map[string]func(*ring){
		"B: OSPF is not synchronised":       func(r *ring) { r.nodes[b].Status.Synchronised = false },
		"not advertised (in the TED of C)":  func(r *ring) { r.nodes[c].TED.Links = r.nodes[c].TED.Links[1:] },
		"link 1 is up here, and down at B":  func(r *ring) { r.nodes[b].Links[1].State = nodeapi.LinkDown },
		"A: LMP has not found the far end ": func(r *ring) { r.nodes[a].Links = []nodeapi.Link{{Local: end(a, 1), State: nodeapi.LinkDown}} },
	} {
		newRing(t, change).expect(1, "health --ready --wait 30ms", says)
	}
	r := newRing(t, func(r *ring) { r.nodes[b].Status.Synchronised, r.nodes[b].settle = false, 8 })
	r.expect(0, "health --ready --wait 30s", "the network is ready")
}
