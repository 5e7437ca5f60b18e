package rsvpte

import (
	"reflect"
	"time"

	"github.com/lightloom/lightloom/rsvpte/wire"
)

func (e *Engine) receivePath(now time.Time, p *contents) bool {
	id := p.owner(p.sender)
	if e.looped(p) {
		e.sendPathErr(now, p, e.refuse(wire.RoutingLoop, "the route passes this node twice"), 0)
		return true
	}
	if l := e.lsps[id]; l != nil {
		if e.keepRoute(l, p); e.refreshPath(now, l, p) {
			return true
		}
		e.tear(now, l, nil)
	} else if d, ok := e.departed.find(id); ok && d.covers(now, p) {
		if d.refusal != nil {
			e.sendPathErr(now, p, d.refusal, wire.PathStateRemoved)
		}
		return false
	}
	if p.deleting() { // there is nothing to delete here (RFC 3473, section 7.2.1)
		return false
	}
	if r := e.full(); r != nil {
		e.sendPathErr(now, p, r, wire.PathStateRemoved)
		return true
	}
	l := &lsp{id: id, role: Transit, born: now, path: p, recovered: !p.recovery.IsZero(), across: e.crossingOf(p)}
	if l.returned = e.departed.tunnels[id.Key] > 0; id.Key.Tail == e.cfg.Router {
		l.role = Tail
	}
	l.due[pathExpiry] = now.Add(lifetime(p.refresh))
	e.add(l)
	e.start(now, l)
	return true
}

// refreshPath reports false for a Path that moves the LSP to another link,
// channel or packet rate. It does not ask Resources, so a link may go dark under an LSP.
func (e *Engine) refreshPath(now time.Time, l *lsp, p *contents) bool {
	was, onward := l.path, l.routeOnward()
	if p.idle() && !was.idle() || was.deleting() && !p.deleting() { // it has been overtaken
		return true
	}
	if l.state != StateWaiting {
		s, r := e.follow(p, l.in.link)
		if r == nil && e.cfg.Packets {
			r = e.checkPacketPath(p)
		}
		if r != nil {
			e.sendPathErr(now, p, r, 0)
			return true
		}
		if e.moves(l, p, s) {
			return false
		}
		if s.exit != 0 && (len(s.onward) == 0 || nodeOf(s.onward[0]) == l.out.remote.Router) {
			l.onward = s.onward
		}
	}
	e.arm(l, pathExpiry, now.Add(lifetime(p.refresh)))
	if p.terms != was.terms {
		e.change(now, l, p)
		return true
	}
	if l.path = p; p.again && !l.due[resvRefresh].IsZero() {
		return true
	}
	if l.out.link != 0 && !reflect.DeepEqual(p.onward(l.routeOnward()), was.onward(onward)) { // RFC 2205, section 2.3
		e.sendPath(now, l)
	}
	// The sender may have lost our answer, or all its state.
	if l.state == StateUp && !l.owed {
		e.sendResv(now, l)
		e.repeatFaults(now, l)
	} else if l.announced && l.state != StateUp {
		e.announce(now, l)
	}
	return true
}

func (e *Engine) moves(l *lsp, p *contents, s step) bool {
	was, _ := l.path.dataLink()
	is, _ := p.dataLink()
	exit, upstream := l.out.link, l.path.upstream
	if l.role == Tail {
		exit = l.out.port
	}
	if l.path.open && !p.open && l.bidirectional() {
		upstream = e.label(l, l.in)
	}
	switch {
	case is != was || p.upstream != upstream || s.exit != 0 && s.exit != exit || p.wholeFibre() != l.path.wholeFibre() || p.width() != l.path.width():
		return true
	case e.cfg.Packets && p.rate() != l.path.rate(): // it has to be admitted again
		return true
	case p.open:
		return false
	}
	return l.out.channel == noChannel || s.regenerate != l.regenerated || s.regenerate && !s.label.IsZero() && s.label != e.label(l, l.out)
}

