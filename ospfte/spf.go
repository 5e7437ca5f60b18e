package ospfte

import (
	"cmp"
	"container/heap"
	"net/netip"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// maxNextHops bounds the equal-cost paths of a route.
const maxNextHops = 8

// vertex is a router LSA or a network LSA, decoded once.
type vertex struct {
	wire.LSAKey
	links   []wire.RouterLink
	network wire.NetworkLSA

	// The rest holds for the run with this number.
	run  uint64
	cost uint32
	hops []NextHop
}

type spfState struct {
	routers  map[gmpls.RouterID]*vertex
	networks map[wire.LSID][]*vertex // a Designated Router that changed its id leaves two
	due      time.Time
	throttle throttle
	run      uint64

	reachable []gmpls.RouterID // in order
	routes    []Route          // in order of prefix
}

// wellFormed reports whether an LSA that SPF depends on can be read.
func wellFormed(l *wire.LSA) bool {
	switch l.Type {
	case wire.LSRouter:
		_, err := wire.ParseRouterLSA(l.Body)
		return err == nil && l.ID == wire.LSID(l.Router)
	case wire.LSNetwork:
		_, err := wire.ParseNetworkLSA(l.Body)
		return err == nil
	}
	return true
}

// updateGraph follows a change in an LSA's contents. The LSA is wellFormed.
func (e *Engine) updateGraph(en *entry) {
	s := &e.spf
	switch {
	case en.Type == wire.LSRouter && en.Router != e.cfg.Router:
		delete(s.routers, en.Router)
		if body, err := wire.ParseRouterLSA(en.Body); err == nil && !en.maxAged() {
			s.routers[en.Router] = &vertex{LSAKey: en.LSAKey, links: body.Links}
		}
	case en.Type == wire.LSNetwork:
		rivals := slices.DeleteFunc(s.networks[en.ID], func(v *vertex) bool { return v.Router == en.Router })
		if body, err := wire.ParseNetworkLSA(en.Body); err == nil && !en.maxAged() {
			rivals = append(rivals, &vertex{LSAKey: en.LSAKey, network: body})
		}
		if s.networks[en.ID] = rivals; len(rivals) == 0 {
			delete(s.networks, en.ID)
		}
	default:
		return
	}
	e.scheduleSPF()
}

func (e *Engine) scheduleSPF() {
	if e.spf.due.IsZero() {
		e.spf.due = e.spf.throttle.next(e.now)
	}
}

func (e *Engine) runSPFIfDue() {
	if !e.spf.due.IsZero() && !e.spf.due.After(e.now) {
		e.runSPF()
	}
}

// runSPF is RFC 2328, section 16.1. The root's links come from the interfaces
// as they are, so a throttled router LSA never keeps a dead next hop in use.
func (e *Engine) runSPF() {
	s := &e.spf
	s.due = time.Time{}
	s.throttle.ran(e.now, paceSPF)
	s.run++
	e.counters.SPFRuns++

	t := tree{spfState: s}
	for _, i := range e.ifaces {
		if i.isTransit() {
			t.reach(s.networkOf(addressID(i.dr), e.cfg.Router), uint32(i.Cost), []NextHop{{Interface: i.ID}})
		} else if i.Network == PointToPoint && len(i.neighbours) > 0 && i.neighbours[0].state == NeighbourFull {
			n := i.neighbours[0]
			t.reach(s.routerLinkedTo(n.router, e.cfg.Router), uint32(i.Cost), []NextHop{{i.ID, n.addr}})
		}
	}
	for len(t.queue) > 0 {
		if c := heap.Pop(&t.queue).(candidateVertex); c.cost == c.v.cost {
			t.expand(c.v)
		}
	}
	e.publishRoutes(t.routes)
	e.publishReachable(t.found)
}

// tree is one run of Dijkstra's algorithm.
type tree struct {
	*spfState
	queue  vertexQueue
	found  []gmpls.RouterID
	routes []Route // may hold a prefix several times
}

func (t *tree) reach(v *vertex, cost uint32, hops []NextHop) {
	switch {
	case v == nil:
	case v.run != t.run || cost < v.cost:
		v.run, v.cost, v.hops = t.run, cost, hops
		heap.Push(&t.queue, candidateVertex{v, cost})
	case cost == v.cost:
		v.hops = mergeHops(v.hops, hops)
	}
}

func (t *tree) expand(v *vertex) {
	if v.Type == wire.LSNetwork {
		t.routes = append(t.routes, Route{v.network.Mask.Prefix(v.ID.Addr()), v.cost, v.hops})
		for _, id := range v.network.Routers {
			w := t.routers[id]
			if back, ok := w.linkTo(wire.LinkTransit, v.ID); ok {
				t.reach(w, v.cost, through(v.hops, gmpls.RouterID(back.Data).Addr()))
			}
		}
		return
	}
	t.found = append(t.found, v.Router)
	for _, l := range v.links {
		switch cost := v.cost + uint32(l.Metric); {
		case l.Type == wire.LinkStub:
			t.routes = append(t.routes, Route{wire.Mask(l.Data).Prefix(l.ID.Addr()), cost, v.hops})
		case l.Metric == maxLinkMetric: // not even as a last resort: it may not forward at all
		case l.Type == wire.LinkPointToPoint:
			t.reach(t.routerLinkedTo(gmpls.RouterID(l.ID), v.Router), cost, v.hops)
		case l.Type == wire.LinkTransit:
			t.reach(t.networkOf(l.ID, v.Router), cost, v.hops)
		}
	}
}

func (v *vertex) linkTo(t wire.LinkType, id wire.LSID) (wire.RouterLink, bool) {
	if v != nil {
		for _, l := range v.links {
			if l.Type == t && l.ID == id {
				return l, true
			}
		}
	}
	return wire.RouterLink{}, false
}

// routerLinkedTo returns a router's vertex, if it has a link back to from.
func (s *spfState) routerLinkedTo(id, from gmpls.RouterID) *vertex {
	v := s.routers[id]
	if _, ok := v.linkTo(wire.LinkPointToPoint, wire.LSID(from)); !ok {
		return nil
	}
	return v
}

// networkOf returns the vertex of a network, if it lists from. Of rivals it
// takes the last to arrive, since the other's originator has gone.
func (s *spfState) networkOf(id wire.LSID, from gmpls.RouterID) *vertex {
	for _, v := range slices.Backward(s.networks[id]) {
		if slices.Contains(v.network.Routers, from) {
			return v
		}
	}
	return nil
}

// through gives a gateway to the hops that so far end on a network of our own
// (RFC 2328, section 16.1.1).
func through(hops []NextHop, gateway netip.Addr) []NextHop {
	hops = slices.Clone(hops)
	for k := range hops {
		hops[k].Gateway = cmp.Or(hops[k].Gateway, gateway)
	}
	return mergeHops(hops, nil)
}

// mergeHops changes neither argument, since vertices and routes share them.
func mergeHops(a, b []NextHop) []NextHop {
	if slices.Equal(a, b) {
		return a
	}
	all := slices.Concat(a, b)
	slices.SortFunc(all, func(a, b NextHop) int {
		return cmp.Or(cmp.Compare(a.Interface, b.Interface), a.Gateway.Compare(b.Gateway))
	})
	all = slices.Compact(all)
	return all[:min(len(all), maxNextHops)]
}

type candidateVertex struct {
	v    *vertex
	cost uint32
}

// vertexQueue puts networks ahead of routers of equal cost, so that all
// equal-cost paths are found (RFC 2328, section 16.1, step 3).
type vertexQueue []candidateVertex

func (q vertexQueue) Len() int      { return len(q) }
func (q vertexQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *vertexQueue) Push(x any)   { *q = append(*q, x.(candidateVertex)) }

func (q vertexQueue) Less(i, j int) bool {
	return q[i].cost < q[j].cost || q[i].cost == q[j].cost && q[i].v.Type > q[j].v.Type
}

func (q *vertexQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
