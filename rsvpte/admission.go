package rsvpte

import (
	"cmp"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// plan is where an LSP would run through this node.
type plan struct {
	step
	// in and out have no components where the LSP starts or ends here. Otherwise
	// in has the one that the upstream node chose.
	in, out Link
	// allowed holds the channels that the label set and the route leave.
	allowed gmpls.ChannelSet
	// wanted is the upstream or else the suggested label's channel, or none.
	wanted gmpls.Channel
	// fixed is set if no other channel will do.
	fixed bool
	// next is set at a regenerator. It then has out, and the channels for that.
	next *plan
}

const noChannel gmpls.Channel = -1

func (e *Engine) full() *refusal {
	if len(e.lsps)+len(e.removing) < e.cfg.MaxLSPs {
		return nil
	}
	return e.refuse(limitProblem, "the node is at its limit of %d LSPs", e.cfg.MaxLSPs)
}

// start admits an LSP that holds nothing yet, or fails it.
func (e *Engine) start(now time.Time, l *lsp) {
	if !e.expand(now, l) {
		return
	}
	if r := e.admit(now, l); r != nil && !e.crankBack(now, l, r) {
		// The head end of an open LSP knows no route, so it is told which link to keep off.
		if remote, _ := l.path.dataLink(); l.path.open && r.Port == 0 {
			_, arrival, _ := e.cfg.Resources.Facing(remote)
			r.Port = arrival.Port
		}
		e.fail(now, l, r)
	}
}

// admit books an LSP's resources and sends it on, or has it wait. It does not
// go on before an earlier LSP's cross-connects are gone, so whatever node has a
// Path knows that the channel is clean all the way from the head end.
func (e *Engine) admit(now time.Time, l *lsp) *refusal {
	p, r := e.plan(l)
	if r != nil {
		return r
	}
	in, out, r := e.chooseChannels(now, l, &p)
	if r != nil || l.state == StateRemoving {
		return r
	}
	if e.crossed(now, l, &p) {
		e.remove(now, l)
		return nil
	}
	booked := false
	if in != noChannel && out != noChannel || l.path.open {
		if booked, r = e.book(l, &p, in, out); r != nil {
			return r
		}
	}
	if !booked {
		if l.state != StateWaiting {
			l.state, e.waiting = StateWaiting, append(e.waiting, l)
		}
		e.schedule(l)
		return nil
	}
	e.stopWaiting(l)
	l.state, l.onward, l.routeBooked = StateSettingUp, p.onward, l.role == Tail
	if l.role == Head && l.origin.firstPath.IsZero() {
		l.origin.firstPath = now
	}
	if l.path.protection.Secondary {
		e.secondaries = append(e.secondaries, l)
	}
	e.inherited.meet(now, l.in.remote.Router)
	e.clearInherited(now, l)
	e.watch(now, l)
	e.retractFaults(now, l)
	e.askReturn(l)
	if r := e.startReturn(now, l); r != nil {
		return r
	}
	if l.role != Tail {
		l.unanswered = now
		e.sendPath(now, l)
	}
	e.advance(now, l)
	return nil
}

// watch has Hellos go to an LSP's neighbours.
func (e *Engine) watch(now time.Time, l *lsp) {
	for _, neighbour := range [...]gmpls.RouterID{l.path.hop.Address, l.out.remote.Router} {
		if neighbour != 0 {
			e.hop.Watch(now, neighbour)
			l.watching = append(l.watching, neighbour)
		}
	}
}

func (e *Engine) stopWaiting(l *lsp) {
	if l.state == StateWaiting {
		e.waiting = slices.DeleteFunc(e.waiting, func(w *lsp) bool { return w == l })
		l.due[admission] = time.Time{}
	}
}

// wake gives the waiting LSPs another try once something has been freed.
func (e *Engine) wake(now time.Time) {
	for e.freed {
		e.freed = false
		for _, l := range slices.Clone(e.waiting) {
			if l.state == StateWaiting {
				e.start(now, l)
			}
		}
	}
}

func (e *Engine) plan(l *lsp) (p plan, r *refusal) {
	l.in.width, l.out.width = l.path.width(), l.path.width()
	if l.role != Head {
		if r = e.checkRecovery(l.path); r != nil {
			return p, r
		}
		if p.in, r = e.arrival(l.path); r != nil {
			return p, r
		}
	}
	if p.step, r = e.follow(l.path, p.in.ID); r != nil {
		return p, r
	}
	if l.role != Tail && p.exit == 0 {
		if r = e.steer(l, &p); r != nil {
			return p, r
		}
	}
	if l.role != Tail {
		if p.out, r = e.departure(&p.step); r != nil {
			return p, r
		}
	}
	if r = cmp.Or(e.checkEntry(l, p.out), e.checkExclusions(l.path, p.out)); r != nil {
		return p, r
	}
	if p.regenerate {
		if b, ok := e.cfg.Grid.Block(p.label); ok {
			l.out.width = b.Width
		}
		p.next = e.split(&p)
		if r = e.constrainByRoute(p.next, e.ruler(l.out.width)); r != nil {
			return p, r
		}
	}
	if r = e.constrain(&p, l.path); r == nil && e.cfg.Packets {
		r = e.planPackets(l, &p)
	}
	return p, r
}

// dataLink returns the upstream node's name for the port (RFC 4201, section 2.3).
func (c *contents) dataLink() (port gmpls.LinkID, ok bool) {
	for _, tlv := range c.hop.TLVs {
		if index, is := tlv.(wire.InterfaceIndex); is {
			if ok && port != gmpls.LinkID(index) {
				return port, false
			}
			port, ok = gmpls.LinkID(index), true
		}
	}
	return port, ok
}

// arrival finds the component on which a Path asks for a label (RFC 3477,
// section 4.1, and RFC 3473, section 2.1.1).
func (e *Engine) arrival(p *contents) (Link, *refusal) {
	remote, named := p.dataLink()
	link, component, known := e.cfg.Resources.Facing(remote)
	switch r := e.checkSwitching(p); {
	case r != nil:
		return link, r
	case !named:
		return link, e.refuse(wire.UnknownInterfaceIndex, "the Path does not name one unnumbered data link")
	case !known:
		return link, e.refuse(wire.UnknownInterfaceIndex, "no link is known to come from %s", remote).forNow()
	case component.Dark:
		return link, e.refuse(wire.NoRoute, "the link from %s is down", remote).at(component.Port).forNow()
	}
	if len(link.Components) > 1 {
		link.Components = []Component{component}
	}
	return link, nil
}

func (e *Engine) checkSwitching(p *contents) *refusal {
	switch {
	case e.cfg.Packets:
		return e.checkPacketPath(p)
	case p.request.Encoding != gmpls.EncodingLambda && (p.request.Encoding != gmpls.EncodingFibre || !p.wholeFibre()):
		return e.refuse(wire.UnsupportedEncoding, "LSP encoding %d is neither lambda nor, with fibre switching, fibre", p.request.Encoding)
	case !p.request.Switching.IsLambda() && !p.wholeFibre():
		return e.refuse(wire.BadSwitchingType, "the node switches wavelengths and fibres, not %s", p.request.Switching)
	case p.width() > 1 && !e.cfg.Grid.Flexible:
		return e.refuse(wire.BadSwitchingType, "the node has a fixed grid, and no slots of %d slices", p.width())
	}
	return nil
}

func (e *Engine) departure(s *step) (Link, *refusal) {
	link, ok := e.cfg.Resources.Link(s.exit)
	if !ok {
		return link, e.refuse(wire.BadStrictNode, "the node has no link %d", s.exit).forNow()
	}
	if len(s.onward) > 0 {
		if named, loose := names(s.onward[0], link.Remote.Router); loose && !named {
			s.onward = append(wire.ExplicitRoute{wire.Prefix{Address: link.Remote.Router, Bits: 32}}, s.onward...)
		} else if !named {
			return link, e.refuse(wire.BadStrictNode, "link %d leads to %s, which is not next on the route", s.exit, link.Remote.Router)
		}
	}
	if !slices.ContainsFunc(link.Components, func(c Component) bool { return !c.Dark }) {
		return link, e.refuse(wire.NoRoute, "link %d to %s is down", s.exit, link.Remote.Router).forNow()
	}
	return link, nil
}

// constrain applies the Path's labels to a plan.
func (e *Engine) constrain(p *plan, path *contents) *refusal {
	grid := e.ruler(path.width())
	if path.wholeFibre() {
		p.allowed, p.wanted, p.fixed = gmpls.Channels(0), 0, true
		return nil
	}
	p.allowed, p.wanted = path.labels, noChannel
	if c, ok := grid.channel(cmp.Or(path.recovery, path.suggested)); ok {
		p.wanted = c
	}
	if !path.upstream.IsZero() && !path.open {
		c, ok := grid.channel(path.upstream)
		if !ok {
			return e.refuse(wire.UnacceptableLabel, "the upstream label %s is not on the grid of %s", path.upstream, grid)
		}
		p.wanted, p.fixed = c, true
	}
	return e.constrainByRoute(p, grid)
}

func (e *Engine) constrainByRoute(p *plan, grid ruler) *refusal {
	if !p.label.IsZero() {
		c, ok := grid.channel(p.label)
		if !ok {
			return e.refuse(wire.BadExplicitRoute, "the route's label %s is not on the grid of %s", p.label, grid)
		}
		if p.fixed && c != p.wanted {
			return e.refuse(wire.BadExplicitRoute, "the node cannot convert channel %d to %d without a regenerator", p.wanted, c)
		}
		p.allowed, p.wanted, p.fixed = p.allowed.Intersect(gmpls.Channels(c)), c, true
	}
	return nil
}
