package rsvpte

import (
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// reservation is what is kept of a Resv.
type reservation struct {
	flow
	style   wire.Style
	forward []wire.Object
}

// fromDownstream returns the LSP of a flow, if the message comes from its next hop.
func (e *Engine) fromDownstream(c *contents, f flow) *lsp {
	l := e.lsps[c.owner(wire.SenderTemplate(f.filter))]
	if l == nil || l.out.link == 0 || c.hop.Address != l.out.remote.Router {
		return nil
	}
	return l
}

func (e *Engine) receiveResv(now time.Time, c *contents) (used bool) {
	if c.style != wire.FixedFilter && c.style != wire.SharedExplicit {
		e.reject(c.message, e.refuse(wire.Problem{Code: wire.CodeUnknownStyle}, "an LSP is reserved in the FF or SE style"))
		return false
	}
	for _, f := range c.flows {
		if e.isOn(f.record) { // a loop (RFC 3209, section 4.4.4)
			continue
		}
		if l := e.fromDownstream(c, f); l != nil && f.spec != nil {
			e.reserve(now, l, c, f)
			used = true
		} else if l == nil {
			e.answerStray(c, f)
		}
	}
	return used
}

// answerStray repeats a PathTear that seems to have been lost. For an LSP that it
// has never heard of the node may have restarted, so it removes nothing.
func (e *Engine) answerStray(c *contents, f flow) {
	sender := wire.SenderTemplate(f.filter)
	id := c.owner(sender)
	if _, ok := e.departed.find(id); ok && e.lsps[id] == nil {
		e.send(c.hop.Address, wire.PathTear{Body: body([]wire.Object{c.session, e.replyHop(c.hop), sender})})
		return
	}
	e.sendResvErr(c, f, e.refuse(wire.Problem{Code: wire.CodeNoPathInformation}, "the node has sent no such Path"))
}

func (e *Engine) reserve(now time.Time, l *lsp, c *contents, f flow) {
	if channel, ok := e.cfg.Grid.Channel(f.label); !ok || channel != l.out.channel {
		r := e.refuse(wire.UnacceptableLabel, "the label %s from %s cannot be used", f.label, l.out.remote.Router).at(l.out.port)
		e.sendResvErr(c, f, r)
		if l.resv == nil {
			e.fail(now, l, r)
		}
		return
	}
	if l.resv == nil || !l.unanswered.IsZero() {
		l.due[pathRefresh] = e.nextRefresh(now)
	}
	if l.egress == 0 {
		l.egress = egressPort(f.record, l.id.Key.Tail)
	}
	l.resv = &reservation{f, c.style, c.forward}
	l.routeBooked, l.offered, l.unanswered, l.backoff = true, gmpls.Channels(l.out.channel), time.Time{}, 0
	e.arm(l, resvExpiry, now.Add(lifetime(c.refresh)))
	e.advance(now, l)
}

func (e *Engine) sendResv(now time.Time, l *lsp) {
	r := l.reservation()
	objects := append(make([]wire.Object, 0, 8+len(r.forward)), l.path.session, e.replyHop(l.path.hop), wire.TimeValues{Refresh: e.cfg.Refresh})
	objects = append(append(objects, r.forward...), r.style, r.spec, r.filter, wire.Label{Value: e.cfg.Grid.Label(l.in.channel)})
	if l.path.record != nil && (l.role == Tail || r.record != nil) {
		objects = append(objects, e.record(l, r.record))
	}
	e.send(l.path.hop.Address, wire.Resv{Body: body(objects)})
	e.arm(l, resvRefresh, e.nextRefresh(now))
}

// reservation returns what goes upstream: the one from downstream, or the tail's own.
func (l *lsp) reservation() reservation {
	if l.resv != nil {
		return *l.resv
	}
	r := reservation{flow: flow{spec: wire.FlowSpec(l.path.tspec), filter: wire.FilterSpec(l.path.sender)}, style: wire.FixedFilter}
	if l.path.attribute.Flags&wire.SharedExplicitDesired != 0 {
		r.style = wire.SharedExplicit
	}
	return r
}

// announce tells the head end, ahead of a Resv that waits for a slow device, that
// it is safe to connect. All devices of the route then work at the same time.
func (e *Engine) announce(l *lsp) {
	l.announced, l.due[slowDevice] = true, time.Time{}
	p := l.path
	e.send(p.hop.Address, wire.PathErr{Body: body([]wire.Object{
		p.session, wire.ErrorSpec{Node: e.cfg.Router, Problem: wire.RouteBooked},
		p.sender, p.tspec, wire.SuggestedLabel{Value: e.cfg.Grid.Label(l.in.channel)},
	})})
}

func (e *Engine) receiveAnnouncement(now time.Time, l *lsp, c *contents) {
	if l.state != StateSettingUp || l.announced || c.suggested != e.cfg.Grid.Label(l.out.channel) {
		return
	}
	l.routeBooked = true
	if l.role != Head {
		e.announce(l)
	}
	e.advance(now, l)
}
