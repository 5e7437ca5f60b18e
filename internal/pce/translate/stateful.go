package translate

import (
	"cmp"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/ted"
	"github.com/lightloom/lightloom/pcep/wire"
)

// Ends are a lightpath's add/drop ports, zero for any, and its direction. The
// stateful RFCs have no place for them.
type Ends struct {
	FromPort, ToPort gmpls.InterfaceID
	OneWay           bool
}

// Flags of the ENDS TLV.
const (
	endsOneWay = 1 << iota
	endsProtecting
)

func (e Ends) tlv(flags uint32) wire.TLV {
	return private(endsTLV, uint32(e.FromPort), uint32(e.ToPort), flags|flag(e.OneWay, endsOneWay))
}

func endsOf(lsp *wire.LSP) (_ Ends, flags uint32, _ bool) {
	b, ok := findPrivate(lsp.TLVs, endsTLV, 12)
	if !ok {
		return Ends{}, 0, false
	}
	return Ends{gmpls.InterfaceID(word(b, 0)), gmpls.InterfaceID(word(b, 1)), word(b, 2)&endsOneWay != 0}, word(b, 2), true
}

func nameOf(lsp *wire.LSP) string {
	name, _ := wire.FindTLV[wire.SymbolicName](lsp.TLVs)
	return text(name)
}

func identifiers(head, tail gmpls.RouterID, tunnel, lsp uint16) wire.TLV {
	return wire.LSPIdentifiers{Sender: head.Addr(), TunnelID: tunnel, LSPID: lsp, ExtendedTunnelID: head.Addr(), Endpoint: tail.Addr()}
}

func explicit(r gmpls.Route) *wire.ERO {
	if len(r.Hops) == 0 {
		return &wire.ERO{}
	}
	return &wire.ERO{Subobjects: AppendRoute(nil, r)}
}

// Action is what an order asks for.
type Action uint8

// Actions.
const (
	Create Action = iota
	Delete
	Move
	// Adopt takes over an initiated LSP that is delegated to no PCE (RFC 8281, section 6).
	Adopt
)

// Order is one entry of a PCInitiate or a PCUpd. From a PCE to a head end it
// has a Route and, unless it creates, an ID. From an NMS to a PCE it has
// neither: the LSP is known by Request.From and its Name. A Delete with no ID
// and no Name is for all the LSPs that were initiated (RFC 8281, section 5.4).
type Order struct {
	Action Action
	SRP    wire.SRPID
	ID     wire.PLSPID
	Name   string
	Ends
	Service nodeapi.Service
	Request route.Request
	Route   gmpls.Route
	// Returned is set by ReadOrder for an update that hands the delegation back.
	Returned bool
}

// Message returns the order by itself. The grid is needed only for forbidden channels.
func (o Order) Message(grid gmpls.Grid) wire.Message {
	lsp := &wire.LSP{ID: o.ID, Delegate: true, Administrative: o.Action != Delete}
	if o.Name != "" {
		lsp.TLVs = wire.TLVs{wire.SymbolicName(o.Name)}
	}
	objects := wire.Objects{&wire.SRP{ID: o.SRP, Remove: o.Action == Delete}, lsp}
	if o.Action == Create {
		lsp.TLVs = appendService(append(lsp.TLVs, o.tlv(0)), o.Service)
		return &wire.PCInitiate{Objects: appendConstraints(appendPriorities(append(objects, endPoints(grid, o.Request), explicit(o.Route)), o.Service, o.Request))}
	}
	if o.ID == 0 {
		lsp.TLVs = append(lsp.TLVs, identifiers(o.Request.From, o.Request.To, 0, 0))
	}
	if o.Action != Move {
		return &wire.PCInitiate{Objects: objects}
	}
	objects = appendConstraints(appendPriorities(append(objects, explicit(o.Route)), o.Service, o.Request))
	// An update has no END-POINTS to restrict its channels.
	if len(o.Route.Hops) == 0 && !o.Request.Forbidden.IsEmpty() {
		objects = append(objects, Assignment(grid, o.Request.Forbidden, wire.AssignUnspecified))
	}
	return &wire.PCUpd{Objects: objects}
}

// ReadOrder reads an entry of m. After an error, the order has its SRP if the entry does.
func ReadOrder(g *ted.Graph, m wire.Message, objects wire.Objects) (o Order, _ *wire.Error) {
	srp, lsp, ero := wire.Find[*wire.SRP](objects), wire.Find[*wire.LSP](objects), wire.Find[*wire.ERO](objects)
	if srp == nil {
		return o, &wire.Error{Code: wire.CodeSRPMissing}
	}
	if o.SRP = srp.ID; lsp == nil {
		return o, &wire.Error{Code: wire.CodeLSPMissing}
	}
	o.ID, o.Name, o.Service = lsp.ID, nameOf(lsp), serviceOf(objects)
	o.Ends, _, _ = endsOf(lsp)
	switch {
	case m.Type() == wire.TypePCUpd:
		o.Action, o.Returned = Move, !lsp.Delegate
	case srp.Remove:
		o.Action = Delete
	case o.ID != 0 && len(objects) == 2:
		o.Action = Adopt
		return o, nil
	}
	switch {
	case o.Action != Delete && ero == nil:
		return o, &wire.Error{Code: wire.CodeEROMissing}
	case o.Action == Create && o.ID != 0:
		return o, &wire.Error{Code: wire.CodeNonZeroPLSP}
	case o.Action == Create && o.Name == "":
		return o, &wire.Error{Code: wire.CodeNameMissing}
	case ero != nil && len(ero.Subobjects) > 0 && !o.Returned:
		var err error
		if o.Route, err = Route(ero.Subobjects); err != nil {
			return o, &wire.Error{Code: wire.CodeInstantiationRefused, Reason: err.Error()}
		}
	}
	// The rest is what a request would have.
	request := wire.Objects{&wire.RP{Header: mandatory, Bidirectional: !o.OneWay, TLVs: srp.TLVs}}
	for _, object := range objects {
		if class := wire.ClassOf(object); class != wire.ClassSRP && class != wire.ClassERO {
			request = append(request, object)
		}
	}
	if ids, _ := wire.FindTLV[wire.LSPIdentifiers](lsp.TLVs); o.Action != Create {
		request = append(request, endPoints(g.Grid, route.Request{From: gmpls.RouterIDFrom(ids.Sender), To: gmpls.RouterIDFrom(ids.Endpoint)}))
	}
	// END-POINTS is optional, and its source may be left open (RFC 8281, section 5.3).
	routed := o.Action == Create && len(o.Route.Hops) > 0
	if routed {
		request = append(request, endPoints(g.Grid, route.Request{To: o.Route.To}))
	}
	var q Question
	fault := q.Read(g, &wire.OpenObject{TLVs: wire.TLVs{wire.GMPLSCapability(0)}}, request)
	if routed {
		q.From = cmp.Or(q.From, o.Route.Hops[0].Link.Router)
	}
	switch o.Request = q.Request; {
	case fault != nil:
	case o.Service.Validate() != nil:
		fault = &wire.Error{Code: wire.CodeInstantiationRefused, Reason: o.Service.Validate().Error()}
	case q.Impossible:
		fault = &wire.Error{Code: wire.CodeInstantiationRefused, Reason: "no route meets the bound"}
	case routed && (q.From != o.Route.Hops[0].Link.Router || q.To != o.Route.To):
		fault = &wire.Error{Code: wire.CodeInstantiationRefused, Reason: "the route does not join the END-POINTS"}
	}
	return o, fault
}
