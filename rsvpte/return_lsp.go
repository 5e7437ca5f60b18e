package rsvpte

import (
	"time"

	"github.com/lightloom/lightloom/rsvpte/wire"
)

// A return LSP is the reverse LSP of RFC 7551's single-sided provisioning. It has
// the forward LSP's ids, so that a tail which has restarted signals the same one.

// returning reports whether a Path is that of a return LSP.
func (c *contents) returning() bool {
	return c.association.Type == wire.AssociationSingleSided && c.association.Source != c.sender.Head
}

// askReturn completes the Path of a head end, once that has its port.
func (e *Engine) askReturn(l *lsp) {
	if l.role == Head && len(l.origin.back.Hops) > 0 {
		l.path.association = wire.Association{Type: wire.AssociationSingleSided, ID: uint16(l.id.Key.Tunnel), Source: e.cfg.Router}
		l.path.reverse = wire.ReverseLSP{explicitRoute(l.origin.back, false, l.in.port)}
	}
}

// startReturn has a tail set up the return LSP, if the Path asks for one.
func (e *Engine) startReturn(now time.Time, l *lsp) *refusal {
	if l.role != Tail || l.path.reverse == nil || l.path.association.Type != wire.AssociationSingleSided {
		return nil
	}
	key := l.id.Key
	key.Head, key.Tail = key.Tail, key.Head
	id := Owner{key, l.id.LSP}
	route, _ := wire.Find[wire.ExplicitRoute](wire.Path{Body: body(l.path.reverse)})
	if l.bidirectional() || e.lsps[id] != nil || e.full() != nil {
		return e.refuse(wire.ReverseLSPFailure, "the node cannot add this return LSP")
	}
	p := l.path
	l.back = e.attempt(now, id, &origin{leg: leg{key, Leg(id.LSP)}, ingress: l.out.port, started: now, forward: l}, contents{
		has: p.has & hasAttribute, session: id.session(), route: route, request: p.request, labels: e.cfg.Grid.All(),
		attribute: p.attribute, tspec: p.tspec, record: wire.RecordRoute{}, association: p.association,
	})
	l.back.recovered = l.recovered
	return e.admit(now, l.back)
}

// failForward ends the LSP whose return LSP has failed. A cause that another
// route or channel could mend is passed on as it is.
func (e *Engine) failForward(now time.Time, forward *lsp, r *refusal) {
	if forward.state == StateRemoving {
		return
	}
	passed := &refusal{Failure: r.Failure}
	if passed.Reason = "on the way back, " + r.Reason; r.Cause == TimedOut || r.Cause == Refused {
		passed.Problem = wire.ReverseLSPFailure
	}
	forward.back = nil
	e.fail(now, forward, passed)
}
