package pce

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep/wire"
)

func TestAProtectedLSPIsKeptPathByPath(t *testing.T) {
	server, grid, r := serve(t, Config{PreReservation: time.Hour}), ring().Grid, route.Request{From: node(1), To: node(3)}
	head, parent := connect(t, server.address, node(1), func(wire.Message) {}), connect(t, server.address, 0, nil)
	report(t, head, translate.Report{})
	pair := must(head.ReservePair(t.Context(), grid, r, route.Diversity{Links: true}, "a"))
	working := translate.Report{ID: 1, Name: "a", LSPID: 1, State: wire.LSPActive, Route: pair[0].Route, Delegated: true, Service: nodeapi.Service{Protect: nodeapi.OnePlusOne}}
	protecting := working
	protecting.LSPID, protecting.State, protecting.Route, protecting.Protecting = 2, wire.LSPUp, pair[1].Route, true
	has := func(paths, links, held int) {
		t.Helper()
		if l := server.LSPs()[0]; len(l.Paths) != paths || len(l.Route) != links || !l.Up || server.Held() != held {
			t.Errorf("got %+v and %d holds", l, server.Held())
		}
	}
	report(t, head, working, protecting)
	has(2, 2, 2)
	working.State = wire.LSPDown
	report(t, head, working)
	has(2, 28, 1)
	working.Removed = true
	report(t, head, working)
	has(1, 28, 1)

	// The only other way round is the protecting route's.
	r.Avoid = []gmpls.RouterID{node(2)}
	if got, err := parent.Order(t.Context(), grid, translate.Order{Action: translate.Move, Name: "a", Request: r}); err == nil || got.Error != wire.LSPErrorUnacceptable {
		t.Errorf("the update gives %+v, %v", got, err)
	}
	_ = head.Report(translate.Report{ID: 1, Removed: true}) // its identifiers are all zero
	if report(t, head); len(server.LSPs()) != 0 || server.Held() != 0 {
		t.Errorf("%v and %d holds are left", server.LSPs(), server.Held())
	}
}

func TestAServiceCrossesThePCE(t *testing.T) {
	address := serve(t, Config{}).address
	head, parent := openHead(t, address, translate.Report{}), open(t, address, active)
	want := nodeapi.Service{Protect: nodeapi.Shared, Revert: true, WaitToRestoreMs: 7, HoldOffMs: 9, SetupPriority: new(uint8(3)), HoldingPriority: new(uint8(0)), Fibre: true}
	order := translate.Order{SRP: 1, Name: "a", Service: want, Request: route.Request{From: node(1), To: node(3)}}
	parent.send(order.Message(ring().Grid))
	m := head.next()
	got, fault := translate.ReadOrder(ring(), m, m.Contents())
	if diff := cmp.Diff(want, got.Service); diff != "" || fault != nil || len(got.Route.Hops) != 0 {
		t.Errorf("got %+v, %v\n%s", got, fault, diff)
	}
	parent.send(order.Message(ring().Grid))
	parent.expect("PCErr SRP 23/1")
	order.Service.HoldingPriority = new(uint8(4))
	parent.send(order.Message(ring().Grid))
	parent.expect("PCErr SRP 24/1")
}
