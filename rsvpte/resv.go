package rsvpte

import (
	"reflect"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// reservation is what is kept of a Resv.
type reservation struct {
	flow
	style   wire.Style
	forward []wire.Object
	terms
	// confirm is the receiver that wants a ResvConf.
	confirm gmpls.RouterID
}

// isNewsAfter reports whether a reservation has to go upstream at once (RFC 2205, sections 2.3 and 2.6).
func (r *reservation) isNewsAfter(was *reservation) bool {
	return r.terms != was.terms || r.confirm != 0 && !r.open || !reflect.DeepEqual(r.spec, was.spec) || !reflect.DeepEqual(r.record, was.record)
}

// fromDownstream returns the LSP of a flow, if the message comes from its next hop.
func (e *Engine) fromDownstream(c *contents, f flow) *lsp {
	l := e.lsps[c.owner(wire.SenderTemplate(f.filter))]
	if l == nil || l.out.link == 0 || c.hop.Address != l.out.remote.Router {
		return nil
	}
	return l
}

// namesOtherComponent reports whether an answer, which returns the TLVs of its Path
// (RFC 3473, section 8.1.2), is for a component that the LSP had before a restart.
// The next node may have the same channel on the present one for another client.
func (e *Engine) namesOtherComponent(l *lsp, echoed []wire.TLV) (other bool) {
	for _, tlv := range echoed {
		if index, is := tlv.(wire.InterfaceIndex); is && index.Router == e.cfg.Router {
			if other = index.Interface != l.out.port; !other {
				break
			}
		}
	}
	return other
}

// overtaken is namesOtherComponent for a Resv or ResvTear. One that merges several
// LSPs has a single hop for them all, which says nothing of each.
func (e *Engine) overtaken(l *lsp, c *contents) bool {
	return len(c.flows) == 1 && e.namesOtherComponent(l, c.hop.TLVs)
}

func (e *Engine) receiveResv(now time.Time, c *contents) (used bool) {
	if c.style != wire.FixedFilter && c.style != wire.SharedExplicit {
		e.reject(now, c.message, e.refuse(wire.Problem{Code: wire.CodeUnknownStyle}, "an LSP is reserved in the FF or SE style"))
		return false
	}
	for _, f := range c.flows {
		if e.isOn(f.record) { // a loop (RFC 3209, section 4.4.4)
			continue
		}
		if l := e.fromDownstream(c, f); l != nil && f.spec != nil && !e.overtaken(l, c) {
			e.reserve(now, l, c, f)
			used = true
		} else if l == nil {
			e.answerStray(now, c, f)
		}
	}
	return used
}

// answerStray repeats a PathTear that seems to have been lost. For an LSP that it
// has never heard of the node may have restarted, so it removes nothing.
func (e *Engine) answerStray(now time.Time, c *contents, f flow) {
	sender := wire.SenderTemplate(f.filter)
	id := c.owner(sender)
	if _, ok := e.departed.find(id); ok && e.lsps[id] == nil {
		e.send(now, c.hop.Address, wire.PathTear{Body: body([]wire.Object{c.session, e.replyHop(c.hop), sender})})
		return
	}
	if len(e.inherited.feeds) == 0 { // RFC 3473, section 9.5.2
		e.sendResvErr(now, c, f, e.refuse(wire.Problem{Code: wire.CodeNoPathInformation}, "the node has sent no such Path"))
	}
}

func (e *Engine) reserve(now time.Time, l *lsp, c *contents, f flow) {
	var r *refusal
	if l.out.channel == noChannel {
		r = e.assign(l, f.label)
	} else if !e.confirms(l, f.label) {
		r = e.refuse(wire.UnacceptableLabel, "the label %s from %s cannot be used", f.label, l.out.remote.Router)
	}
	if r != nil {
		if e.sendResvErr(now, c, f, r.at(l.out.port)); l.resv == nil {
			e.fail(now, l, r)
		}
		return
	}
	if l.role == Head && c.deleting() && c.admin&wire.AdminReflect != 0 { // RFC 3473, section 7.2.1
		e.fail(now, l, e.deletedBy(l.id.Key.Tail))
		return
	}
	latest := &reservation{f, c.style, c.forward, c.terms, c.confirm}
	latest.open = l.path.open || c.confirm != 0 && l.resv != nil && l.resv.open
	if c.again && l.resv != nil && !latest.open { // it is no new request
		latest.confirm = l.resv.confirm
	}
	if was := l.resv; was != nil && (latest.idle() && !was.idle() || was.deleting() && !latest.deleting()) { // it has been overtaken
		latest = was
	}
	if l.egress == 0 {
		l.egress = egressPort(f.record, l.id.Key.Tail)
	}
	l.owed = l.owed || l.resv != nil && l.role == Transit && latest.isNewsAfter(l.resv)
	rerecorded := e.cfg.ReportRecords && l.role == Head && l.state == StateUp && !reflect.DeepEqual(latest.record, l.resv.record)
	if l.resv, l.offered, l.reminding = latest, gmpls.Channels(l.out.channel), false; rerecorded {
		e.emit(l, Recorded{l.id.Key, l.name(), e.recordedRoute(l), l.origin.leg.Leg})
	}
	if l.routeBooked = l.routeBooked || l.reserved(); !l.unanswered.IsZero() && l.path.echoedBy(latest.terms) {
		l.due[pathRefresh], l.unanswered, l.backoff = e.nextRefresh(now), time.Time{}, 0
	}
	if e.arm(l, resvExpiry, now.Add(lifetime(c.refresh))); l.role == Head && latest.confirm != 0 && !c.again {
		e.confirmResv(now, l)
	}
	e.advance(now, l)
}

// confirms reports whether a Resv's label is the one that was booked. The
// identifier of a lambda label is its sender's own (RFC 6205, section 3.2).
func (e *Engine) confirms(l *lsp, label gmpls.Label) bool {
	if l.path.wholeFibre() {
		return label == e.farLabel(l, l.out)
	}
	c, ok := e.ruler(l.out.width).channel(label)
	return ok && c == l.out.channel
}

func (e *Engine) deletedBy(node gmpls.RouterID) *refusal {
	return &refusal{Failure: Failure{Cause: Refused, Node: node, Reason: "the node has asked for the LSP to be deleted"}}
}

func (e *Engine) sendResv(now time.Time, l *lsp) {
	e.send(now, l.path.hop.Address, e.resv(l))
	if l.resv != nil && !l.resv.open { // a request for a ResvConf is forwarded once (RFC 2205, section 2.6)
		l.resv.confirm = 0
	}
	e.arm(l, resvRefresh, e.nextRefresh(now))
}

func (e *Engine) resv(l *lsp) wire.Resv {
	r := l.reservation()
	objects := append(make([]wire.Object, 0, 10+len(r.forward)), l.path.session, e.replyHop(l.path.hop), wire.TimeValues{Refresh: e.cfg.Refresh})
	if r.confirm != 0 {
		objects = append(objects, wire.ResvConfirm{Receiver: r.confirm})
	}
	if r.protection != (wire.Protection{}) {
		objects = append(objects, r.protection)
	}
	if r.admin != 0 {
		objects = append(objects, r.admin)
	}
	objects = append(append(objects, r.forward...), r.style, r.spec, r.filter, wire.Label{Value: e.label(l, l.in)})
	if l.path.record != nil && (l.role == Tail || r.record != nil) {
		objects = append(objects, e.record(l, r.record))
	}
	return wire.Resv{Body: body(objects)}
}

// reservation returns what goes upstream: the one from downstream, or the tail's own.
func (l *lsp) reservation() reservation {
	if l.resv != nil {
		r := *l.resv
		if l.in.width != l.out.width {
			r.spec = l.path.flowSpec()
		}
		return r
	}
	r := reservation{flow: flow{spec: l.path.flowSpec(), filter: wire.FilterSpec(l.path.sender)}, style: wire.FixedFilter, terms: l.path.echo()}
	if l.path.attribute.Flags&wire.SharedExplicitDesired != 0 {
		r.style = wire.SharedExplicit
	}
	if r.open {
		r.confirm = l.id.Key.Tail
	}
	return r
}

// announce tells the head end, ahead of a Resv that waits for a slow device, that
// it is safe to connect. All devices of the route then work at the same time.
func (e *Engine) announce(now time.Time, l *lsp) {
	l.announced, l.due[slowDevice] = true, time.Time{}
	p := l.path
	e.send(now, p.hop.Address, wire.PathErr{Body: body([]wire.Object{
		p.session, wire.ErrorSpec{Node: e.cfg.Router, Problem: wire.RouteBooked, TLVs: p.hop.TLVs},
		p.sender, p.tspec, wire.SuggestedLabel{Value: e.label(l, l.in)},
	})})
}

func (e *Engine) receiveAnnouncement(now time.Time, l *lsp, c *contents) {
	if l.state != StateSettingUp || l.announced || l.path.idle() || c.suggested != e.farLabel(l, l.out) || e.namesOtherComponent(l, c.err.TLVs) {
		return
	}
	l.routeBooked = true
	if l.role != Head {
		e.announce(now, l)
	}
	e.advance(now, l)
}
