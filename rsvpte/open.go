package rsvpte

import (
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// An open LSP leaves its channel to the tail. Its Path only narrows the label
// set, its first Resv books the channel, and the Path that the head end then
// sends along the recorded route makes the cross-connects (RFC 8359).

// narrow returns the channels of an open LSP's sides: none yet, but at the tail.
func (e *Engine) narrow(l *lsp, p *plan) (in, out gmpls.Channel, r *refusal) {
	usable := e.usable(l, p, e.booked)
	switch {
	case usable.IsEmpty():
		return noChannel, noChannel, e.lackOfChannel(l, p)
	case l.role != Tail:
		return noChannel, noChannel, nil
	}
	c := e.pick(usable)
	return c, c, nil
}

func (e *Engine) pick(from gmpls.ChannelSet) gmpls.Channel {
	if e.cfg.Guide != nil {
		return e.cfg.Guide.Pick(from)
	}
	c, _ := from.Lowest()
	return c
}

// assign books the channel that the first Resv of an open LSP brings.
func (e *Engine) assign(l *lsp, label gmpls.Label) *refusal {
	free := func(at place) gmpls.ChannelSet {
		link, _ := e.cfg.Resources.Link(l.side(at).link)
		for _, c := range link.Components {
			if c.Port == l.side(at).port {
				return e.freeAt(l, c, at, e.booked)
			}
		}
		return gmpls.ChannelSet{}
	}
	out, ok := e.ruler(l.out.width).channel(label)
	if !ok || !l.offered.Has(out) {
		return e.refuse(wire.UnacceptableLabel, "the label %s from %s is not in the label set", label, l.out.remote.Router)
	}
	in := gmpls.Channels(out)
	if l.regenerated {
		in = l.path.labels
	}
	if l.role != Head {
		in = in.Intersect(free(arrives))
	}
	if in.IsEmpty() || !free(leaves).Has(out) {
		return e.refuse(wire.LabelAllocationFailure, "channel %d has been taken since the Path passed", out)
	}
	l.in.channel, l.out.channel = e.pick(in), out
	e.take(l, l.in)
	e.take(l, l.out)
	return nil
}

// pin has the head end of an open LSP signal what was found, as a strict route.
func (e *Engine) pin(now time.Time, l *lsp) {
	path := *l.path
	path.setRoute(e.recordedRoute(l), l.egress)
	s, refused := e.follow(&path, 0)
	if refused != nil {
		e.fail(now, l, refused)
		return
	}
	path.open, path.excluded, path.labels, l.onward = false, nil, gmpls.Channels(l.out.channel), s.onward
	e.change(now, l, &path)
}

// confirmResv answers a Resv that has reached the head end and asks for that
// (RFC 2205, section 3.1.9).
func (e *Engine) confirmResv(now time.Time, l *lsp) {
	r := l.resv
	e.send(now, r.confirm, wire.ResvConf{Body: body([]wire.Object{
		l.path.session, wire.ErrorSpec{Node: e.cfg.Router}, wire.ResvConfirm{Receiver: r.confirm}, r.style, r.spec, r.filter,
	})})
}

// receiveResvConf has nothing to do: the Path that follows it says more.
func (e *Engine) receiveResvConf(_ time.Time, c *contents) bool {
	return len(c.flows) > 0 && e.lsps[c.owner(wire.SenderTemplate(c.flows[0].filter))] != nil
}
