package translate

import (
	"cmp"
	"strings"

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

func (e Ends) tlv() wire.TLV {
	var flags uint32
	if e.OneWay {
		flags = 1
	}
	return private(endsTLV, uint32(e.FromPort), uint32(e.ToPort), flags)
}

func endsOf(lsp *wire.LSP) (Ends, bool) {
	b, ok := findPrivate(lsp.TLVs, endsTLV, 12)
	if !ok {
		return Ends{}, false
	}
	return Ends{gmpls.InterfaceID(word(b, 0)), gmpls.InterfaceID(word(b, 1)), word(b, 2)&1 != 0}, true
}

func nameOf(lsp *wire.LSP) string {
	name, _ := wire.FindTLV[wire.SymbolicName](lsp.TLVs)
	return text(name)
}

func identifiers(head, tail gmpls.RouterID, tunnel uint16) wire.TLV {
	return wire.LSPIdentifiers{Sender: head.Addr(), TunnelID: tunnel, ExtendedTunnelID: head.Addr(), Endpoint: tail.Addr()}
}

// Report is one entry of a PCRpt (RFC 8231, section 6.1). One with a zero ID
// ends the synchronisation.
type Report struct {
	// SRP, unless zero, is that of the order that this answers.
	SRP        wire.SRPID
	ID         wire.PLSPID
	Name       string
	Head, Tail gmpls.RouterID
	Tunnel     uint16
	State      wire.OperationalState
	Ends
	Route                               gmpls.Route
	Sync, Removed, Delegated, Initiated bool
	// Lightpath is set by ReadReport for an LSP that a PCE could route.
	Lightpath bool
}

// Objects returns the report's entry.
func (r Report) Objects() (objects wire.Objects) {
	if r.SRP != 0 {
		objects = append(objects, &wire.SRP{Header: mandatory, ID: r.SRP, Remove: r.Removed})
	}
	lsp := &wire.LSP{Header: mandatory, ID: r.ID, State: r.State, Sync: r.Sync, Remove: r.Removed, Delegate: r.Delegated, Created: r.Initiated}
	if r.ID != 0 {
		lsp.Administrative, lsp.TLVs = !r.Removed, wire.TLVs{identifiers(r.Head, r.Tail, r.Tunnel), wire.SymbolicName(r.Name), r.tlv()}
	}
	if objects = append(objects, lsp, explicit(r.Route)); r.State == wire.LSPUp {
		objects = append(objects, &wire.RRO{Subobjects: record(r.Route)})
	}
	return objects
}

func explicit(r gmpls.Route) *wire.ERO {
	if len(r.Hops) == 0 {
		return &wire.ERO{}
	}
	return &wire.ERO{Subobjects: AppendRoute(nil, r)}
}

// ReadReport reads an entry that has an LSP object.
func ReadReport(objects wire.Objects) Report {
	lsp := wire.Find[*wire.LSP](objects)
	ids, _ := wire.FindTLV[wire.LSPIdentifiers](lsp.TLVs)
	r := Report{
		ID: lsp.ID, Name: nameOf(lsp), Head: gmpls.RouterIDFrom(ids.Sender), Tail: gmpls.RouterIDFrom(ids.Endpoint), Tunnel: ids.TunnelID,
		State: lsp.State, Sync: lsp.Sync, Removed: lsp.Remove, Delegated: lsp.Delegate, Initiated: lsp.Created,
	}
	if srp := wire.Find[*wire.SRP](objects); srp != nil {
		r.SRP = srp.ID
	}
	if ero := wire.Find[*wire.ERO](objects); ero != nil {
		r.Route, _ = Route(ero.Subobjects) // another kind of LSP has no such route
	}
	r.Ends, r.Lightpath = endsOf(lsp)
	r.Lightpath = r.Lightpath || len(r.Route.Hops) > 0
	return r
}

// Action is what an order asks for.
type Action uint8

// Actions.
const (
	Create Action = iota
	Delete
	Move
)

// Order is one entry of a PCInitiate or a PCUpd. From a PCE to a head end it
// has a Route and, unless it creates, an ID. From an NMS to a PCE it has
// neither: the LSP is known by Request.From and its Name.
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
	lsp := &wire.LSP{Header: mandatory, ID: o.ID, Delegate: true, Administrative: o.Action != Delete, TLVs: wire.TLVs{wire.SymbolicName(o.Name)}}
	objects := wire.Objects{&wire.SRP{Header: mandatory, ID: o.SRP, Remove: o.Action == Delete}, lsp}
	if o.Action == Create {
		lsp.TLVs = appendService(append(lsp.TLVs, o.tlv()), o.Service)
		return &wire.PCInitiate{Objects: appendConstraints(appendPriorities(append(objects, endPoints(grid, o.Request), explicit(o.Route)), o.Service, o.Request))}
	}
	if o.ID == 0 {
		lsp.TLVs = append(lsp.TLVs, identifiers(o.Request.From, o.Request.To, 0))
	}
	if o.Action == Delete {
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
	o.Ends, _ = endsOf(lsp)
	if m.Type() == wire.TypePCUpd {
		o.Action, o.Returned = Move, !lsp.Delegate
	} else if srp.Remove {
		o.Action = Delete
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

// Refusal returns the PCErr for an order, with the cause in words.
func Refusal(srp wire.SRPID, code wire.Code, why *nodeapi.Error) *wire.PCErr {
	const longest = 2000
	m, object := &wire.PCErr{}, &wire.ErrorObject{Code: code}
	if srp != 0 {
		m.Objects = append(m.Objects, &wire.SRP{ID: srp})
	}
	if why != nil {
		tlv := private(refusalTLV)
		tlv.Value = append(tlv.Value, string(why.Cause)+" "+why.Message[:min(len(why.Message), longest)]...)
		object.TLVs = wire.TLVs{tlv}
	}
	m.Objects = append(m.Objects, object)
	return m
}

// ReadRefusal undoes Refusal. The SRP is zero for an error that is about no order.
func ReadRefusal(m *wire.PCErr) (srp wire.SRPID, code wire.Code, why *nodeapi.Error) {
	o, about := wire.Find[*wire.ErrorObject](m.Objects), wire.Find[*wire.SRP](m.Objects)
	if o == nil || about == nil {
		return 0, code, nil
	}
	words, _ := findPrivate(o.TLVs, refusalTLV, 0)
	cause, message, _ := strings.Cut(text(words), " ")
	return about.ID, o.Code, &nodeapi.Error{Cause: cmp.Or(nodeapi.Cause(cause), nodeapi.Refused), Message: cmp.Or(message, "PCEP error "+o.Code.String())}
}

// CodeOf returns the error code for a cause.
func CodeOf(c nodeapi.Cause) wire.Code {
	switch c {
	case nodeapi.NameTaken:
		return wire.CodeNameInUse
	case nodeapi.NotFound:
		return wire.CodeUnknownPLSP
	case nodeapi.BadRequest, nodeapi.NoRoute:
		return wire.CodeInstantiationRefused
	case nodeapi.Unreachable, nodeapi.Refused:
		return wire.CodeInstantiationInternal
	}
	return wire.CodeSignallingFailed
}
