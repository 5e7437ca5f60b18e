package mib

import (
	"math"
	"slices"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/snmp/agent"
	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

// Values of the columns' enumerations, and their bits.
const (
	ownerOther, ownerSNMP, ownerRSVP = 2, 3, 6
	roleHead                         = 1
	protocolRSVP                     = 2
	payloadUnknown, payloadEthernet  = 0, 33
	dynamicFull, explicit            = 1, 2
	noError, unknownError            = 0, 1

	isPersistent, recordRoute = first >> 2, first >> 4
	labelRecording            = first
	ospf                      = first >> 1
)

// linkProtections are the bits of gmplsTunnelLinkProtection that can be honoured, the cheapest first.
var linkProtections = [...]struct {
	bit     byte
	protect nodeapi.Protection
}{{first >> 1, nodeapi.Unprotected}, {first >> 2, nodeapi.Shared}, {first >> 4, nodeapi.OnePlusOne}}

var zeroDotZero = wire.OID{0, 0}

func (e *entry) up() bool { return e.lsp != nil && e.lsp.State == nodeapi.Up }

func (e *entry) past() history {
	if e.history == nil {
		return history{}
	}
	return *e.history
}

func count(list []*entry, counts func(*entry) bool) wire.Value {
	n := 0
	for _, e := range list {
		if counts(e) {
			n++
		}
	}
	return wire.Unsigned(n)
}

func ifFibre[N gmpls.Encoding | gmpls.SwitchingType](fibre, lambda N) func(nodeapi.Request) wire.Value {
	return func(r nodeapi.Request) wire.Value {
		if r.Fibre {
			return wire.Int(int(fibre))
		}
		return wire.Int(int(lambda))
	}
}

// tunnelVariables are the tunnel tables of MPLS-TE-STD-MIB and GMPLS-TE-STD-MIB (RFC 3812 and 4802).
func tunnelVariables() []variable {
	t, g, faults := entries(tunnelTable, object.Tunnel), entries(tunnelTable, object.GMPLSTunnel).heads(), entries(tunnelTable, object.TunnelError)
	priority, path := between(wire.Integer, 0, gmpls.Priorities-1), anyUnsigned()
	configured := func(e *entry) bool { return e.row == nil || e.row.active }
	return append(t.status(36),
		scalar(object.MPLS+".1.1", func(v *view) wire.Value { return count(v.tunnels().of[tunnelTable], configured) }),
		scalar(object.MPLS+".1.2", func(v *view) wire.Value { return count(v.tunnels().of[tunnelTable], (*entry).up) }),
		constant(object.MPLS+".1.3", bits(ospf)),
		constant(object.MPLS+".1.4", wire.Unsigned(maxHops)),
		constant(object.MPLS+".1.5", wire.Unsigned(0)), // notifications have no limit
		constant(object.MPLS+".2.11", wire.Truth(true)),
		scalar(object.TunnelIndexNext, func(v *view) wire.Value { return wire.Unsigned(v.tunnels().unused(tunnelTable, math.MaxUint16)) }),
		scalar(object.GMPLS+".1.1", func(v *view) wire.Value { return count(v.tunnels().heads, configured) }),
		scalar(object.GMPLS+".1.2", func(v *view) wire.Value { return count(v.tunnels().heads, (*entry).up) }),

		t.set(5, text(config.CheckName), func(e *entry) wire.Value {
			if e.lsp == nil {
				return wire.Text("")
			}
			return adminString(e.lsp.Name)
		}),
		t.preset(6, anyText(), wire.Text("")),
		t.fixed(7, wire.Truth(false)),
		t.same(8, wire.Int(0)),
		t.column(9, func(_ *view, e *entry) wire.Value {
			switch {
			case e.row != nil:
				return wire.Int(ownerSNMP)
			case e.history != nil:
				return wire.Int(ownerOther)
			}
			return wire.Int(ownerRSVP)
		}),
		t.set(10, oneOf(roleHead), func(e *entry) wire.Value {
			if e.lsp == nil {
				return wire.Int(roleHead)
			}
			return wire.Int(roleHead + slices.Index([]nodeapi.Role{nodeapi.Head, nodeapi.Transit, nodeapi.Tail}, e.lsp.Role))
		}),
		t.fixed(11, wire.Pointer(zeroDotZero)),
		t.fixed(12, wire.Int(protocolRSVP)),
		t.heads().asked(13, priority, func(r nodeapi.Request) wire.Value { setup, _ := r.Priorities(); return wire.Int(setup) }),
		t.heads().asked(14, priority, func(r nodeapi.Request) wire.Value { _, holding := r.Priorities(); return wire.Int(holding) }),
		t.heads().preset(15, someOf(isPersistent|recordRoute), bits(isPersistent|recordRoute)),
		t.fixed(16, wire.Truth(false)),
		t.preset(17, &syntax{of: wire.Identifier, check: func(v wire.Value) error {
			rate := object.MaxRate.At()
			return unless(slices.Equal(v.OID, zeroDotZero) || v.OID.Under(rate) && len(v.OID) == len(rate)+1, "it is 0.0, or an instance of mplsTunnelResourceMaxRate")
		}}, wire.Pointer(zeroDotZero)),
		t.same(18, wire.Unsigned(0)),
		t.preset(19, anyUnsigned(), wire.Unsigned(0)), // it ranks instances, and a row has one
		t.preset(20, path, wire.Unsigned(0)),
		t.preset(21, path, wire.Unsigned(0)),
		t.column(22, func(_ *view, e *entry) wire.Value {
			if e.lsp == nil || len(e.lsp.Route) == 0 {
				return wire.Unsigned(0)
			}
			return wire.Unsigned(e.lsp.ID)
		}),
		t.fixed(24, wire.Unsigned(0)), t.fixed(25, wire.Unsigned(0)), t.fixed(26, wire.Unsigned(0)),
		t.heads().column(30, func(_ *view, e *entry) wire.Value { return wire.Counter(e.past().moves) }),
		t.heads().column(32, func(_ *view, e *entry) wire.Value { return agent.Ticks(e.past().created) }),
		t.heads().column(33, func(_ *view, e *entry) wire.Value { return wire.Counter(e.past().transitions) }),
		t.preset(34, oneOf(object.Up, object.Down), upIf(true)),
		t.column(35, func(_ *view, e *entry) wire.Value { return upIf(e.up()) }),

		g.fixed(1, wire.Truth(false)),
		g.preset(2, someOf(labelRecording), bits(labelRecording)),
		g.asked(3, oneOf(int64(gmpls.EncodingLambda), int64(gmpls.EncodingFibre)), ifFibre(gmpls.EncodingFibre, gmpls.EncodingLambda)),
		g.asked(4, oneOf(int64(gmpls.SwitchingLambda), int64(gmpls.SwitchingWSON), int64(gmpls.SwitchingFibre)), ifFibre(gmpls.SwitchingFibre, gmpls.SwitchingLambda)),
		g.asked(5, someOf(linkProtections[0].bit|linkProtections[1].bit|linkProtections[2].bit), func(r nodeapi.Request) wire.Value {
			for _, p := range linkProtections {
				if p.protect == r.Protect {
					return bits(p.bit)
				}
			}
			return bits(0)
		}),
		g.preset(6, oneOf(payloadUnknown, payloadEthernet), wire.Int(payloadEthernet)),
		g.fixed(7, wire.Truth(false)),
		g.asked(8, oneOf(object.Forward, object.Bidirectional), func(r nodeapi.Request) wire.Value {
			if r.Unidirectional {
				return wire.Int(object.Forward)
			}
			return wire.Int(object.Bidirectional)
		}),
		g.preset(9, oneOf(dynamicFull, explicit), wire.Int(dynamicFull)),
		g.fixed(19, wire.Pointer(zeroDotZero)),

		faults.column(1, func(_ *view, e *entry) wire.Value { return errorType(e.past().fault) }),
		faults.column(2, func(_ *view, e *entry) wire.Value { return agent.Ticks(e.past().failed) }),
		faults.same(3, wire.Int(unknownAddress)), faults.same(4, wire.Text("")), faults.same(5, wire.Unsigned(0)), faults.same(6, wire.Unsigned(0)), faults.same(7, wire.Text("")),
		faults.column(8, func(_ *view, e *entry) wire.Value { return adminString(e.past().fault) }),
	)
}

func errorType(fault string) wire.Value {
	if fault == "" {
		return wire.Int(noError)
	}
	return wire.Int(unknownError)
}

// lightloomVariables are LIGHTLOOM-MIB's.
func lightloomVariables() []variable {
	t := entries(tunnelTable, object.Lightpath).heads()
	unsigned := func(most int64) *syntax { return between(wire.Unsigned32, 0, most) }
	port := unsigned(int64(dataplane.LastSpare))
	return []variable{
		t.preset(1, truth(), wire.Truth(false)),
		t.asked(2, between(wire.Integer, object.AnyChannel, math.MaxUint16), func(r nodeapi.Request) wire.Value {
			if r.Channel == nil {
				return wire.Int(object.AnyChannel)
			}
			return wire.Int(*r.Channel)
		}),
		t.asked(3, port, func(r nodeapi.Request) wire.Value { return wire.Unsigned(r.FromPort) }),
		t.asked(4, port, func(r nodeapi.Request) wire.Value { return wire.Unsigned(r.ToPort) }),
		t.asked(5, between(wire.Integer, 0, int64(len(object.Recoveries())-1)), func(r nodeapi.Request) wire.Value {
			return wire.Int(slices.Index(object.Recoveries(), r.Protect))
		}),
		t.asked(6, truth(), func(r nodeapi.Request) wire.Value { return wire.Truth(r.Revert) }),
		t.asked(7, unsigned(int64(nodeapi.MaxWaitToRestore)), func(r nodeapi.Request) wire.Value { return wire.Unsigned(r.WaitToRestoreMs) }),
		t.asked(8, unsigned(int64(nodeapi.MaxHoldOff)), func(r nodeapi.Request) wire.Value { return wire.Unsigned(r.HoldOffMs) }),
		t.asked(9, text(func(s string) error { return route.Method{Routing: route.Routing(s)}.Validate() }),
			func(r nodeapi.Request) wire.Value { return wire.Text(r.Method.Routing) }),
		t.asked(10, text(func(s string) error { return route.Method{Assignment: route.Assignment(s)}.Validate() }),
			func(r nodeapi.Request) wire.Value { return wire.Text(r.Method.Assignment) }),
		t.asked(11, unsigned(route.MaxK), func(r nodeapi.Request) wire.Value { return wire.Unsigned(r.Method.K) }),
		t.asked(12, unsigned(math.MaxUint16), func(r nodeapi.Request) wire.Value { return wire.Unsigned(r.Method.Reserve) }),

		scalar(object.RefusalObject, func(v *view) wire.Value {
			if v.refused.name == nil {
				return wire.Pointer(zeroDotZero)
			}
			return wire.Pointer(v.refused.name)
		}),
		scalar(object.RefusalCause, func(v *view) wire.Value { return wire.Text(v.refused.cause) }),
		scalar(object.RefusalText, func(v *view) wire.Value { return adminString(v.refused.text) }),
	}
}
