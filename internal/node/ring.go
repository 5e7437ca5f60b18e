package node

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/ted"
	"github.com/lightloom/lightloom/lmp"
)

// findOnRing finds a channel that is free all the way round a unidirectional
// ring. With one channel both ways, a loop round a dead node can bring a client
// its own light, but never another's.
func (n *Node) findOnRing(g *ted.Graph, q route.Request) ([]gmpls.Route, error) {
	q.Unidirectional = true
	for _, l := range g.Links {
		if back, ok := g.Link(l.Remote); ok {
			q.Forbidden = q.Forbidden.Union(g.Grid.All().Minus(l.Free.Union(g.Links[back].Free)))
		}
	}
	path, err := n.finder.Find(g, q)
	if err == nil && n.wayBack(path.Route) == nil {
		err = route.NoRoute
	}
	return []gmpls.Route{path.Route}, err
}

// wayBack returns the rest of the ring, on the channel of a route.
func (n *Node) wayBack(r gmpls.Route) []nodeapi.Hop {
	c, _ := n.grid.Channel(r.Hops[0].Label)
	path, err := n.finder.Find(n.TED(), route.Request{From: r.To, To: n.cfg.RouterID, Unidirectional: true, Forbidden: n.grid.All().Without(c)})
	if err != nil {
		return nil
	}
	return nodeapi.HopsOf(n.grid, path.Route)
}

// joinedTo reports whether fibres that work lead to a node, whichever way round.
func (n *Node) joinedTo(to gmpls.RouterID) bool {
	_, err := n.finder.Find(emptied(n.TED()), route.Request{From: n.cfg.RouterID, To: to, Unidirectional: true})
	return err == nil
}

// watchSpans loops the ring at a port that is dark, or whose far end says so.
func (n *Node) watchSpans() {
	alarms := n.lmp.Alarms()
	for _, port := range [...]gmpls.InterfaceID{n.cfg.Ring.In, n.cfg.Ring.Out} {
		failed := n.device.dark[gmpls.End{Port: port}] ||
			slices.ContainsFunc(alarms, func(a lmp.Alarm) bool { return a.Kind == lmp.SpanFault && a.Local.Interface == port })
		// After a restart, a loop stays until LMP has seen the span work.
		if failed == n.ring.Looped(port) || !failed && n.links[n.fibres[port].Link()].state == nodeapi.LinkDown {
			continue
		}
		n.ring.Loop(port, failed)
		n.notef(routing.News, "aps", "port %d: %s", port, map[bool]string{true: "the multiplex is looped onto the protection fibre", false: "the loop is undone"}[failed])
		n.issue(Operation{ID: ownOperation})
	}
}
