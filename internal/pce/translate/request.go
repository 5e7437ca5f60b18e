package translate

import (
	"fmt"
	"net/netip"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/ted"
	"github.com/lightloom/lightloom/pcep/wire"
)

// Question is one request of a PCReq, as far as the PCE honours it.
type Question struct {
	RP *wire.RP
	route.Request
	// Bound is the most TE metric that the answer may have, or nil.
	Bound *wire.Metric
	// WantsMetric asks for the answer's TE metric.
	WantsMetric bool

	// The objects that a NO-PATH may name.
	through *wire.IRO
	avoid   *wire.XRO
}

// Read fills q from one request's objects, the first of which is its RP. An
// object that cannot be honoured whole is refused if it is mandatory, and else
// left out. The error is for a PCErr.
func (q *Question) Read(g *ted.Graph, peer *wire.OpenObject, objects wire.Objects) *wire.Error {
	*q = Question{RP: objects[0].(*wire.RP)}
	q.Unidirectional = !q.RP.Bidirectional
	if !q.RP.Mandatory {
		return &wire.Error{Code: wire.CodeWrongPFlag, Reason: "RP"}
	}
	if t, _ := wire.FindTLV[wire.SetupType](q.RP.TLVs); t != wire.SetupRSVPTE {
		return &wire.Error{Code: wire.CodeUnsupportedSetupType}
	}
	hasEnds := false
	for _, o := range objects[1:] {
		var fault *wire.Error
		binding := wire.HeaderOf(o).Mandatory
		switch raw, _ := o.(*wire.RawObject); {
		case wire.ClassOf(o) == wire.ClassEndPoints:
			if !hasEnds { // RFC 5440, section 7.6
				hasEnds, binding, fault = true, true, q.endPoints(g.Grid, peer, o)
			}
		case raw != nil:
			fault, binding = raw.Refusal(), binding || raw.Fault != nil
		default:
			fault = q.constraint(g, o)
		}
		if fault != nil && binding {
			return fault
		}
	}
	if !hasEnds {
		return &wire.Error{Code: wire.CodeEndPointsMissing}
	}
	if b := wire.Find[*wire.Bandwidth](objects); q.RP.Reoptimise && b != nil && b.Rate != 0 && wire.Find[*wire.RRO](objects) == nil {
		return &wire.Error{Code: wire.CodeRROMissing}
	}
	return nil
}

// constraint has a case for each object that the PCE honours. One that it
// refuses leaves q as it was.
func (q *Question) constraint(g *ted.Graph, o wire.Object) *wire.Error {
	switch o := o.(type) {
	case *wire.Metric:
		if o.Type != wire.MetricTE {
			return unsupported("metric type %d", o.Type)
		}
		if q.WantsMetric = q.WantsMetric || o.Computed; o.Bound && q.Bound == nil {
			q.Bound = o
		}
		return nil
	case *wire.IRO:
		return q.include(g, o)
	case *wire.XRO:
		return q.exclude(g, o)
	case *wire.WA:
		return q.assignment(g.Grid, o)
	case *wire.OF:
		if o.Objective != wire.ObjectiveMinCost {
			return unsupported("objective function %d", o.Objective)
		}
		return nil
	case *wire.LSP: // it names the LSP, and asks for nothing
		return nil
	case *wire.Bandwidth:
		if o.Rate == 0 {
			return nil
		}
	case *wire.LSPA:
		if _, protected := wire.FindTLV[wire.ProtectionAttribute](o.TLVs); o.ExcludeAny|o.IncludeAny|o.IncludeAll == 0 && !o.LocalProtection && !protected {
			return nil
		}
	case *wire.GeneralizedBandwidth:
		return &wire.Error{Code: wire.CodeUnsupportedBandwidth}
	}
	return &wire.Error{Code: wire.CodeUnsupportedClass, Reason: wire.ClassOf(o).String()}
}

func unsupported(format string, args ...any) *wire.Error {
	return &wire.Error{Code: wire.CodeUnsupportedParameter, Reason: fmt.Sprintf(format, args...)}
}

func (q *Question) endPoints(grid gmpls.Grid, peer *wire.OpenObject, o wire.Object) *wire.Error {
	if !wire.HeaderOf(o).Mandatory {
		return &wire.Error{Code: wire.CodeWrongPFlag, Reason: "END-POINTS"}
	}
	switch o := o.(type) {
	case *wire.RawObject:
		return o.Refusal()
	case *wire.GeneralizedEndPoints:
		if _, ok := wire.FindTLV[wire.GMPLSCapability](peer.TLVs); !ok {
			return &wire.Error{Code: wire.CodeGMPLSNotAdvertised}
		}
		return q.generalized(grid, o)
	case *wire.EndPoints:
		if o.Source.Is4() {
			q.From, q.To = gmpls.RouterIDFrom(o.Source), gmpls.RouterIDFrom(o.Destination)
			return nil
		}
	}
	return &wire.Error{Code: wire.CodeUnsupportedType, Reason: "IPv6 END-POINTS"}
}

func (q *Question) include(g *ted.Graph, o *wire.IRO) *wire.Error {
	if len(q.Through)+len(o.Subobjects) > route.MaxThrough {
		return unsupported("an IRO of more than %d nodes", route.MaxThrough)
	}
	through := q.Through
	for _, s := range o.Subobjects {
		if s.Type != wire.SubobjectIPv4 || !s.Prefix.IsSingleIP() || isLinkAddress(g, s.Prefix.Addr()) {
			return unsupported("an IRO of anything but router ids")
		}
		through = append(through, gmpls.RouterIDFrom(s.Prefix.Addr()))
	}
	q.Through, q.through = through, o
	return nil
}

func isLinkAddress(g *ted.Graph, a netip.Addr) bool {
	if _, isNode := g.Node(gmpls.RouterIDFrom(a)); isNode {
		return false
	}
	for _, l := range g.Links {
		if l.LocalAddr == a {
			return true
		}
	}
	return false
}

// exclude leaves out what is only wished for, as RFC 5521 lets a PCE's policy do.
func (q *Question) exclude(g *ted.Graph, o *wire.XRO) *wire.Error {
	if q.avoid != nil { // RFC 5521, section 2.1.2
		return nil
	}
	var avoid []gmpls.RouterID
	for _, s := range o.Subobjects {
		switch {
		case s.Loose:
		case s.Attribute == wire.AttributeNode && s.Type == wire.SubobjectUnnumbered:
			avoid = append(avoid, s.Link.Router)
		case s.Attribute == wire.AttributeNode && s.Type == wire.SubobjectIPv4 && s.Prefix.IsSingleIP() && !isLinkAddress(g, s.Prefix.Addr()):
			avoid = append(avoid, gmpls.RouterIDFrom(s.Prefix.Addr()))
		default:
			return unsupported("an XRO of anything but nodes by their router ids")
		}
	}
	q.Avoid, q.avoid = avoid, o
	return nil
}
