package audit

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// lsps holds each of a node's LSPs against what its head end says. One that is
// down may rightly have lost its state beyond the fault, so it is not followed.
func (c *checker) lsps(n *node) {
	for i := range n.LSPs {
		l := &n.LSPs[i]
		switch head := c.byID[l.Head]; {
		case l.Role == nodeapi.Head:
			if l.State == nodeapi.Up {
				c.follow(n, l)
			}
		case head == nil:
		case head.lsps[keyOf(l)] == nil:
			c.reportf(StrayLSP, n, "LSP %q is left over: its head end %s does not have it", l.Name, head.name)
		case !slices.Contains(routers(head.lsps[keyOf(l)]), n.id):
			c.reportf(StrayLSP, n, "LSP %q is left over: its route does not pass here", l.Name)
		}
	}
}

func routers(l *nodeapi.LSP) []gmpls.RouterID {
	var ids []gmpls.RouterID
	for _, h := range l.Route {
		ids = append(ids, h.Link.Router)
	}
	return append(ids, l.Tail)
}

// follow traces an LSP from its head to its tail as its light would go.
func (c *checker) follow(head *node, l *nodeapi.LSP) {
	if len(l.Route) == 0 || l.Route[0].Link.Router != head.id {
		c.reportf(BrokenRoute, head, "LSP %q is up, but has no route that starts here", l.Name)
		return
	}
	c.regenerators(l)
	var request nodeapi.Request
	if l.Request != nil {
		request = *l.Request
	}
	ids := routers(l)
	in := gmpls.End{Port: request.FromPort}
	for i, id := range ids {
		n := c.byID[id]
		switch {
		case n != nil && n.lsps[keyOf(l)] == nil:
			c.reportf(MissingLSP, n, "LSP %q is missing, though its route from %s passes here", l.Name, head.name)
			fallthrough
		case n == nil:
			in = gmpls.End{}
		case i == len(l.Route):
			c.cross(n, l, in, gmpls.End{Port: request.ToPort}, request.Unidirectional)
		default:
			in = c.leave(n, l, in, l.Route[i], ids[i+1], request.Unidirectional)
		}
	}
}

// leave checks that light from an input leaves a node by a hop. It returns where
// the light enters the next node, or a zero End if that is not known.
func (c *checker) leave(n *node, l *nodeapi.LSP, in gmpls.End, hop nodeapi.Hop, next gmpls.RouterID, oneWay bool) gmpls.End {
	link := n.links[hop.Link]
	if link == nil || link.Remote.Router != next {
		c.reportf(BrokenRoute, n, "LSP %q leaves by link %d, which does not lead to %s", l.Name, hop.Link.Interface, c.name(next))
		return gmpls.End{}
	}
	slot := n.Status.Grid.Slot(hop.Channel)
	for _, p := range link.Ports {
		out := gmpls.End{Port: p.Port, Slot: slot}
		if slices.ContainsFunc(n.lsps[keyOf(l)].CrossConnects, func(x gmpls.CrossConnect) bool { return x.Out == out }) {
			c.cross(n, l, in, out, oneWay)
			return gmpls.End{Port: p.RemotePort, Slot: slot}
		}
	}
	c.reportf(BrokenRoute, n, "LSP %q has no cross-connect to channel %d of link %d, which its route takes", l.Name, hop.Channel, hop.Link.Interface)
	return gmpls.End{}
}

// cross checks that an LSP joins two ends of a node. An end with no port stands for any.
func (c *checker) cross(n *node, l *nodeapi.LSP, in, out gmpls.End, oneWay bool) {
	has := n.lsps[keyOf(l)].CrossConnects
	at := slices.IndexFunc(has, func(x gmpls.CrossConnect) bool {
		return (in.Port == 0 || x.In == in) && (out.Port == 0 || x.Out == out)
	})
	switch {
	case at < 0:
		c.reportf(BrokenRoute, n, "LSP %q does not join %s to %s, as its route needs", l.Name, describe(in), describe(out))
	case !oneWay && !slices.Contains(has, gmpls.CrossConnect{In: has[at].Out, Out: has[at].In}):
		c.reportf(BrokenRoute, n, "LSP %q is bidirectional, but has no way back from %s to %s", l.Name, has[at].Out, has[at].In)
	}
}

func describe(e gmpls.End) string {
	if e.Port == 0 {
		return "any port"
	}
	return e.String()
}
