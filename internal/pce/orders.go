package pce

import (
	"fmt"
	"time"

	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/internal/ted"
	"github.com/lightloom/lightloom/pcep/wire"
)

// maxOrders is the most orders that one head end can have unanswered.
const maxOrders = 1024

// relay is where the answer to an order goes.
type relay struct {
	to  *session
	srp wire.SRPID
}

// ordered takes orders from a peer that acts as a parent PCE does (RFC 8751).
// The PCE computes, gives its own order to the head end, and passes the answer back.
func (s *session) ordered(now time.Time, m wire.Message) {
	needed, code := wire.StatefulUpdate, wire.CodeUpdateNotAdvertised
	if m.Type() == wire.TypePCInitiate {
		needed, code = wire.StatefulInitiate, wire.CodeCapabilityNotSupported
	}
	capability, _ := wire.FindTLV[wire.StatefulCapability](s.engine.Peer().TLVs)
	for objects := range m.Contents().ByLSP() {
		g := s.server.cfg.TED()
		o, fault := translate.ReadOrder(g, m, objects)
		if capability&needed == 0 {
			fault = &wire.Error{Code: code}
		}
		if fault != nil {
			s.complain(now, fault, translate.Refusal(o.SRP, fault.Code, &nodeapi.Error{Cause: nodeapi.BadRequest, Message: fault.Error()}))
		} else if why := s.pass(now, g, o); why != nil {
			_ = s.engine.Send(now, translate.Refusal(o.SRP, translate.CodeOf(why.Cause), why)) // a session that is down needs none
		}
	}
}

func refusal(cause nodeapi.Cause, format string, args ...any) *nodeapi.Error {
	return &nodeapi.Error{Cause: cause, Message: fmt.Sprintf(format, args...)}
}

func (s *session) pass(now time.Time, g *ted.Graph, o translate.Order) *nodeapi.Error {
	db, head := &s.server.lsps, g.Name(o.Request.From)
	switch {
	case len(o.Name) > maxName:
		return refusal(nodeapi.BadRequest, "a name has at most %d bytes, not %d", maxName, len(o.Name))
	case o.Returned:
		return refusal(nodeapi.BadRequest, "the update hands back a delegation that the PCE has not made")
	}
	known, why := db.check(head, o)
	if why != nil {
		return why
	}
	if o.ID = known.ID; o.Action == translate.Create {
		o.ID = 0
	}
	// An order that has its route, or creates an LSP that exists, goes on as it
	// is, for the head end to judge.
	if len(o.Route.Hops) == 0 && (o.Action == translate.Move || o.Action == translate.Create && known.ID == 0 && !o.Service.Protect.Planned() && !o.Service.Fibre) {
		q := translate.Question{Request: o.Request, Name: o.Name, WillSignal: true}
		if o.Action == translate.Move {
			// An LSP that is down for a cut fibre still has its channels on the other links.
			q.To, q.Unidirectional, q.Existing = known.Tail, known.OneWay, known.Route
		}
		w := s.server.workers.Get().(*worker)
		path, err := s.server.compute(now, w, g, &q)
		if s.server.workers.Put(w); err != nil {
			return nodeapi.Blocked(err, head, g.Name(q.To), nil)
		}
		o.Route = path.Route
	}
	if why = db.send(head, g, o, s); why != nil {
		s.server.holds.release(o.Request.From, o.Name)
	}
	return why
}

// head returns the client that can take an order.
func (db *database) head(name string, o translate.Order) (*client, *nodeapi.Error) {
	needed := wire.StatefulInitiate
	if o.Action == translate.Move {
		needed = wire.StatefulUpdate
	}
	switch c := db.clients[o.Request.From.String()]; {
	case c == nil || c.session == nil || !c.synchronised || c.capability&needed == 0:
		return nil, refusal(nodeapi.Unreachable, "the PCE has no stateful session with %s", name)
	case len(c.orders) >= maxOrders:
		return nil, refusal(nodeapi.Refused, "%s has %d orders unanswered", name, maxOrders)
	default:
		return c, nil
	}
}

// check returns what is known of an order's LSP.
func (db *database) check(head string, o translate.Order) (translate.Report, *nodeapi.Error) {
	db.mu.Lock()
	defer db.mu.Unlock()
	c, why := db.head(head, o)
	if why != nil {
		return translate.Report{}, why
	}
	switch e := c.lsps[o.Name]; {
	case e == nil && o.Action == translate.Create:
		return translate.Report{}, nil
	case e == nil:
		return translate.Report{}, refusal(nodeapi.NotFound, "%s has reported no LSP called %q", head, o.Name)
	case !e.Delegated && o.Action != translate.Create:
		return translate.Report{}, refusal(nodeapi.Refused, "%s has not delegated LSP %q", head, o.Name)
	default:
		return e.Report, nil
	}
}

func (db *database) send(head string, g *ted.Graph, o translate.Order, from *session) *nodeapi.Error {
	db.mu.Lock()
	defer db.mu.Unlock()
	c, why := db.head(head, o)
	if why != nil {
		return why
	}
	back := relay{from, o.SRP}
	o.SRP = db.nextSRP()
	m := o.Message(g.Grid)
	if _, err := wire.Marshal(m); err != nil {
		return refusal(nodeapi.BadRequest, "the order cannot be passed on: %v", err)
	}
	c.orders[o.SRP] = back
	c.session.post(m)
	return nil
}

// refused passes a head end's PCErr back.
func (db *database) refused(s *session, m *wire.PCErr) {
	srp, code, why := translate.ReadRefusal(m)
	db.mu.Lock()
	defer db.mu.Unlock()
	if s.client != nil && s.client.session == s {
		s.client.answer(srp, func(srp wire.SRPID) wire.Message { return translate.Refusal(srp, code, why) })
	}
}

func (c *client) answer(srp wire.SRPID, message func(wire.SRPID) wire.Message) {
	if back, ok := c.orders[srp]; ok {
		delete(c.orders, srp)
		back.to.post(message(back.srp))
	}
}

func (c *client) abandonOrders() {
	why := refusal(nodeapi.Unreachable, "the PCE lost its session with %s before that answered", c.name)
	for _, back := range c.orders {
		back.to.post(translate.Refusal(back.srp, wire.CodeInstantiationInternal, why))
	}
	c.orders = map[wire.SRPID]relay{}
}