// passed appends the objects between the label set and the sender that go on as
// they came, in the order of RFC 4872, section 17.
func (c *contents) passed(objects []wire.Object) []wire.Object {
	if c.has&hasAttribute != 0 {
		objects = append(objects, c.attribute)
	}
	if c.notify != 0 {
		objects = append(objects, wire.NotifyRequest{Node: c.notify})
	}
	if c.admin != 0 {
		objects = append(objects, c.admin)
	}
	if c.association != (wire.Association{}) {
		objects = append(objects, c.association)
	}
	if len(c.primary) > 0 {
		objects = append(objects, c.primary)
	}
	if c.reverse != nil {
		objects = append(objects, c.reverse)
	}
	return append(objects, c.forward...)
}

// onward returns what a Path with a given route ahead of it decides of the next one.
func (c *contents) onward(route wire.ExplicitRoute) []wire.Object {
	return c.passed([]wire.Object{route, c.tspec, c.adspec, c.record})
}

// sendPath sends a Path, and sets the time of the next: soon if a Resv is overdue.
func (e *Engine) sendPath(now time.Time, l *lsp) {
	if !l.held {
		e.send(now, l.out.remote.Router, e.path(l))
		e.armPath(now, l)
	}
}

func (e *Engine) armPath(now time.Time, l *lsp) {
	if !l.unanswered.IsZero() && now.Sub(l.unanswered) < e.cfg.SetupTimeout {
		l.backoff = e.longer(l.backoff)
		e.arm(l, pathRefresh, now.Add(l.backoff))
	} else {
		e.arm(l, pathRefresh, e.nextRefresh(now))
	}
}

func (e *Engine) path(l *lsp) wire.Path {
	p, label := l.path, e.label(l, l.out)
	objects := append(make([]wire.Object, 0, 16+len(p.forward)), p.session, e.downstreamHop(l), wire.TimeValues{Refresh: e.cfg.Refresh})
	if route := l.routeOnward(); len(route) > 0 {
		objects = append(objects, route)
	}
	if excluded := e.excludedOnward(l); len(excluded) > 0 {
		objects = append(objects, excluded)
	}
	if objects = append(objects, p.request); p.protection != (wire.Protection{}) {
		objects = append(objects, p.protection)
	}
	if !p.wholeFibre() {
		for _, set := range e.ruler(l.out.width).write(l.offered) {
			objects = append(objects, set)
		}
	}
	if objects = append(p.passed(objects), p.sender, l.tspec()); p.adspec != nil {
		objects = append(objects, p.adspec)
	}
	if p.record != nil {
		objects = append(objects, e.record(l, p.record))
	}
	if p.open {
		label = wire.UnassignedLabel()
	}
	if l.reminding {
		objects = append(objects, wire.RecoveryLabel{Value: e.farLabel(l, l.out)})
	} else if !p.open || !l.bidirectional() {
		objects = append(objects, wire.SuggestedLabel{Value: label})
	}
	if l.bidirectional() {
		objects = append(objects, wire.UpstreamLabel{Value: label})
	}
	return wire.Path{Body: body(objects)}
}

// routeOnward adds the egress port that the tail chose, so that it takes the same
// one if it has to recreate its state.
func (l *lsp) routeOnward() wire.ExplicitRoute {
	n := len(l.onward)
	if l.egress == 0 || l.path.open || n == 0 || l.onward[n-1] != wire.Subobject(wire.Prefix{Address: l.id.Key.Tail, Bits: 32}) {
		return l.onward
	}
	return appendTail(l.onward[:n-1:n-1], l.id.Key.Tail, l.egress)
}

// downstreamHop names the component that this node chose (RFC 4201, section 2.3).
func (e *Engine) downstreamHop(l *lsp) wire.Hop {
	return wire.Hop{
		Address: e.cfg.Router, Handle: uint32(l.out.port),
		TLVs: []wire.TLV{wire.InterfaceIndex{Router: e.cfg.Router, Interface: l.out.port}},
	}
}

// replyHop echoes a hop's handle and data link (RFC 3473, section 8.1.2).
func (e *Engine) replyHop(h wire.Hop) wire.Hop {
	h.Address = e.cfg.Router
	return h
}
