package rsvpte

import (
	"cmp"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// tunnel is the LSPs of one key at this node, and the cross-connects that they
// have between them. Where two want one output, it is a selector; where two have
// one input, a bridge.
type tunnel struct {
	key  Key
	lsps []*lsp // oldest first, until each is released

	// asked are the cross-connects that the device has or is making. It may also
	// have those of maybe, after a failure or until a selector has moved.
	asked, maybe []gmpls.CrossConnect
	pending      int // operations
	// retry is set after a failed operation, and probe while every input of a
	// selector is dark, or it is not where the head end has put it.
	retry, probe time.Time
	backoff      time.Duration
}

// settled reports whether the device is known to have just what it was asked for.
func (t *tunnel) settled() bool { return t.pending == 0 && t.retry.IsZero() }

// stuck reports whether what the tunnel's LSPs leave behind is not worth waiting for.
func (t *tunnel) stuck() bool { return t.backoff > 0 }

func (e *Engine) add(l *lsp) {
	if l.tunnel = e.tunnels[l.id.Key]; l.tunnel == nil {
		l.tunnel = &tunnel{key: l.id.Key}
		e.tunnels[l.id.Key] = l.tunnel
	}
	l.tunnel.lsps, e.lsps[l.id] = append(l.tunnel.lsps, l), l
}

// rank is an LSP's claim to an output that another of its tunnel wants too.
type rank uint8

const (
	barred  rank = iota // being deleted, or locked out
	unlit               // its input has been seen dark
	standby             // protecting, and not needed
	normal
	inCharge // protecting, and needed
)

func (l *lsp) rank(from *side) rank {
	switch p := l.path.terms; {
	case p.admin&(wire.AdminDeleting|wire.AdminLockout) != 0:
		return barred
	case !from.darkSince.IsZero():
		return unlit
	case !p.protection.Protecting:
		return normal
	case p.onePlusOne() && !p.protection.Operational:
		return standby
	}
	return inCharge
}

// wish is a cross-connect that an LSP would have if it were alone.
type wish struct {
	gmpls.CrossConnect
	lsp  *lsp
	from *side
}

func (e *Engine) wishes(wishes []wish, l *lsp) []wish {
	in, out := e.end(l, l.in), e.end(l, l.out)
	if wishes = append(wishes, wish{gmpls.CrossConnect{In: in, Out: out}, l, &l.in}); l.bidirectional() {
		wishes = append(wishes, wish{gmpls.CrossConnect{In: out, Out: in}, l, &l.out})
	}
	return wishes
}

// choose returns the wishes that are granted: one for each output, and two for
// each input. Of equals, the newest protecting LSP wins, since it replaces one
// that has failed. Otherwise the selector stays, so that a new route takes over
// only when the old one is deleted, with all its bridges made.
func (e *Engine) choose(t *tunnel) []wish {
	all := make([]wish, 0, 2*len(t.lsps))
	for _, l := range slices.Backward(t.lsps) {
		if l.live {
			all = e.wishes(all, l)
		}
	}
	weight := func(w wish) int {
		r := w.lsp.rank(w.from)
		if r != inCharge && (slices.Contains(t.asked, w.CrossConnect) || e.inherited.has(w.CrossConnect)) {
			return 2*int(r) + 1
		}
		return 2 * int(r)
	}
	slices.SortStableFunc(all, func(a, b wish) int { return cmp.Compare(weight(b), weight(a)) })
	granted := make([]wish, 0, len(all))
	for _, w := range all {
		outputs := 0
		for _, g := range granted {
			if g.Out == w.Out || g.In == w.In && e.cfg.NoBridges {
				outputs += 2
			} else if g.In == w.In {
				outputs++
			}
		}
		if outputs < 2 && !e.leavesInherited(w, all) {
			granted = append(granted, w)
		}
	}
	return granted
}

// switchTunnel asks the device for whatever a tunnel's LSPs now call for.
func (e *Engine) switchTunnel(now time.Time, t *tunnel) {
	granted := e.choose(t)
	wanted := make([]gmpls.CrossConnect, len(granted))
	var gone, moves, fresh []gmpls.CrossConnect
	had := append(t.maybe, t.asked...) //nolint:gocritic // t.maybe is made anew below
	for i, w := range granted {
		switch wanted[i] = w.CrossConnect; {
		case slices.Contains(t.asked, w.CrossConnect):
		case e.adopt(w.CrossConnect, &had):
		case slices.ContainsFunc(had, func(x gmpls.CrossConnect) bool { return x.Out == w.Out }):
			moves = append(moves, w.CrossConnect) // first, since a move may make room on a bridge
		default:
			fresh = append(fresh, w.CrossConnect)
		}
	}
	t.maybe = nil
	for _, x := range had {
		switch {
		case slices.Contains(gone, x) || slices.Contains(t.maybe, x):
		case !slices.ContainsFunc(wanted, func(w gmpls.CrossConnect) bool { return w.Out == x.Out }):
			gone = append(gone, x)
		case !slices.Contains(wanted, x):
			t.maybe = append(t.maybe, x)
		}
	}
	t.asked, t.retry = wanted, time.Time{}
	if t.probe = (time.Time{}); slices.ContainsFunc(granted, func(w wish) bool { return !w.from.darkSince.IsZero() }) || e.deserted(t) != nil {
		t.probe = now.Add(probeTime)
	}
	e.operate(t, Disconnect, gone)
	e.operate(t, Connect, append(moves, fresh...))
	e.scheduleTunnel(t)
}

// proceed goes on with all that has waited for a tunnel's device operations.
func (e *Engine) proceed(now time.Time, t *tunnel) {
	if !t.settled() {
		return
	}
	t.maybe, t.backoff = nil, 0
	for _, l := range slices.Clone(t.lsps) {
		switch {
		case !slices.Contains(t.lsps, l) || l.state == StateWaiting:
		case l.state != StateRemoving:
			e.advance(now, l)
		case t.settled():
			e.release(l)
		}
	}
}
