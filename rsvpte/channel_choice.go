package rsvpte

import (
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// occupancy says which channels of a port cannot be had.
type occupancy func(gmpls.InterfaceID, Direction) gmpls.ChannelSet

func (e *Engine) booked(port gmpls.InterfaceID, d Direction) gmpls.ChannelSet {
	return e.cfg.Resources.Booked(port, d)
}

// kept leaves out the channels that only wait for a disconnect in flight.
func (e *Engine) kept(port gmpls.InterfaceID, d Direction) gmpls.ChannelSet {
	if d == Both {
		return e.kept(port, Incoming).Union(e.kept(port, Outgoing))
	}
	set := e.booked(port, d)
	for c := range set.All() {
		if holder, _ := e.cfg.Resources.Holder(port, d, c); e.tunnels[holder.Key] != nil && !e.tunnels[holder.Key].stuck() && len(e.users(port, d, c)) == 0 {
			set = set.Without(c)
		}
	}
	return set
}

// freeAt returns the channels that an LSP could have on a component. A whole
// fibre counts as channel 0.
func (e *Engine) freeAt(l *lsp, c Component, at place, taken occupancy) gmpls.ChannelSet {
	others, width := taken(c.Port, l.directionAt(at)), l.side(at).width
	// Two blocks cannot both be cross-connected if they overlap in part.
	whole := width > 1 && !l.path.protection.Secondary
	if !others.IsEmpty() && !whole {
		others = others.Minus(e.shareable(l, c.Port, at))
	}
	switch {
	case c.Dark || l.path.wholeFibre() && !others.IsEmpty():
		return gmpls.ChannelSet{}
	case l.path.wholeFibre():
		return gmpls.Channels(0)
	}
	free := e.cfg.Grid.All().Minus(c.Unavailable).Minus(others).Starts(width)
	for _, o := range l.tunnel.lsps {
		if whole && l.canJoin(o, c.Port, at) && o.side(at).channel != noChannel {
			free = free.With(o.side(at).channel)
		}
	}
	return free
}

// freeOn returns the channels that some component has free. An end with no link
// has all of them.
func (e *Engine) freeOn(l *lsp, link *Link, at place, taken occupancy) (free gmpls.ChannelSet) {
	if link.ID == 0 {
		return e.cfg.Grid.All()
	}
	for _, c := range link.Components {
		free = free.Union(e.freeAt(l, c, at, taken))
	}
	return free
}

// usable returns the channels on which the LSP could pass this node.
func (e *Engine) usable(l *lsp, p *plan, taken occupancy) gmpls.ChannelSet {
	return p.allowed.Intersect(e.freeOn(l, &p.in, arrives, taken)).Intersect(e.freeOn(l, &p.out, leaves, taken))
}

// chooseChannel returns a channel that is free now, or noChannel to wait.
func (e *Engine) chooseChannel(now time.Time, l *lsp, p *plan) (gmpls.Channel, *refusal) {
	usable := e.usable(l, p, e.booked)
	if usable.Has(p.wanted) {
		return p.wanted, nil
	}
	soon := e.usable(l, p, e.kept)
	if soon.Has(p.wanted) {
		return noChannel, nil
	}
	if !p.fixed && !soon.IsEmpty() {
		c := noChannel
		for c = range e.offeredOf(now, p.out.ID, usable).All() {
			if !e.picksFromTop(l, p) {
				break
			}
		}
		return c, nil
	}
	if e.preempt(now, l, p) {
		return e.chooseChannel(now, l, p)
	}
	var r *refusal
	switch rival := e.rival(l, p); {
	case rival == nil:
		r = e.lackOfChannel(l, p)
	case rival.in.port == p.in.Components[0].Port:
		if e.awaitTear(now, l, rival) {
			return noChannel, nil
		}
		r = e.lackOfChannel(l, p)
	case rival.routeBooked || rival.tunnel == l.tunnel:
		r = e.lackOfChannel(l, p)
	default:
		// Two set-ups have crossed on the link, and the higher node id wins
		// (RFC 3471, section 4.2, and RFC 3473, section 3.2).
		r = e.refuse(wire.LabelAllocationFailure, "a set-up from the other side won channel %d on link %d", p.wanted, p.in.ID).at(rival.out.port)
		if e.cfg.Router < l.path.hop.Address {
			r.acceptable = e.cfg.Grid.All().Minus(e.channels(rival, rival.out))
			e.fail(now, rival, r)
			return e.chooseChannel(now, l, p)
		}
	}
	if e.cfg.Packets || !l.bidirectional() && !l.path.wholeFibre() { // its label set held only the channel that was tried
		p.allowed = e.cfg.Grid.All()
	}
	r.acceptable = e.usable(l, p, e.kept)
	return noChannel, r
}

type portChannel struct {
	port    gmpls.InterfaceID
	channel gmpls.Channel
}

// crossed reports whether a Path may have passed, on the link, one that this
// node has since given up. If its sender gave up too, each end would admit the
// other's dead LSP and the two tails' clients would meet. So the Path is dropped:
// a sender that still wants the channel repeats it.
func (e *Engine) crossed(now time.Time, l *lsp, p *plan) bool {
	for c := range e.channels(l, side{link: p.in.ID, channel: p.wanted, width: l.in.width}).All() {
		if now.Before(e.abandoned[portChannel{p.in.Components[0].Port, c}]) {
			return true
		}
	}
	return false
}

// rival returns the live LSP that holds the wanted channel on the incoming port.
func (e *Engine) rival(l *lsp, p *plan) *lsp {
	if p.in.ID == 0 {
		return nil
	}
	in, _ := l.directions()
	port := p.in.Components[0].Port
	for c := range e.channels(l, side{link: p.in.ID, channel: p.wanted, width: l.in.width}).Minus(e.shareable(l, port, arrives)).All() {
		for _, d := range oneWays {
			if holder, ok := e.cfg.Resources.Holder(port, d, c); ok && in&d != 0 {
				if rival := e.lsps[holder]; rival != nil && rival.state != StateWaiting && rival != l {
					return rival
				}
			}
		}
	}
	return nil
}

// awaitTear reports whether to wait for the PathTear of an LSP whose channel the
// upstream node has given to another. That PathTear is late or lost, and a Resv
// makes the node repeat it. A node that has merely restarted sends none.
func (e *Engine) awaitTear(now time.Time, l, rival *lsp) bool {
	const probes = 4
	if now.Sub(l.born) >= probes*e.cfg.Retry {
		return false
	}
	if l.due[admission].IsZero() {
		l.due[admission] = now.Add(e.cfg.Retry)
		if rival.state == StateUp {
			e.sendResv(now, rival)
		}
	}
	return true
}

// lackOfChannel picks the error by RFC 3473, sections 2.6.1 and 3.1.
func (e *Engine) lackOfChannel(l *lsp, p *plan) *refusal {
	if l.path.wholeFibre() {
		return e.refuse(wire.LabelAllocationFailure, "a fibre of the route is in use")
	}
	if !p.fixed {
		return e.refuse(wire.BadLabelSet, "none of the channels %s is free through the node", p.allowed)
	}
	if !p.allowed.Has(p.wanted) {
		return e.refuse(wire.BadLabelSet, "channel %d is not in the label set", p.wanted)
	}
	problem, link := wire.LabelAllocationFailure, p.out
	if !e.freeOn(l, &p.in, arrives, e.kept).Has(p.wanted) {
		problem, link = wire.UnacceptableLabel, p.in
	}
	if !l.bidirectional() {
		problem = wire.BadLabelSet
	}
	return e.refuse(problem, "channel %d is not free on link %d, which joins %s", p.wanted, link.ID, link.Remote.Router)
}
