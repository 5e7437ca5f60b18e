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
	for _, l := range e.removing {
		for _, s := range [...]*side{&l.in, &l.out} {
			if !l.stuck && s.port == port && s.directions&d != 0 {
				set = set.Without(s.channel)
			}
		}
	}
	return set
}

// freeOn returns the channels that some lit component has free. An end with no
// link has all of them.
func (e *Engine) freeOn(link *Link, d Direction, taken occupancy) gmpls.ChannelSet {
	all := e.cfg.Grid.All()
	if link.ID == 0 {
		return all
	}
	var free gmpls.ChannelSet
	for _, c := range link.Components {
		if !c.Dark {
			free = free.Union(all.Minus(c.Unavailable).Minus(taken(c.Port, d)))
		}
	}
	return free
}

// usable returns the channels on which the LSP could pass this node.
func (e *Engine) usable(l *lsp, p *plan, taken occupancy) gmpls.ChannelSet {
	in, out := l.directions()
	return p.allowed.Intersect(e.freeOn(&p.in, in, taken)).Intersect(e.freeOn(&p.out, out, taken))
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
		if c, ok := usable.Lowest(); ok {
			return c, nil
		}
		return noChannel, nil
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
	case rival.routeBooked:
		r = e.lackOfChannel(l, p)
	default:
		// Two set-ups have crossed on the link, and the higher node id wins
		// (RFC 3471, section 4.2, and RFC 3473, section 3.2).
		r = e.refuse(wire.LabelAllocationFailure, "a set-up from the other side won channel %d on link %d", p.wanted, p.in.ID).at(rival.out.port)
		if e.cfg.Router < l.path.hop.Address {
			r.acceptable = e.cfg.Grid.All().Without(rival.out.channel)
			e.fail(now, rival, r)
			return e.chooseChannel(now, l, p)
		}
	}
	if !l.bidirectional() { // its label set held only the channel that was tried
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
	return l.role != Head && now.Before(e.abandoned[portChannel{p.in.Components[0].Port, p.wanted}])
}

// rival returns the live LSP that holds the wanted channel on the incoming port.
func (e *Engine) rival(l *lsp, p *plan) *lsp {
	if p.in.ID == 0 {
		return nil
	}
	in, _ := l.directions()
	for _, d := range [...]Direction{Incoming, Outgoing} {
		if holder, ok := e.cfg.Resources.Holder(p.in.Components[0].Port, d, p.wanted); ok && in&d != 0 {
			if rival := e.lsps[holder]; rival != nil && rival.state != StateWaiting && rival != l {
				return rival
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
	if !p.fixed {
		return e.refuse(wire.BadLabelSet, "none of the channels %s is free through the node", p.allowed)
	}
	if !p.allowed.Has(p.wanted) {
		return e.refuse(wire.BadLabelSet, "channel %d is not in the label set", p.wanted)
	}
	in, _ := l.directions()
	problem, link := wire.LabelAllocationFailure, p.out
	if !e.freeOn(&p.in, in, e.kept).Has(p.wanted) {
		problem, link = wire.UnacceptableLabel, p.in
	}
	if !l.bidirectional() {
		problem = wire.BadLabelSet
	}
	return e.refuse(problem, "channel %d is not free on link %d, which joins %s", p.wanted, link.ID, link.Remote.Router)
}
