package rsvpte

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// probeTime is how often a selector with no lit input tries the other. A device
// says nothing of a channel that it does not switch, so an input that was dark
// when the selector left it counts as dark until then, or the head end's next word.
const probeTime = time.Second

// SetLight says that light has left or reached an input: a whole port, or one
// channel of it. The ends of a 1+1 pair select by it (RFC 4872, section 5).
func (e *Engine) SetLight(now time.Time, input gmpls.End, lit bool) {
	selects := func(l *lsp) bool {
		return l.role != Transit && l.live && l.path.protection.Notification && l.path.onePlusOne() && l.lineSide().port == input.Port
	}
	for _, l := range e.holding(input, selects) {
		s, t := l.lineSide(), l.tunnel
		selected := e.selected(l)
		if lit == s.darkSince.IsZero() || !selected && !input.Whole() {
			continue
		}
		if s.darkSince = (time.Time{}); !lit {
			t.forgetDarknessBefore(now.Add(-probeTime))
			s.darkSince = now
		}
		before := t.pending
		if e.switchTunnel(now, t); selected && !lit && t.pending > before {
			e.reportSwitch(now, l)
		}
	}
}

// holding returns those LSPs at an input that pass a test.
func (e *Engine) holding(input gmpls.End, keep func(*lsp) bool) []*lsp {
	c, ok := e.cfg.Grid.FirstOf(input.Slot)
	if input.Whole() || !ok {
		return e.sorted(func(l *lsp) bool { return input.Whole() && keep(l) })
	}
	if holder, ok := e.cfg.Resources.Holder(input.Port, Incoming, c); ok && e.lsps[holder] != nil && keep(e.lsps[holder]) {
		return []*lsp{e.lsps[holder]}
	}
	return nil
}

// lineSide returns the side of a head or tail end that is on a fibre.
func (l *lsp) lineSide() *side {
	if l.role == Head {
		return &l.out
	}
	return &l.in
}

// reportSwitch has the head end learn that a selector has left an LSP.
func (e *Engine) reportSwitch(now time.Time, l *lsp) {
	if l.role == Head {
		e.emit(l, Deselected{l.id.Key, l.name(), l.origin.leg.Leg})
	} else {
		e.notify(now, l, e.refuse(wire.LSPFailure, "the light at port %d has gone", l.in.port).at(l.in.port))
	}
}

func (t *tunnel) forgetDarknessBefore(limit time.Time) {
	for _, l := range t.lsps {
		if s := l.lineSide(); s.darkSince.Before(limit) {
			s.darkSince = time.Time{}
		}
	}
}

// forgetDarkness clears the inputs that are not selected, and so not watched.
func (e *Engine) forgetDarkness(t *tunnel) {
	for _, l := range t.lsps {
		if !e.selected(l) {
			l.lineSide().darkSince = time.Time{}
		}
	}
}

// selected reports whether an end takes its light from an LSP.
func (e *Engine) selected(l *lsp) bool {
	return slices.ContainsFunc(l.tunnel.asked, func(x gmpls.CrossConnect) bool { return x.In == e.end(l, *l.lineSide()) })
}

// deserted returns the LSP that the head end has in use, if the selector has left
// it for one that has light.
func (e *Engine) deserted(t *tunnel) (left *lsp) {
	for _, l := range t.lsps {
		switch p := l.path.protection; {
		case !l.live || l.lineSide().darkSince.IsZero():
		case e.selected(l):
			return nil
		case p.Operational || !p.Protecting && !slices.ContainsFunc(t.lsps, func(o *lsp) bool { return o.live && o.path.protection.Operational }):
			left = l
		}
	}
	return left
}

// probe repeats the news of a switch until the head end has followed it: it may
// have been down, or have thought the other LSP broken. With no light at all, the
// selector tries its other input.
func (e *Engine) probe(now time.Time, t *tunnel) {
	if l := e.deserted(t); l != nil {
		e.reportSwitch(now, l)
	} else {
		e.forgetDarkness(t)
	}
}
