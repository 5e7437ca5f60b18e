package node

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/rsvpte"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// role is what a leg is for, and its place among a call's legs.
type role uint8

const (
	working role = iota
	protecting
	replacing
	roles
)

func (r role) name() nodeapi.LegRole {
	return [...]nodeapi.LegRole{nodeapi.Working, nodeapi.Protecting, nodeapi.Replacing}[r]
}

type legState uint8

const (
	signalling legState = iota
	// resuming waits, after a restart, for LMP to find the first link.
	resuming
	// resumed has been signalled again, as it was before the restart.
	resumed
	// activating is a shared backup on its way to carry traffic.
	activating
	up
)

// leg is one LSP of a call.
type leg struct {
	number      rsvpte.Leg
	id          wire.LSPID
	state       legState
	route, back []nodeapi.Hop
	part        rsvpte.Recovery
	// confirming is set until its nodes have acted on a new part.
	confirming bool
	// fault is why it carries no light, and since is when that or its state last changed.
	fault *rsvpte.Failure
	since time.Time
}

// whole reports whether a leg could carry traffic, once activated if it is a shared backup.
func (l *leg) whole() bool { return l != nil && l.state == up && l.fault == nil }

// carries reports whether a leg is cross-connected from end to end.
func (l *leg) carries() bool { return l.whole() && !l.part.Secondary }

func (l *leg) links() (links []gmpls.LinkID) {
	for _, h := range l.route {
		links = append(links, h.Link)
	}
	return links
}

// find returns the leg that has a number, if the call still wants it.
func (c *call) find(number rsvpte.Leg) (*leg, role) {
	at := slices.IndexFunc(c.legs[:], func(l *leg) bool { return l != nil && l.number == number })
	if at < 0 {
		return nil, roles
	}
	return c.legs[at], role(at)
}

// inUse returns the role of the leg that should have the traffic.
func (c *call) inUse() role {
	if c.OnProtecting {
		return protecting
	}
	return working
}

var schemes = map[nodeapi.Protection]wire.ProtectionType{
	nodeapi.Restore: wire.FullRerouting, nodeapi.Shared: wire.ReroutingWithoutExtraTraffic, nodeapi.OnePlusOne: wire.OnePlusOneUnidirectional,
}

// part returns what the leg of a role has to signal now.
func (c *call) part(r role, secondary bool) rsvpte.Recovery {
	p := rsvpte.Recovery{Scheme: schemes[c.Request.Protect], Protecting: r == protecting, Secondary: secondary}
	if c.Request.Protect == nodeapi.OnePlusOne {
		p.Coordinated, p.Operational, p.LockedOut = c.Request.HoldOffMs > 0, c.OnProtecting, c.Command == nodeapi.Lockout
	}
	if secondary && c.legs[working] != nil {
		p.Primary = c.legs[working].links()
	}
	return p
}

// recast tells a leg's nodes of its new part, if it has one.
func (n *Node) recast(now time.Time, c *call, r role, secondary bool) {
	l := c.legs[r]
	if l == nil || l.state == resuming {
		return
	}
	was, part := l.part, c.part(r, secondary)
	if !n.rsvp.Modify(now, c.key(), l.number, part) {
		return
	}
	if l.part, c.changed = part, true; was.Secondary {
		l.state = activating
	} else if l.state == up {
		l.confirming = true
	}
}

// drop lets go of a leg gracefully, so that its traffic moves to another first.
func (n *Node) drop(now time.Time, c *call, r role) {
	if l := c.legs[r]; l != nil {
		c.legs[r], c.changed = nil, true
		n.rsvp.Release(now, c.key(), l.number)
	}
}

// routeOf returns hops as a route that can be signalled.
func (n *Node) routeOf(c *call, hops []nodeapi.Hop) gmpls.Route {
	r := nodeapi.RouteOf(n.grid, hops, c.Request.To)
	if c.Request.Fibre {
		return unlabelled(r)
	}
	return r
}

func unlabelled(r gmpls.Route) gmpls.Route {
	r.Hops = slices.Clone(r.Hops)
	for i := range r.Hops {
		r.Hops[i].Label = gmpls.Label{}
	}
	return r
}
