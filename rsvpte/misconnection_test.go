package rsvpte_test

import (
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

func lenient(n *network) { n.lenient = true }

func TestAbandonedSetupsOfUnequalWidthCross(t *testing.T) {
	n := newRing(t, 3, lenient)
	keys := []rsvpte.Key{n.setup(rsvpte.Request{Route: n.route(0, 1, -1), Fibre: true}), n.setup(rsvpte.Request{Route: n.route(1, -1, 3)})}
	for i, key := range keys {
		n.lose(i, wire.TypePathTear, 1)
		n.teardown(key)
	}
	n.run(3 * latency / 2)
	equal(t, "cross-connects of tails", len(n.nodes[0].fabric)+len(n.nodes[1].fabric), 0)
}

func TestABranchNodeConnectsLast(t *testing.T) {
	n := newRing(t, 4)
	key := n.nodes[0].Open(n.now, routerID(2))
	r := rsvpte.Request{Route: n.route(0, 2, 1), Tunnel: key, Recovery: rsvpte.Recovery{Scheme: wire.FullRerouting}}
	n.establish(r)
	r.Route, r.Leg, r.Recovery.Protecting = n.route(0, 2, 1), 1, true
	r.Route.Hops[1].Label, r.Route.Hops[1].Regenerated = grid.Label(2), true
	n.nodes[2].dead = true
	n.setup(r)
	back := gmpls.End{Port: west, Slot: grid.Slot(1)}
	n.run(5 * latency)
	equal(t, "the way back before the tail has booked", n.nodes[1].fabric[back].in.Slot, grid.Slot(1))
	n.nodes[2].dead = false
	n.run(time.Second)
	equal(t, "the way back afterwards", n.nodes[1].fabric[back].in.Slot, grid.Slot(2))
}

func TestANewLSPAdoptsNothingAtItsHeadEnd(t *testing.T) {
	n := newRing(t, 3, lenient)
	r := rsvpte.Request{Route: n.route(0, 1, 1), IngressPort: client}
	n.establish(r)
	n.restart(0)
	n.nodes[1].dead = true
	n.setup(r)
	n.run(5 * latency)
	equal(t, "cross-connects before the route is booked", len(n.nodes[0].fabric), 0)
}

// bundle gives the link between the first two nodes a second component.
func (n *network) bundle() {
	for i, c := range []rsvpte.Component{{Port: 3, RemotePort: 4}, {Port: 4, RemotePort: 3}} {
		link := &n.nodes[i].links[1-i]
		link.Components = append(link.Components, c)
		n.discover(i)
	}
}

func TestAnLSPThatChangesItsComponentInheritsNothing(t *testing.T) {
	n := newRing(t, 3, lenient)
	n.bundle()
	n.establish(rsvpte.Request{Route: n.route(0, 1, 5), IngressPort: otherClient})
	r := rsvpte.Request{Route: n.route(0, 1, 5), IngressPort: client}
	second := n.establish(r)
	n.restart(0)
	setDark(n.nodes[0].book, 3, true)
	n.nodes[1].dead, r.Resume = true, rsvpte.Owner{Key: second.Key, LSP: second.LSP}
	n.setup(r)
	n.run(5 * latency)
	if x, fed := n.nodes[0].fabric[gmpls.End{Port: otherClient}]; fed {
		t.Errorf("the other client still has the light of %s", x.in)
	}
}

// The light upstream of a new LSP may be on already, if that node has restarted too.
func TestWhereLeftoversHaveGoneATransitNodeConnectsLast(t *testing.T) {
	for _, how := range []string{"displaced", "unclaimed"} {
		n := newRing(t, 4, lenient)
		n.establish(rsvpte.Request{Route: n.route(0, 2, -1), Fibre: true})
		n.nodes[2].dead = true // it keeps its end of the fibre
		n.restart(0)
		n.restart(1)
		if how == "unclaimed" {
			for _, x := range n.nodes[1].Inherited() {
				n.nodes[1].Disinherit(n.now, x)
			}
		}
		key := n.setup(rsvpte.Request{Route: n.route(0, 2, 1)})
		n.run(10 * latency)
		equal(t, how+": LSPs at the transit node", len(n.nodes[1].LSPs()), 1)
		equal(t, how+": its cross-connects before the route is booked", len(n.nodes[1].fabric), 0)
		n.restart(2)
		n.nodes[2].dead = false
		n.run(5 * time.Second)
		n.flows(event[rsvpte.Up](n, key), true)
	}
}

// forget restarts a node whose device keeps nothing.
func (n *network) forget(i int) {
	clear(n.nodes[i].fabric)
	n.nodes[i].restarted = true
	n.restart(i)
}

func TestARestartedNodeConnectsLastUntilItsNeighbourHasSentAll(t *testing.T) {
	n := newRing(t, 4)
	n.forget(1)
	early := func(channel gmpls.Channel) bool {
		n.nodes[2].dead = true
		key := n.setup(rsvpte.Request{Route: n.route(0, 2, channel)})
		n.run(10 * latency)
		_, connected := n.nodes[1].fabric[gmpls.End{Port: east, Slot: grid.Slot(channel)}]
		n.nodes[2].dead = false
		n.run(time.Second)
		n.flows(event[rsvpte.Up](n, key), true)
		return connected
	}
	n.run(time.Hour) // the neighbour may have been down for as long
	equal(t, "connected on the Path pass, as the neighbour's first", early(1), false)
	equal(t, "connected on the Path pass, soon after", early(2), false)
	n.run(3 * time.Minute)
	equal(t, "connected on the Path pass, a lifetime later", early(3), true)
	n.nodes[1].Resync(n.now, routerID(0))
	equal(t, "connected on the Path pass, when the neighbour is back", early(4), false)
}

func TestAnAnswerForAnotherComponentBooksNothing(t *testing.T) {
	for answer, device := range map[wire.Type]time.Duration{wire.TypeResv: 0, wire.TypePathErr: time.Second} {
		n := newRing(t, 3, lenient)
		n.bundle()
		n.device = func(at int, _ rsvpte.Operation) (time.Duration, error) { return time.Duration(at) * device, nil }
		r := rsvpte.Request{Route: n.route(0, 1, 5), IngressPort: client}
		key := n.setup(r)
		n.run(10 * time.Millisecond)
		old := n.sent[len(n.sent)-1]
		m, err := wire.Parse(old.Payload)
		n.must(err)
		equal(t, "the answer", m.Type(), answer)

		r.Resume = rsvpte.Owner{Key: key, LSP: n.nodes[0].LSPs()[0].LSP}
		n.nodes[1].dead = true
		n.forget(0)
		setDark(n.nodes[0].book, east, true)
		n.setup(r)
		n.nodes[0].Receive(n.now, old)
		n.run(5 * latency)
		equal(t, answer.String()+": LSPs of the head end", len(n.nodes[0].LSPs()), 1)
		equal(t, answer.String()+": its cross-connects", len(n.nodes[0].fabric), 0)
	}
}

func TestAMergedResvAnswersForEachOfItsLinks(t *testing.T) {
	n := newRing(t, 3)
	second := n.parallel(0, 1)
	var resvs []wire.Message
	n.transit = func(_ int, m wire.Message) time.Duration {
		if m.Type() != wire.TypeResv {
			return latency
		}
		resvs = append(resvs, m)
		return -1
	}
	key := n.nodes[0].Open(n.now, routerID(1))
	n.setup(rsvpte.Request{Route: n.route(0, 1, 1), Tunnel: key})
	n.setup(rsvpte.Request{Route: second, Tunnel: key, Leg: 1})
	n.run(5 * latency)
	merged := resvs[0].Contents().Objects
	for _, o := range resvs[1].Contents().Objects {
		switch o.(type) {
		case wire.FilterSpec, wire.Label, wire.RecordRoute:
			merged = append(merged, o)
		}
	}
	payload, err := wire.Append(nil, wire.Resv{Body: wire.Body{SendTTL: 64, Objects: merged}})
	n.must(err)
	n.nodes[0].Receive(n.now, gmpls.Datagram{Src: routerID(1).Addr(), Dst: routerID(0).Addr(), Payload: payload})
	n.run(5 * latency)
	equal(t, "legs that are up", len(events[rsvpte.Up](n, key)), 2)
}

// parallel gives a node a second link to the next, and returns the route over it.
func (n *network) parallel(from int, channel gmpls.Channel) gmpls.Route {
	for i, c := range []rsvpte.Component{{Port: 3, RemotePort: 4}, {Port: 4, RemotePort: 3}} {
		at, far := n.nodes[from+i], gmpls.LinkID{Router: routerID(from + 1 - i), Interface: c.RemotePort + 10}
		at.links = append(at.links, rsvpte.Link{ID: c.Port + 10, Remote: far, Components: []rsvpte.Component{c}})
		n.discover(from + i)
	}
	r := n.route(from, 1, channel)
	r.Hops[0].Link.Interface = 13
	return r
}

// leave has node 2 stop, and miss the end of an LSP to its other client.
func (n *network) leave(route gmpls.Route) {
	left := n.establish(rsvpte.Request{Route: route, EgressPort: otherClient})
	n.nodes[2].dead = true
	n.teardown(left.Key)
	n.run(time.Second)
}

// resumeIntoLeftovers has node 0 resume a lit LSP that node 1 has lost, while node 2
// has missed the end of another LSP, which had that channel on the route left.
func (n *network) resumeIntoLeftovers(route, left gmpls.Route, lose func()) {
	r := rsvpte.Request{Route: route, IngressPort: client, EgressPort: client}
	first := n.establish(r)
	n.nodes[0].dead = true
	lose()
	equal(n.t, "LSPs that the transit node has from the head end", n.nodes[1].book.Booked(west, rsvpte.Both).Len(), 0)
	n.leave(left)

	n.restart(0)
	n.nodes[0].dead, r.Resume = false, rsvpte.Owner{Key: first.Key, LSP: first.LSP}
	n.setup(r)
	n.run(20 * latency) // which fails if light leaks
	equal(n.t, "LSPs that the transit node has from the head end", n.nodes[1].book.Booked(west, rsvpte.Both).Len(), 1)
}

func TestAnLSPThatComesBackConnectsLast(t *testing.T) {
	t.Run("after it has expired", func(t *testing.T) {
		n := newRing(t, 4)
		n.resumeIntoLeftovers(n.route(0, 2, 1), n.route(1, 1, 1), func() { n.run(3 * time.Minute) })
	})
	t.Run("long after a restart", func(t *testing.T) {
		n := newRing(t, 4, modern)
		n.resumeIntoLeftovers(n.route(0, 2, 1), n.route(1, 1, 1), func() {
			n.forget(1)
			n.establish(rsvpte.Request{Route: n.route(1, 1, 3)})
			n.run(10 * time.Minute)
		})
	})
	t.Run("on its second way across a domain", func(t *testing.T) {
		n := newRing(t, 4, func(n *network) {
			domain := func(i int) gmpls.Domain { return gmpls.Domain(1 + min(i, 1)) }
			n.border = func(i int) *rsvpte.Border {
				return &rsvpte.Border{
					Domain: domain(i), DomainOf: func(id gmpls.RouterID) gmpls.Domain { return domain(index(id)) },
					Faces: func(p gmpls.InterfaceID) bool { return i == 0 || i == 1 && p == west },
				}
			}
		})
		direct, second, loose := n.route(1, 1, 1), n.parallel(1, 1), n.route(0, 2, 1)
		loose.Hops[1] = gmpls.Hop{Link: gmpls.LinkID{Router: routerID(1)}, Loose: true}
		n.expand = func(_ int, x rsvpte.Expansion) ([]gmpls.Hop, wire.Problem) {
			if len(x.Links) > 0 {
				return second.Hops, wire.Problem{}
			}
			return direct.Hops, wire.Problem{}
		}
		n.resumeIntoLeftovers(loose, second, func() {
			n.run(3 * time.Minute)
			n.establish(rsvpte.Request{Route: direct})
		})
	})
}

func TestTheNextLegOfATunnelThatHasExpiredConnectsLast(t *testing.T) {
	n := newRing(t, 4)
	r := rsvpte.Request{Route: n.route(0, 2, 1), Tunnel: n.nodes[0].Open(n.now, routerID(2)), IngressPort: client, EgressPort: client}
	n.establish(r)
	lossless := n.transit
	n.lose(0, wire.TypePath, 1000)
	n.lose(1, wire.TypeResvTear, 1)
	n.run(165 * time.Second)
	n.leave(n.route(1, 1, 1))
	n.transit, r.Leg = lossless, 1
	n.setup(r)
	n.run(20 * latency) // which fails if light leaks
	equal(t, "LSPs at the transit node", len(n.nodes[1].LSPs()), 1)
	equal(t, "its cross-connects", len(n.nodes[1].fabric), 0)
}

func TestAnLSPThatWaitsToConnectLastOutlastsTheDoubt(t *testing.T) {
	n := newRing(t, 4, modern)
	key := n.nodes[0].Open(n.now, routerID(2))
	r := rsvpte.Request{Route: n.route(0, 2, 1), Tunnel: key, IngressPort: client, EgressPort: client}
	r.Resume = rsvpte.Owner{Key: key, LSP: n.establish(r).LSP}
	n.nodes[0].dead = true
	n.forget(1)
	n.run(3 * time.Minute)
	n.leave(n.route(1, 1, 1))
	n.restart(0)
	n.nodes[1].Resync(n.now, routerID(0))
	n.run(152 * time.Second)
	n.nodes[0].dead = false
	n.setup(r)
	n.run(8 * time.Second)
	n.nodes[0].Modify(n.now, key, 0, rsvpte.Recovery{Scheme: wire.FullRerouting})
	n.run(20 * latency) // which fails if light leaks
	equal(t, "LSPs at the transit node", len(n.nodes[1].LSPs()), 1)
	equal(t, "its cross-connects", len(n.nodes[1].fabric), 0)
}

func TestHellosSayThatANeighbourIsBack(t *testing.T) {
	for _, restarts := range []bool{false, true} {
		n := newRing(t, 4, modern, lenient)
		n.forget(1)
		n.establish(rsvpte.Request{Route: n.route(0, 1, 1)})
		n.run(time.Hour)
		n.nodes[0].dead = true
		if n.run(time.Minute); restarts {
			n.restart(0)
		}
		n.nodes[0].dead = false
		n.run(20 * time.Second)
		n.nodes[2].dead = true
		n.setup(rsvpte.Request{Route: n.route(0, 2, 2)})
		n.run(10 * latency)
		equal(t, "booked", n.nodes[1].book.Booked(east, rsvpte.Both).Has(2), true)
		_, connected := n.nodes[1].fabric[gmpls.End{Port: east, Slot: grid.Slot(2)}]
		equal(t, "connected on the Path pass", connected, false)
	}
}
