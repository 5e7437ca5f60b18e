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
	for objects := range m.Contents().ByLSP() {
		o, fault := translate.ReadOrder(d.TED(), m, objects)
		if fault == nil {
			fault = d.carryOut(now, o)
		}
		if fault == nil {
			continue
		}
		refusal := translate.Refusal(o.SRP, fault.Code, &nodeapi.Error{Cause: nodeapi.Refused, Message: fault.Error()})
		if fault.Code == wire.CodeNotDelegated { // RFC 8231, section 8.5
			refusal.Objects = append(refusal.Objects, &wire.LSP{ID: o.ID})
		}
		d.tell(refusal)
	}
}

func (d *daemon) carryOut(now time.Time, o translate.Order) *wire.Error {
	session := d.pce.changes
	done := func(r node.Reply) {
		switch {
		case d.pce.changes != session:
		case r.Err != nil:
			d.tell(translate.Refusal(o.SRP, translate.CodeOf(r.Err.Cause), r.Err))
		default:
			d.report(node.Report{LSP: r.LSP, Removed: o.Action == translate.Delete}, o.SRP, false)
		}
	}
	lsp, known := d.Named(uint32(o.ID))
	switch {
	case o.Action == translate.Create:
		r, fault := d.requestOf(o)
		if fault == nil {
			d.Initiate(now, d.expect(done), r, o.Route)
		}
		return fault
	case !known:
		return &wire.Error{Code: wire.CodeUnknownPLSP}
	case o.Returned: // RFC 8231, section 5.7.3
		d.pce.client.TakeBack(o.ID)
		done(node.Reply{LSP: lsp})
	case !d.pce.client.Delegates(o.ID):
		return &wire.Error{Code: wire.CodeNotDelegated}
	case o.Action == translate.Move && len(o.Route.Hops) == 0: // it confirms the delegation, or has found no route
		done(node.Reply{LSP: lsp})
	case o.Action == translate.Move:
		d.Move(now, d.expect(done), lsp.Name, o.Route)
	case !lsp.Initiated:
		return &wire.Error{Code: wire.CodeNotInitiated, Reason: "only an LSP that was made over PCEP can be deleted over it"}
	default:
		d.Delete(now, d.expect(done), lsp.Name)
	}
	return nil
}

// requestOf returns what the node keeps of an order. It would route the LSP by
// that alone after a failure, so it refuses one that asks for more.
func (d *daemon) requestOf(o translate.Order) (nodeapi.Request, *wire.Error) {
	q, self := o.Request, d.pce.settings.Head
	q.From = cmp.Or(q.From, self)
	r := nodeapi.Request{Name: o.Name, To: q.To, FromPort: o.FromPort, ToPort: o.ToPort, Unidirectional: o.OneWay, Through: q.Through, Avoid: q.Avoid, Method: q.Method, Service: o.Service}
	kept := route.Request{From: self, To: q.To, Unidirectional: q.Unidirectional, Through: q.Through, Avoid: q.Avoid, Method: q.Method, Priority: q.Priority}
	if allowed := d.Grid().All().Minus(q.Forbidden); !q.Forbidden.IsEmpty() && allowed.Len() == 1 {
		c, _ := allowed.Lowest()
		r.Channel, kept.Forbidden = &c, q.Forbidden
	}
	if !reflect.DeepEqual(kept, q) {
		return r, &wire.Error{Code: wire.CodeInstantiationRefused, Reason: "the order is for another head end, or has a constraint that a head end does not keep"}
	}
	return r, nil
}
