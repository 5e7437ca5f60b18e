package rsvpte_test

import (
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// A node restarts, gives an LSP's channel to another before it has recovered the
// first, and restarts again. What it then finds at the first one's ends is not its own.
func TestARecoveredLSPTakesNothingOfTheOneThatDisplacedIt(t *testing.T) {
	for _, c := range []struct {
		name       string
		from, hops int
		oneWay     bool
	}{{"dropped here", 2, -1, true}, {"added here", 1, 1, true}, {"both", 1, 1, false}} {
		t.Run(c.name, func(t *testing.T) {
			n := newRing(t, 4, modern, lenient)
			first := n.establish(rsvpte.Request{Route: n.route(0, 2, 1), IngressPort: client, EgressPort: client})
			n.nodes[0].dead = true
			n.restart(1)
			n.forget(2)
			second := n.establish(rsvpte.Request{Route: n.route(c.from, c.hops, 1), Unidirectional: c.oneWay, IngressPort: otherClient, EgressPort: otherClient})
			n.restart(1)
			n.forget(2)
			n.nodes[0].dead = false
			if c.oneWay {
				n.nodes[0].Resync(n.now, routerID(1))
			} // or else the Hellos tell of the restart, and the Path has a RECOVERY_LABEL
			n.run(20 * time.Second)
			n.flows(first, true)
			for out, x := range n.nodes[1].fabric {
				if x.key == second.Key {
					t.Errorf("%s still feeds %s", x.in, out)
				}
			}
		})
	}
}

func TestARecoveredLSPThatHasLostItsWayBackConnectsLast(t *testing.T) {
	n := newRing(t, 4)
	n.establish(rsvpte.Request{Route: n.route(0, 2, 1)})
	delete(n.nodes[1].fabric, gmpls.End{Port: west, Slot: grid.Slot(1)})
	n.restart(1)
	n.nodes[2].dead = true
	n.nodes[0].Resync(n.now, routerID(1))
	n.run(10 * latency)
	equal(t, "LSPs at the transit node", len(n.nodes[1].LSPs()), 1)
	equal(t, "its cross-connects", len(n.nodes[1].fabric), 1)
}

// Whichever leg comes first must leave the other's cross-connects alone.
func TestLegsThatShareAChannelAreRecoveredUntouched(t *testing.T) {
	for _, oneWay := range []bool{false, true} {
		for at := 1; at <= 2; at++ { // where they part, and where they meet
			for late := range 2 {
				n := newRing(t, 5, modern)
				r := rsvpte.Request{Route: n.route(0, 3, 1), Tunnel: n.nodes[0].Open(n.now, routerID(3)), Unidirectional: oneWay}
				other := n.parallel(1, 1).Hops[0]
				n.establish(r)
				r.Route, r.Leg = n.route(0, 3, 1), 1
				r.Route.Hops[1] = other
				n.setup(r)
				n.run(time.Second)
				legs := events[rsvpte.Up](n, r.Tunnel)
				n.transit = func(_ int, m wire.Message) time.Duration {
					if sender, _ := wire.Find[wire.SenderTemplate](m); sender.LSP == legs[late].LSP {
						return 10 * latency
					}
					return latency
				}
				n.untouched()
				n.restart(at)
				n.nodes[at-1].Resync(n.now, routerID(at))
				n.run(20 * time.Second)
				equal(t, "LSPs recovered", len(n.nodes[at].LSPs()), 2)
				equal(t, "unclaimed cross-connects", len(n.nodes[at].Inherited()), 0)
			}
		}
	}
}
