package rsvpte

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// shareable returns the booked channels of a port that an LSP can have as well.
func (e *Engine) shareable(l *lsp, port gmpls.InterfaceID, at place) (shared gmpls.ChannelSet) {
	if !l.path.protection.Secondary {
		// The LSPs of a tunnel share a link that they cross the same way (RFC
		// 3209, section 4.6.4).
		for _, o := range l.tunnel.lsps {
			if s := o.side(at); l.canJoin(o, port, at) {
				shared = shared.Union(e.channels(o, *s))
			}
		}
		return shared
	}
	// Secondary LSPs share if no one fault can need two of them (RFC 4872, section 9).
	var barred gmpls.ChannelSet
	d := l.directionAt(at)
	for _, o := range e.secondaries {
		for _, s := range [...]side{o.in, o.out} {
			switch {
			case s.port != port || s.directions&d == 0:
			case s.directions&d != d || e.shareRisk(l, o):
				barred = barred.Union(e.channels(o, s))
			default:
				shared = shared.Union(e.channels(o, s))
			}
		}
	}
	return shared.Minus(barred)
}

func (l *lsp) canJoin(o *lsp, port gmpls.InterfaceID, at place) bool {
	return o.side(at).port == port && o.side(at).width == l.side(at).width && !o.path.protection.Secondary &&
		o.bidirectional() == l.bidirectional() && o.path.wholeFibre() == l.path.wholeFibre()
}

// shareRisk reports whether one fault might need two secondary LSPs.
func (e *Engine) shareRisk(a, b *lsp) bool {
	x, y := linksOf(a.path.primary), linksOf(b.path.primary)
	return e.cfg.Guide == nil || x == nil || y == nil || e.cfg.Guide.ShareRisk(x, y)
}

// linksOf returns nil for a route that is not all unnumbered links.
func linksOf(route wire.PrimaryPathRoute) (links []gmpls.LinkID) {
	for _, s := range route {
		switch s := s.(type) {
		case wire.Unnumbered:
			links = append(links, s.Link)
		case wire.HopLabel:
		default:
			return nil
		}
	}
	return links
}

// evictSharers removes the secondary LSPs whose channels an activated one takes.
func (e *Engine) evictSharers(now time.Time, l *lsp) {
	e.activated = append(e.activated[:0], l)
	for _, o := range slices.Clone(e.secondaries) {
		if o.state != StateRemoving && e.overlap(l, o) {
			e.fail(now, o, e.refuse(wire.HardPreempted, "the backup of LSP %q has taken its shared channel", l.name()))
		}
	}
	e.activated = e.activated[:0]
}

// Preemptable returns, by holding priority, the channels that LSPs have on their
// way out of a port. A channel that several share counts for the strongest.
func (e *Engine) Preemptable(port gmpls.InterfaceID) (held [gmpls.Priorities]gmpls.ChannelSet) {
	for c := range e.cfg.Resources.Booked(port, Outgoing).All() {
		priority := uint8(lowestPriority)
		users := e.users(port, Outgoing, c)
		for _, l := range users {
			priority = min(priority, l.path.holdingPriority())
		}
		if len(users) > 0 {
			held[priority] = held[priority].With(c)
		}
	}
	return held
}

// users returns the LSPs, but for those being removed, that have a channel in
// one direction of a port.
func (e *Engine) users(port gmpls.InterfaceID, d Direction, c gmpls.Channel) (users []*lsp) {
	holder, held := e.cfg.Resources.Holder(port, d, c)
	t := e.tunnels[holder.Key]
	if !held || t == nil {
		return nil
	}
	candidates := t.lsps
	if l := e.lsps[holder]; l != nil && l.path.protection.Secondary {
		candidates = e.secondaries
	}
	for _, l := range candidates {
		has := func(s side) bool { return s.port == port && s.directions&d != 0 && e.channels(l, s).Has(c) }
		if l.state != StateRemoving && (has(l.in) || has(l.out)) {
			users = append(users, l)
		}
	}
	return users
}

func (c *contents) holdingPriority() uint8 {
	if c.has&hasAttribute == 0 {
		return lowestPriority
	}
	return min(c.attribute.HoldingPriority, lowestPriority)
}

// preempt removes the LSPs that keep a stronger one off the channel that it must
// have, if that clears both its links (RFC 3209, section 4.7.3).
func (e *Engine) preempt(now time.Time, l *lsp, p *plan) bool {
	if !p.fixed || !p.allowed.Has(p.wanted) || l.path.has&hasAttribute == 0 || l.path.idle() || l.recovered {
		return false
	}
	var victims []*lsp
	for at, link := range [...]*Link{arrives: &p.in, leaves: &p.out} {
		cleared := link.ID == 0
		for _, c := range link.Components {
			if weaker, ok := e.weaker(l, c, place(at), p.wanted); ok && !cleared {
				victims, cleared = append(victims, weaker...), true
			}
		}
		if !cleared {
			return false
		}
	}
	for _, o := range victims {
		if o.state != StateRemoving {
			e.fail(now, o, e.refuse(wire.FlowPreempted, "LSP %q, of priority %d, has taken channel %d", l.name(), l.path.attribute.SetupPriority, p.wanted))
		}
	}
	return len(victims) > 0
}

// weaker returns those in an LSP's way on a component, if it may pre-empt them all.
func (e *Engine) weaker(l *lsp, c Component, at place, wanted gmpls.Channel) (inTheWay []*lsp, ok bool) {
	needed := e.channels(l, side{link: c.Port, channel: wanted, width: l.side(at).width}).Minus(e.shareable(l, c.Port, at))
	if c.Dark || !l.path.wholeFibre() && !c.Unavailable.Intersect(needed).IsEmpty() {
		return nil, false
	}
	for channel := range needed.All() {
		for _, d := range oneWays {
			if l.directionAt(at)&d != 0 {
				inTheWay = append(inTheWay, e.users(c.Port, d, channel)...)
			}
		}
	}
	return inTheWay, !slices.ContainsFunc(inTheWay, func(o *lsp) bool {
		return o.tunnel == l.tunnel || o.path.holdingPriority() <= l.path.attribute.SetupPriority
	})
}
