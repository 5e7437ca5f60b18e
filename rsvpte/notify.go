package rsvpte

import (
	"time"

	"github.com/lightloom/lightloom/rsvpte/wire"
)

// notify sends a Notify upstream, if the Path asks for that (RFC 3473, section 4.3.2).
func (e *Engine) notify(now time.Time, l *lsp, r *refusal) {
	if p := l.path; p.notify != 0 && p.notify != e.cfg.Router {
		e.send(now, p.notify, wire.Notify{Body: body([]wire.Object{r.errorSpec(0), p.session, p.sender, p.tspec})})
	}
}

// purge has a head end tell each node of a route directly that an LSP is deleted.
// A PathTear stops at a node whose controller is down, and those beyond it would
// keep their channels, and the tail its client's port, until that one is back.
func (e *Engine) purge(now time.Time, l *lsp) {
	if l.resv == nil {
		return
	}
	p := l.path
	for _, node := range e.recordedRoute(l).Routers()[min(2, len(e.recordedRoute(l).Hops)+1):] {
		e.send(now, node, wire.Notify{Body: body([]wire.Object{wire.ErrorSpec{Node: e.cfg.Router}, p.session, wire.AdminDeleting, p.sender, p.tspec})})
	}
}

// receiveNotify goes through the upstream notify sessions, of which there may be several.
func (e *Engine) receiveNotify(now time.Time, c *contents) (used bool) {
	for _, object := range c.message.Contents().Objects {
		switch o := object.(type) {
		case wire.Session:
			c.session, c.admin = o, 0
		case wire.AdminStatus:
			c.admin = o
		case wire.SenderTemplate:
			used = e.notified(now, c, c.owner(o)) || used
		}
	}
	return used
}

func (e *Engine) notified(now time.Time, c *contents, id Owner) bool {
	switch l, problem := e.lsps[id], c.err.Problem; {
	case l == nil:
		return false
	case l.role != Head:
		if !c.deleting() || c.err.Node != id.Key.Head {
			return false
		}
		e.tear(now, l, nil)
	case c.deleting(): // RFC 3473, section 7.3
		e.fail(now, l, e.deletedBy(c.err.Node))
	case problem == wire.LSPLocallyFailed || problem == wire.LSPRecovered:
		e.noteLight(now, l, failureOf(c.err))
	case problem == wire.LSPFailure:
		e.emit(l, Deselected{id.Key, l.name(), l.origin.leg.Leg})
	default:
		return false
	}
	return true
}
