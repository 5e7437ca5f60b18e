package node

import (
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/ted"
	"github.com/lightloom/lightloom/lmp"
)

// SetTaken takes the ends that other people use on a shared device. Their
// channels are unavailable, in both directions, until they are given up.
func (n *Node) SetTaken(now time.Time, taken []gmpls.End) {
	unavailable := map[gmpls.InterfaceID]gmpls.ChannelSet{}
	for _, e := range taken {
		unavailable[e.Port] = unavailable[e.Port].Union(n.grid.Covered(e))
	}
	for _, f := range n.Links() {
		l, changed := n.links[f.Local.Interface], false
		for i, p := range l.ports {
			l.ports[i].Unavailable = n.fibres[p.Port].Blocked().Union(unavailable[p.Port])
			changed = changed || l.ports[i].Unavailable != p.Unavailable
		}
		if changed {
			n.enter(l)
			n.news.add(now, l.id)
		}
	}
}

// ShutterRefused takes the failure of one of Output's Shutters.
func (n *Node) ShutterRefused(now time.Time, port gmpls.InterfaceID) { n.lmp.ShutterRefused(now, port) }

// expect tells LMP what is configured of a port's far end.
func (n *Node) expect(port *lmp.Port, f config.Fibre) {
	if f.Expect != nil {
		port.Expect, port.ExpectLink = gmpls.LinkID{Router: f.Expect.RouterID, Interface: f.Expect.Port}, f.Expect.Bundle
	}
	port.NoVerify, port.Shuttered = n.cfg.Untested(f), n.shutters
}

// overFibreSwitches lets the route computation, which knows of channels alone,
// use the links of nodes that switch only whole fibres.
func overFibreSwitches(g *ted.Edit) {
	for i, l := range g.Links {
		if l.Switching == gmpls.SwitchingFibre {
			lambda := *l
			lambda.Switching, g.Links[i] = gmpls.SwitchingLambda, &lambda
			g.Topology = new(ted.Topology) // the routes that are known of the other do not hold
		}
	}
}
