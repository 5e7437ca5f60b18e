package audit

import (
	"fmt"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// lsps holds each of a node's LSPs against what its head end says. A leg that is
// down may rightly have lost its state beyond the fault, so it is not followed.
func (c *checker) lsps(n *node) {
	for i := range n.LSPs {
		l := &n.LSPs[i]
		switch head := c.byID[l.Head]; {
		case l.Role == nodeapi.Head:
			for _, leg := range legsOf(l) {
				if leg.State == nodeapi.Up {
					c.follow(n, l, leg)
				}
			}
		case head == nil:
		case head.lsps[keyOf(l)] == nil || head.lsps[keyOf(l)][0].Role != nodeapi.Head:
			c.reportf(StrayLSP, n, "LSP %q is left over: its head end %s does not have it", l.Name, head.name)
		case !slices.ContainsFunc(legsOf(head.lsps[keyOf(l)][0]), func(leg nodeapi.Leg) bool { return isPart(l, leg) && mayPass(l, leg, n.id) }):
			c.reportf(StrayLSP, n, "LSP %q is left over: its route does not pass here", l.Name)
		}
	}
}

// legsOf allows for a node that reports only a route.
func legsOf(l *nodeapi.LSP) []nodeapi.Leg {
	if len(l.Legs) == 0 {
		return []nodeapi.Leg{{Role: nodeapi.Working, State: l.State, InUse: true, LSPID: l.LSPID, Route: l.Route}}
	}
	return l.Legs
}

// isPart reports whether what a node has is its part of a leg.
func isPart(l *nodeapi.LSP, leg nodeapi.Leg) bool {
	return l.Returning == (leg.Role == nodeapi.Returning) && (l.Role == nodeapi.Head || l.LSPID == leg.LSPID)
}

func routers(l *nodeapi.LSP, leg nodeapi.Leg) []gmpls.RouterID {
	var ids []gmpls.RouterID
	for _, h := range leg.Route {
		ids = append(ids, h.Link.Router)
	}
	if leg.Role == nodeapi.Returning {
		return append(ids, l.Head)
	}
	return append(ids, l.Tail)
}

// mayPass allows for a border node that has not said how the leg goes on.
func mayPass(l *nodeapi.LSP, leg nodeapi.Leg, id gmpls.RouterID) bool {
	return slices.Contains(routers(l, leg), id) || slices.ContainsFunc(leg.Route, nodeapi.Hop.Open)
}

// trace is a leg that is being followed.
type trace struct {
	*nodeapi.LSP
	leg           nodeapi.Leg
	oneWay, fibre bool
}

// joins returns the cross-connects that a node has, or would make, for the leg.
func (t trace) joins(n *node) (joins []gmpls.CrossConnect, found bool) {
	i := slices.IndexFunc(n.lsps[keyOf(t.LSP)], func(l *nodeapi.LSP) bool { return isPart(l, t.leg) })
	if i < 0 {
		return nil, false
	}
	if l := n.lsps[keyOf(t.LSP)][i]; len(l.Joins) > 0 {
		return l.Joins, true
	}
	return n.lsps[keyOf(t.LSP)][i].CrossConnects, true
}

// follow traces a leg from its first node to its last as its light would go.
func (c *checker) follow(head *node, l *nodeapi.LSP, leg nodeapi.Leg) {
	var request nodeapi.Request
	if l.Request != nil {
		request = *l.Request
	}
	ids, start := routers(l, leg), head.id
	in, out := gmpls.End{Port: request.FromPort}, gmpls.End{Port: request.ToPort}
	if leg.Role == nodeapi.Returning {
		in, out, start = out, in, l.Tail
	}
	if len(leg.Route) == 0 || ids[0] != start {
		c.reportf(BrokenRoute, head, "LSP %q is up, but has no route that starts here", l.Name)
		return
	}
	c.regenerators(l, leg)
	t := trace{l, leg, request.Unidirectional || head.Status.Ring != nil, request.Fibre}
	for i, id := range ids {
		n := c.byID[id]
		if n == nil {
			in = gmpls.End{}
			continue
		}
		switch _, found := t.joins(n); {
		case !found:
			c.reportf(MissingLSP, n, "LSP %q is missing, though its route from %s passes here", l.Name, head.name)
			in = gmpls.End{}
		case i == len(leg.Route):
			c.cross(n, t, in, out)
		case leg.Route[i].Open():
			c.reportf(BrokenRoute, n, "LSP %q enters the domain here, and the node has not expanded its route", l.Name)
			return
		default:
			in = c.leave(n, t, in, leg.Route[i], ids[i+1])
		}
	}
}

// leave checks that light from an input leaves a node by a hop. It returns where
// the light enters the next node, or a zero End if that is not known.
func (c *checker) leave(n *node, t trace, in gmpls.End, hop nodeapi.Hop, next gmpls.RouterID) gmpls.End {
	link := n.links[hop.Link]
	if link == nil || link.Remote.Router != next {
		c.reportf(BrokenRoute, n, "LSP %q leaves by link %d, which does not lead to %s", t.Name, hop.Link.Interface, c.name(next))
		return gmpls.End{}
	}
	joins, _ := t.joins(n)
	var slot gmpls.Slot
	if !t.fibre && !t.Packet {
		slot = n.Status.Grid.BlockSlot(hop.Block())
	}
	for _, p := range link.Ports {
		out := gmpls.End{Port: p.Port, Slot: slot, Label: hop.Label}
		if slices.ContainsFunc(joins, func(x gmpls.CrossConnect) bool { return x.Out == out }) {
			c.cross(n, t, in, out)
			return gmpls.End{Port: p.RemotePort, Slot: slot, Label: hop.Label}
		}
	}
	taken := fmt.Sprint("channel ", hop.Channel)
	if t.Packet {
		taken = fmt.Sprint("label ", hop.Label)
	}
	c.reportf(BrokenRoute, n, "LSP %q has no cross-connect to %s of link %d, which its route takes", t.Name, taken, hop.Link.Interface)
	return gmpls.End{}
}

// cross checks that a leg joins two ends of a node. An end with no port stands for any.
func (c *checker) cross(n *node, t trace, in, out gmpls.End) {
	has, _ := t.joins(n)
	at := slices.IndexFunc(has, func(x gmpls.CrossConnect) bool {
		return (in.Port == 0 || x.In == in) && (out.Port == 0 || x.Out == out)
	})
	if at < 0 {
		c.reportf(BrokenRoute, n, "LSP %q does not join %s to %s, as its route needs", t.Name, describe(in), describe(out))
		return
	}
	needed := []gmpls.CrossConnect{has[at]}
	if !t.oneWay {
		needed = append(needed, gmpls.CrossConnect{In: has[at].Out, Out: has[at].In})
	}
	for _, x := range needed {
		made := func(l *nodeapi.LSP) bool { return slices.Contains(l.CrossConnects, x) }
		switch {
		case !slices.Contains(has, x):
			c.reportf(BrokenRoute, n, "LSP %q is bidirectional, but has no way back from %s to %s", t.Name, x.In, x.Out)
		case t.leg.InUse && n.Status.Ring == nil && !slices.ContainsFunc(n.lsps[keyOf(t.LSP)], made):
			c.reportf(BrokenRoute, n, "LSP %q has not selected %s, though that route is the one in use", t.Name, x)
		}
	}
}

func describe(e gmpls.End) string {
	if e.Port == 0 {
		return "any port"
	}
	return e.String()
}
