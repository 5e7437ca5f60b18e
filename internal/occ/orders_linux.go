package occ

import (
	"cmp"
	"reflect"
	"time"

	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep/wire"
)

// obey takes a PCE's PCInitiate or PCUpd (RFC 8281 and 8231).
func (d *daemon) obey(now time.Time, m wire.Message) {
	if m.Type() != wire.TypePCInitiate && m.Type() != wire.TypePCUpd {
		return
	}
	if len(m.Contents()) == 0 {
		d.tell(&wire.PCErr{Objects: wire.Objects{&wire.ErrorObject{Code: wire.CodeSRPMissing}}})
	}
	for objects := range m.Contents().ByLSP() {
		o, fault := translate.ReadOrder(d.TED(), m, objects)
		if fault = cmp.Or(d.pce.client.Unagreed(m.Type()), fault); fault == nil {
			fault = d.carryOut(now, o)
		}
		if fault == nil {
			continue
		}
		why := &nodeapi.Error{Cause: nodeapi.BadRequest, Message: fault.Error()}
		if o.Action == translate.Move && fault.Code == wire.CodeInstantiationRefused { // RFC 8231, section 5.8.3
			d.answerPCE(o)(node.Reply{Err: why})
			continue
		}
		why.Cause = nodeapi.Refused
		refusal := translate.Refusal(o.SRP, fault.Code, why)
		if fault.Code == wire.CodeNotDelegated { // RFC 8231, section 8.5
			refusal.Objects = append(refusal.Objects, &wire.LSP{ID: o.ID})
		}
		d.tell(refusal)
	}
}

// answerPCE returns what tells the PCE how an order has ended.
func (d *daemon) answerPCE(o translate.Order) func(node.Reply) {
	session := d.pce.changes
	return func(r node.Reply) {
		switch lsp, known := d.Named(uint32(o.ID)); {
		case d.pce.changes != session:
		case r.Err == nil:
			d.report(node.Report{LSP: r.LSP, Removed: o.Action == translate.Delete}, o.SRP, false)
		case o.Action != translate.Move:
			d.tell(translate.Refusal(o.SRP, translate.CodeOf(r.Err.Cause), r.Err))
		case known: // RFC 8231, section 7.3.3
			d.reportPaths(node.Report{LSP: lsp}, o.SRP, r.Err, false)
		default:
			d.tell(translate.Refusal(o.SRP, wire.CodeUnknownPLSP, r.Err))
		}
	}
}

func (d *daemon) carryOut(now time.Time, o translate.Order) *wire.Error {
	done := d.answerPCE(o)
	switch lsp, known := d.Named(uint32(o.ID)); {
	case o.Action == translate.Create:
		return d.initiate(now, o)
	case o.Action == translate.Delete && o.ID == 0:
		return d.deleteInitiated(now, o)
	case !known:
		return &wire.Error{Code: wire.CodeUnknownPLSP}
	case o.Returned: // RFC 8231, section 5.7.3
		d.pce.client.TakeBack(o.ID)
		done(node.Reply{LSP: lsp})
	case o.Action == translate.Adopt && d.pce.client.Delegates(o.ID):
		return &wire.Error{Code: wire.CodeNonZeroPLSP, Reason: "the LSP is no orphan"}
	case o.Action != translate.Adopt && !d.pce.client.Delegates(o.ID):
		return &wire.Error{Code: wire.CodeNotDelegated}
	case o.Action == translate.Move && len(o.Route.Hops) == 0: // it confirms the delegation, or has found no route
		done(node.Reply{LSP: lsp})
	case o.Action == translate.Move:
		d.Move(now, d.expect(done), lsp.Name, o.Route)
	case !lsp.Initiated:
		return &wire.Error{Code: wire.CodeNotInitiated, Reason: "only an LSP that was made over PCEP can be deleted or taken over by it"}
	case o.Action == translate.Adopt:
		d.pce.client.Offer(o.ID)
		done(node.Reply{LSP: lsp})
	default:
		d.Delete(now, d.expect(done), lsp.Name)
	}
	return nil
}

// initiate follows RFC 8281, section 5.3.
func (d *daemon) initiate(now time.Time, o translate.Order) *wire.Error {
	r, fault := d.requestOf(o)
	switch limit := int(d.pce.settings.MaxInitiated); {
	case fault != nil:
		return fault
	case d.pce.initiating[o.Name] || d.pce.reported.paths[o.Name] != nil:
		return &wire.Error{Code: wire.CodeNameInUse}
	case d.pce.reported.initiated+len(d.pce.initiating) >= cmp.Or(limit, node.MaxCalls):
		return &wire.Error{Code: wire.CodeInitiatedLimit}
	case d.pce.initiating == nil:
		d.pce.initiating = map[string]bool{}
	}
	d.pce.initiating[o.Name] = true
	done := d.answerPCE(o)
	d.Initiate(now, d.expect(func(r node.Reply) {
		delete(d.pce.initiating, o.Name)
		done(r)
	}), r, o.Route)
	return nil
}

// deleteInitiated follows RFC 8281, section 5.4. Each LSP has its own report.
func (d *daemon) deleteInitiated(now time.Time, o translate.Order) *wire.Error {
	fault := &wire.Error{Code: wire.CodeUnknownPLSP, Reason: "no initiated LSP is delegated"}
	for _, r := range d.Reports() {
		if r.Initiated && d.pce.client.Delegates(wire.PLSPID(r.ID)) {
			fault = nil
			d.Delete(now, d.expect(d.answerPCE(o)), r.Name)
		}
	}
	return fault
}

// requestOf returns what the node keeps of an order. It would route the LSP by
// that alone after a failure, so it refuses one that asks for more.
func (d *daemon) requestOf(o translate.Order) (nodeapi.Request, *wire.Error) {
	q, self := o.Request, d.pce.settings.Head
	q.From = cmp.Or(q.From, self)
	r := nodeapi.Request{Name: o.Name, To: q.To, FromPort: o.FromPort, ToPort: o.ToPort, Unidirectional: o.OneWay, Through: q.Through, Avoid: q.Avoid, Method: q.Method, Service: o.Service, Bandwidth: q.Bandwidth}
	kept := route.Request{From: self, To: q.To, Unidirectional: q.Unidirectional, Through: q.Through, Avoid: q.Avoid, Method: q.Method, Priority: q.Priority, Bandwidth: q.Bandwidth}
	if allowed := d.Grid().All().Minus(q.Forbidden); !q.Forbidden.IsEmpty() && allowed.Len() == 1 {
		c, _ := allowed.Lowest()
		r.Channel, kept.Forbidden = &c, q.Forbidden
	}
	if !reflect.DeepEqual(kept, q) {
		return r, &wire.Error{Code: wire.CodeInstantiationRefused, Reason: "the order is for another head end, or has a constraint that a head end does not keep"}
	}
	return r, nil
}
