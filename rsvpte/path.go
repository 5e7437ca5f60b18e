package rsvpte

import (
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

func (e *Engine) receivePath(now time.Time, p *contents) bool {
	id := p.owner(p.sender)
	if e.looped(p) {
		e.sendPathErr(p, e.refuse(wire.RoutingLoop, "the route passes this node twice"), 0)
		return true
	}
	if l := e.lsps[id]; l != nil {
		if e.refreshPath(now, l, p) {
			return true
		}
		e.tear(now, l, nil)
	} else if d, ok := e.departed.find(id); ok && d.covers(now, p) {
		if d.refusal != nil {
			e.sendPathErr(p, d.refusal, wire.PathStateRemoved)
		}
		return false
	}
	if r := e.full(); r != nil {
		e.sendPathErr(p, r, wire.PathStateRemoved)
		return true
	}
	l := &lsp{id: id, role: Transit, born: now, path: p}
	if id.Key.Tail == e.cfg.Router {
		l.role = Tail
	}
	l.due[pathExpiry] = now.Add(lifetime(p.refresh))
	e.lsps[id] = l
	e.start(now, l)
	return true
}

// refreshPath reports false for a Path that moves the LSP to another link or
// channel. It does not ask Resources, so a link may go dark under an LSP.
func (e *Engine) refreshPath(now time.Time, l *lsp, p *contents) bool {
	if l.state != StateWaiting {
		was, _ := l.path.dataLink()
		is, _ := p.dataLink()
		s, r := e.follow(p, l.in.link)
		if r != nil {
			e.sendPathErr(p, r, 0)
			return true
		}
		exit := l.out.link
		if l.role == Tail {
			exit = l.out.port
		}
		if is != was || p.upstream != l.path.upstream || s.exit != 0 && s.exit != exit {
			return false
		}
		if s.regenerate != l.regenerated || s.regenerate && !s.label.IsZero() && s.label != e.cfg.Grid.Label(l.out.channel) {
			return false
		}
		l.onward = s.onward
	}
	l.path = p
	e.arm(l, pathExpiry, now.Add(lifetime(p.refresh)))
	// The sender may have lost our answer, or all its state.
	if l.state == StateUp {
		e.sendResv(now, l)
	} else if l.announced {
		e.announce(l)
	}
	return true
}

// sendPath sends a Path, and sets the time of the next: soon if a Resv is overdue.
func (e *Engine) sendPath(now time.Time, l *lsp) {
	p, label := l.path, e.cfg.Grid.Label(l.out.channel)
	objects := append(make([]wire.Object, 0, 12+len(p.forward)), p.session, e.downstreamHop(l), wire.TimeValues{Refresh: e.cfg.Refresh})
	if route := l.routeOnward(); len(route) > 0 {
		objects = append(objects, route)
	}
	objects = append(objects, p.request)
	for _, set := range labelSets(e.cfg.Grid, l.offered) {
		objects = append(objects, set)
	}
	if p.has&hasAttribute != 0 {
		objects = append(objects, p.attribute)
	}
	objects = append(append(objects, p.forward...), p.sender, p.tspec)
	if p.adspec != nil {
		objects = append(objects, p.adspec)
	}
	if p.record != nil {
		objects = append(objects, e.record(l, p.record))
	}
	objects = append(objects, wire.SuggestedLabel{Value: label})
	if l.bidirectional() {
		objects = append(objects, wire.UpstreamLabel{Value: label})
	}
	e.send(l.out.remote.Router, wire.Path{Body: body(objects)})

	if !l.unanswered.IsZero() && now.Sub(l.unanswered) < e.cfg.SetupTimeout {
		e.arm(l, pathRefresh, e.nextRetry(now, l))
	} else {
		e.arm(l, pathRefresh, e.nextRefresh(now))
	}
}

// routeOnward adds the egress port that the tail chose, so that it takes the same
// one if it has to recreate its state.
func (l *lsp) routeOnward() wire.ExplicitRoute {
	n := len(l.onward)
	if l.egress == 0 || n == 0 || l.onward[n-1] != wire.Subobject(wire.Prefix{Address: l.id.Key.Tail, Bits: 32}) {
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

// Resync refreshes at once, and until they are answered, the LSPs that leave
// towards a neighbour. Call it when the neighbour may have restarted.
func (e *Engine) Resync(now time.Time, neighbour gmpls.RouterID) {
	for _, l := range e.sorted(func(l *lsp) bool { return l.out.link != 0 && l.out.remote.Router == neighbour }) {
		l.unanswered, l.backoff = now, 0
		e.sendPath(now, l)
	}
}
