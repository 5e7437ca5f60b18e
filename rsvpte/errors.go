package rsvpte

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// fail ends an LSP for a cause found at this node, and tells both ways.
func (e *Engine) fail(now time.Time, l *lsp, r *refusal) {
	e.sendPathTear(now, l, nil)
	switch {
	case l.role == Head:
		if r.Cause == TimedOut {
			e.purge(now, l)
		}
		e.giveUp(now, l, r)
	case r.passing:
		e.sendPathErr(now, l.path, r, 0)
		e.remove(now, l)
	default:
		e.sendPathErr(now, l.path, r, wire.PathStateRemoved)
		e.depart(now, l, r)
		e.remove(now, l)
	}
}

// giveUp ends a head end's attempt, and with it the request unless another can follow.
func (e *Engine) giveUp(now time.Time, l *lsp, r *refusal) {
	e.depart(now, l, nil)
	if e.retry(now, l, r) {
		return
	}
	if l.state == StateUp {
		e.emit(l, Down{l.id.Key, l.name(), r.Failure, l.origin.leg.Leg})
	} else {
		e.emit(l, Failed{l.id.Key, l.name(), r.Failure, l.origin.leg.Leg})
	}
	if e.remove(now, l); l.origin.forward != nil {
		e.failForward(now, l.origin.forward, r)
	}
}

func (e *Engine) sendPathErr(now time.Time, p *contents, r *refusal, flags wire.ErrorFlags) {
	objects := []wire.Object{p.session, r.errorSpec(flags)}
	for _, set := range e.ruler(p.width()).write(r.acceptable) {
		objects = append(objects, wire.AcceptableLabelSet(set))
	}
	e.send(now, p.hop.Address, wire.PathErr{Body: body(append(objects, p.sender, p.tspec))})
}

func (e *Engine) sendResvErr(now time.Time, c *contents, f flow, r *refusal) {
	objects := []wire.Object{c.session, e.replyHop(c.hop), r.errorSpec(0), c.style}
	if f.spec != nil {
		objects = append(objects, f.spec)
	}
	e.send(now, c.hop.Address, wire.ResvErr{Body: body(append(objects, f.filter))})
}

// reject answers a Path or a Resv that could not be read, with its own objects.
// No state changes. Other messages get no answer, lest errors breed errors.
func (e *Engine) reject(now time.Time, m wire.Message, r *refusal) {
	hop, ok := wire.Find[wire.Hop](m)
	objects := pick(nil, m, wire.ClassSession)
	if !ok || len(objects) != 1 {
		return
	}
	switch m.Type() {
	case wire.TypePath:
		objects = pick(append(objects, r.errorSpec(0)), m, wire.ClassSenderTemplate, wire.ClassSenderTSpec)
		e.send(now, hop.Address, wire.PathErr{Body: body(objects)})
	case wire.TypeResv:
		objects = pick(append(objects, e.replyHop(hop), r.errorSpec(0)), m, wire.ClassStyle, wire.ClassFlowSpec, wire.ClassFilterSpec)
		e.send(now, hop.Address, wire.ResvErr{Body: body(objects)})
	}
}

func (e *Engine) receivePathErr(now time.Time, c *contents) bool {
	l := e.lsps[c.owner(c.sender)]
	// Taken from any node, it would circle for ever once a Path has named a wrong hop.
	if l == nil || !l.goesTo(c.from) {
		return false
	}
	problem := c.err.Problem
	if problem == wire.RouteBooked {
		e.receiveAnnouncement(now, l, c)
		return true
	}
	r, removed := &refusal{Failure: failureOf(c.err), acceptable: c.labels}, c.err.Flags&wire.PathStateRemoved != 0
	if e.noteOffer(now, l, r); removed && e.crankBack(now, l, r) {
		return true
	}
	if l.role != Head {
		e.send(now, l.path.hop.Address, wire.PathErr{Body: body(l.relayedErr(c.message))})
	}
	switch {
	case removed && l.role == Head:
		e.giveUp(now, l, r)
	case removed: // RFC 3473, section 4.4
		if l.regenerated {
			r.acceptable = gmpls.ChannelSet{}
		}
		e.depart(now, l, r)
		e.remove(now, l)
	case problem.Code == wire.CodeNotify:
		if problem == wire.LSPLocallyFailed || problem == wire.LSPRecovered {
			e.noteLight(now, l, r.Failure)
		}
	case l.role == Head && l.state != StateUp && !l.recovered:
		e.fail(now, l, r)
	case c.err.Node == l.out.remote.Router && l.unanswered.IsZero():
		// The next node has lost its state and cannot take it back yet.
		l.unanswered = now
		e.armPath(now, l)
	}
	return true
}

// receiveResvErr passes the error on towards the tail. It changes no state
// (RFC 2205, section 3.1.8): a node that cannot go on says so in a PathTear.
func (e *Engine) receiveResvErr(now time.Time, c *contents) bool {
	if len(c.flows) == 0 {
		return false
	}
	l := e.lsps[c.owner(wire.SenderTemplate(c.flows[0].filter))]
	if l == nil || !l.comesFrom(c.hop.Address) {
		return false
	}
	if l.out.link != 0 {
		objects := relayed(c.message)
		for i, o := range objects {
			if _, ok := o.(wire.Hop); ok {
				objects[i] = e.downstreamHop(l)
			}
		}
		e.send(now, l.out.remote.Router, wire.ResvErr{Body: body(objects)})
	}
	return true
}

// relayed returns a message's objects but for the unknown ones that go no further.
func relayed(m wire.Message) []wire.Object {
	return slices.DeleteFunc(slices.Clone(m.Contents().Objects), func(o wire.Object) bool {
		u, ok := o.(wire.Unknown)
		return ok && u.Class.IfUnknown() == wire.Ignore
	})
}
