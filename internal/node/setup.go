package node

import (
	"errors"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/rsvpte"
)

// routed signals the routes that a search has found: one, or a pair.
func (n *Node) routed(now time.Time, c *call, by string, found ...gmpls.Route) {
	s := c.search
	if s.role != protecting || !c.Request.Protect.Planned() {
		c.ComputedBy, c.ComputeMs = by, milliseconds(now.Sub(s.asked))
	}
	switch {
	case s.role == replacing && !n.clearForMove(now, c, found...):
		return
	case s.role == replacing:
		found = found[:1] // its partner is signalled once the old legs are gone
	}
	for i, route := range found {
		r := s.role + role(i)
		l := &leg{route: nodeapi.HopsOf(n.grid, route), part: c.part(r, r == protecting && c.Request.Protect == nodeapi.Shared && !s.urgent)}
		width := l.route[0].Width
		if l.part.Secondary && c.Request.Channel == nil && !slices.ContainsFunc(route.Hops, func(h gmpls.Hop) bool { return h.Regenerated }) {
			route = unlabelled(route) // only its nodes know which channels it can share
		}
		if n.ring != nil {
			l.back = n.wayBack(route)
		}
		signalled := rsvpte.Request{Route: route, Width: width}
		if route.Hops[len(route.Hops)-1].Loose {
			q := n.question(c)
			signalled.Avoid = rsvpte.Exclusions{Nodes: q.Avoid, Links: q.AvoidLinks}
		}
		if !n.signal(now, c, r, l, signalled) {
			return
		}
	}
}

// signal starts a leg, and reports whether this node has taken it.
func (n *Node) signal(now time.Time, c *call, at role, l *leg, r rsvpte.Request) bool {
	q := c.Request
	c.lastLeg++
	l.number, l.since, c.legs[at] = c.lastLeg, now, l
	setup, holding := q.Priorities()
	r.Name, r.Tunnel, r.Leg, r.Recovery, r.Priorities = q.Name, c.key(), l.number, l.part, &rsvpte.Priorities{Setup: setup, Holding: holding}
	r.Unidirectional, r.Fibre, r.IngressPort, r.EgressPort = q.Unidirectional || n.ring != nil, q.Fibre, q.FromPort, q.ToPort
	if l.state == resumed {
		r.IngressPort, r.EgressPort = c.FromPort, c.ToPort
	}
	if len(l.back) > 0 {
		r.Return = nodeapi.RouteOf(n.grid, l.back, n.cfg.RouterID)
	}
	if r.Route.To = q.To; q.Fibre || n.router != nil {
		r.Route, r.Bandwidth = unlabelled(r.Route), q.Bandwidth
	}
	_, err := n.rsvp.Setup(now, r)
	if failure, ok := errors.AsType[rsvpte.Failure](err); ok {
		n.lose(now, c, at, failure)
	} else if err != nil {
		c.legs[at] = nil
		n.failed(now, c, nodeapi.NoRoute.Errorf("no route that can be signalled: %v", err), false)
	} else {
		c.lsps++
	}
	return err == nil
}

// signalled takes RSVP's news of an LSP that starts here.
func (n *Node) signalled(now time.Time, event rsvpte.Event) {
	n.note(routing.News, "rsvp", event)
	with := func(key rsvpte.Key, number rsvpte.Leg, do func(*call, *leg, role)) {
		if c := n.calls.byKey[key]; c != nil {
			if l, r := c.find(number); l != nil {
				do(c, l, r)
			}
			n.step(now, c)
		}
	}
	switch e := event.(type) {
	case rsvpte.Up:
		with(e.Key, e.Leg, func(c *call, l *leg, r role) { n.up(now, c, l, r, e) })
	case rsvpte.Failed:
		with(e.Key, e.Leg, func(c *call, _ *leg, r role) { n.lose(now, c, r, e.Failure) })
	case rsvpte.Down:
		with(e.Key, e.Leg, func(c *call, _ *leg, r role) { n.lose(now, c, r, e.Failure) })
	case rsvpte.Impaired:
		with(e.Key, e.Leg, func(c *call, l *leg, _ role) { l.fault, l.since, c.stale = &e.Failure, now, true })
	case rsvpte.Restored:
		with(e.Key, e.Leg, func(c *call, l *leg, _ role) { l.fault, l.since, c.stale = nil, now, true })
	case rsvpte.Confirmed:
		with(e.Key, e.Leg, func(_ *call, l *leg, _ role) { l.confirming = false })
	case rsvpte.Deselected:
		with(e.Key, e.Leg, func(c *call, l *leg, r role) { n.deselected(now, c, l, r) })
	case rsvpte.Recorded:
		with(e.Key, e.Leg, func(c *call, l *leg, _ role) {
			n.takeRecorded(l, e.Route)
			c.changed, c.stale = true, true
		})
	case rsvpte.ConnectionChanged:
		n.connectionChanged(now, e.Connection)
	case rsvpte.ConnectionEnded:
		n.connectionEnded(now, e)
	case rsvpte.Removed:
		n.calls.byKey[e.Key].lsps--
		n.step(now, n.calls.byKey[e.Key])
	}
}

func (n *Node) takeRecorded(l *leg, recorded gmpls.Route) {
	if len(recorded.Hops) == len(l.route) && !slices.ContainsFunc(l.route, nodeapi.Hop.Open) || len(l.route) == 0 {
		l.route = n.hopsOf(recorded)
	}
}

func (n *Node) up(now time.Time, c *call, l *leg, r role, e rsvpte.Up) {
	stored := l.route
	n.takeRecorded(l, e.Route)
	if l.state == signalling && (r != protecting || c.Request.Protect == nodeapi.Restore) {
		c.SetupMs = milliseconds(e.Took)
	}
	c.changed = c.changed || l.state != resumed || !slices.Equal(stored, l.route)
	l.id, l.state, l.since = e.LSP, up, now
	c.FromPort, c.ToPort, c.stale = e.IngressPort, e.EgressPort, true
	if c.search != nil && c.search.role == r {
		c.search.found = true
	}
}

// lose goes on with a call one of whose legs has failed to come up, or has lost its state.
func (n *Node) lose(now time.Time, c *call, r role, f rsvpte.Failure) {
	l := c.legs[r]
	f = n.inLayer(c, f)
	c.legs[r], c.changed = nil, c.changed || l.state != signalling
	if f.Cause == rsvpte.ChannelTaken && !l.part.Secondary {
		n.calls.stolen++
	}
	if c.phase == storing {
		c.problem = n.explain(f)
		return
	}
	if c.phase == starting { // a pair is found jointly, so it is tried again as one
		c.legs = [roles]*leg{}
		n.rsvp.Teardown(now, c.key())
	}
	switch {
	case l.state != signalling && c.phase == acknowledged:
		c.problem = n.explain(f)
		c.quiet = now.Add(floodTime)
		if c.Request.Protect.Recovers() && f.Cause != rsvpte.Preempted {
			c.quiet = now
		}
	case c.search == nil:
	case !n.crankBack(c, l, f):
		n.failed(now, c, n.explain(f), f.Cause == rsvpte.BadRoute || f.Cause == rsvpte.NoRegenerator)
	}
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
