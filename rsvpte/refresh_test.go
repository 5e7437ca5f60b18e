package rsvpte_test

import (
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

func TestRefreshKeepsState(t *testing.T) {
	n := newRing(t, 4)
	up := n.establish(rsvpte.Request{Route: n.route(0, 3, 0)})
	n.run(time.Hour)
	n.flows(up, true)
	equal(t, "events", len(n.nodes[0].events), 1)
	if paths := n.nodes[0].Counters().Sent.Path; paths < 105 || paths > 135 {
		t.Errorf("%d refreshes in an hour", paths)
	}
}

func TestExpiry(t *testing.T) {
	for dead := range 4 {
		n := newRing(t, 4)
		up := n.establish(rsvpte.Request{Route: n.route(0, 3, 0)})
		n.nodes[dead].dead = true
		n.run(150 * time.Second)
		n.flows(up, true)
		n.run(10 * time.Second)
		if n.clean(); dead > 0 {
			equal(t, "cause", event[rsvpte.Down](n, up.Key).Failure.Cause, rsvpte.TimedOut)
		}
	}
}

func TestRefreshRecreatesState(t *testing.T) {
	for _, restarted := range [][]int{{1}, {2}, {3}, {1, 2}, {2, 3}, {1, 2, 3}} {
		for _, oneWay := range []bool{false, true} {
			n := newRing(t, 4)
			// The LSP gets neither the first channel nor the tail's first port.
			first := n.establish(rsvpte.Request{Route: n.route(2, 1, 0)})
			up := n.establish(rsvpte.Request{Route: n.route(0, 3, -1), Unidirectional: oneWay})
			n.teardown(first.Key)
			n.run(time.Second)
			for _, i := range restarted {
				n.boot(i)
			}
			for _, i := range restarted { // the first Paths come before LMP is done
				n.nodes[i-1].Resync(n.now, routerID(i))
				n.run(100 * time.Millisecond)
				n.discover(i)
			}
			n.run(time.Second)
			for _, i := range restarted {
				s := n.nodes[i].LSPs()[0]
				equal(t, "state", s.State, rsvpte.StateUp)
				equal(t, "channel", s.Channel, 1)
			}
			equal(t, "egress port", n.nodes[3].LSPs()[0].Out.Port, firstSpare+1)
			n.run(10 * time.Minute)
			n.flows(up, !oneWay)
			equal(t, "events", len(n.nodes[0].events), 1)
			n.teardown(up.Key)
			n.run(time.Second)
			n.clean()
		}
	}
}

func TestRestartedHeadTakesNewIDs(t *testing.T) {
	n := newRing(t, 3)
	old := n.establish(rsvpte.Request{Route: n.route(0, 2, 0)})
	n.boot(0)
	n.discover(0)
	key := n.setup(rsvpte.Request{Route: n.route(0, 2, 0)})
	n.run(time.Second)
	equal(t, "same key", key == old.Key, false)
	equal(t, "cause", event[rsvpte.Failed](n, key).Failure.Cause, rsvpte.ChannelTaken)
	n.flows(old, true)
}

func TestTeardownPassesARestartedNode(t *testing.T) {
	n := newRing(t, 3)
	up := n.establish(rsvpte.Request{Route: n.route(0, 2, 0)})
	n.boot(1)
	n.teardown(up.Key)
	n.run(46 * time.Second)
	equal(t, "LSPs at the tail", len(n.nodes[2].LSPs()), 0)
}

func TestDarkFibre(t *testing.T) {
	for cut := range 3 {
		n := newRing(t, 4)
		up := n.establish(rsvpte.Request{Route: n.route(0, 3, 0)})
		n.lose(1, wire.TypePathErr, 2)
		n.light(cut, false)
		n.run(time.Second)
		equal(t, "error", event[rsvpte.Impaired](n, up.Key).Failure.Problem, wire.LSPLocallyFailed)
		n.run(time.Hour)
		f, impaired := n.nodes[0].Impairment(up.Key)
		at := gmpls.LinkID{Router: f.Node, Interface: f.Port}
		if !impaired || at != (gmpls.LinkID{Router: routerID(cut), Interface: east}) && at != (gmpls.LinkID{Router: routerID(cut + 1), Interface: west}) {
			t.Errorf("impairment: %v", f)
		}
		n.lose(1, wire.TypePathErr, 2)
		n.light(cut, true)
		n.run(time.Second)
		event[rsvpte.Restored](n, up.Key)
		equal(t, "events", len(n.nodes[0].events), 3)
		n.flows(up, true)
	}
}
