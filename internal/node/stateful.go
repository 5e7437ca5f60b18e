package node

import (
	"maps"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/rsvpte"
)

// Initiate is Create on a PCE's order, and tries the PCE's route first.
func (n *Node) Initiate(now time.Time, ticket Ticket, r nodeapi.Request, given gmpls.Route) {
	c := n.admit(ticket, r)
	if c == nil {
		return
	}
	if c.Initiated = true; len(given.Hops) == 0 {
		n.compute(now, c)
	} else {
		n.obey(now, c, given)
	}
}

func (n *Node) obey(now time.Time, c *call, given gmpls.Route) {
	c.asked = now
	n.routed(now, c, byPCE, given, nil)
}

// Move puts an LSP on the route that its PCE has given. The old one is torn
// down first, so traffic stops meanwhile. If the new one fails, the Reply says
// why and the LSP is routed afresh, as its request asked.
func (n *Node) Move(now time.Time, ticket Ticket, name string, given gmpls.Route) {
	var err *nodeapi.Error
	switch c := n.calls.byName[name]; {
	case c == nil || !c.acknowledged:
		err = refusal(nodeapi.NotFound, "no LSP called %q starts at %s", name, n.cfg.Name)
	case len(given.Hops) == 0 || given.Hops[0].Link.Router != n.cfg.RouterID || given.To != c.Request.To:
		err = refusal(nodeapi.BadRequest, "the route does not join the ends of LSP %q", name)
	case c.phase != established && c.phase != pausing:
		err = refusal(nodeapi.Refused, "LSP %q is being set up or removed", name)
	case c.phase == established && slices.Equal(c.Route, nodeapi.HopsOf(n.grid, given)):
		n.out.Replies = append(n.out.Replies, Reply{Ticket: ticket, LSP: n.describe(c)})
		return
	default:
		n.calls.timers.Stop(c)
		n.rsvp.Teardown(now, c.key)
		c.key, c.ordered, c.waits, c.creators = rsvpte.Key{}, given, 0, append(c.creators, ticket)
		n.obey(now, c, given)
		return
	}
	n.out.Replies = append(n.out.Replies, Reply{Ticket: ticket, Err: err})
}

// Named returns the LSP from here that has an id.
func (n *Node) Named(id uint32) (nodeapi.LSP, bool) {
	if c := n.calls.byID[id]; c != nil {
		return n.describe(c), true
	}
	return nodeapi.LSP{}, false
}

// Reports returns a report of each LSP from here, for a PCE that knows none.
func (n *Node) Reports() (all []Report) {
	for _, id := range slices.Sorted(maps.Keys(n.calls.byID)) {
		if c := n.calls.byID[id]; c.acknowledged {
			all = append(all, Report{LSP: n.describe(c)})
		}
	}
	return all
}

func (n *Node) report(c *call) {
	if c != nil && c.acknowledged {
		n.out.Reports = append(n.out.Reports, Report{LSP: n.describe(c)})
	}
}
