package wire

import "github.com/lightloom/lightloom/gmpls"

// Bandwidth is the rate that a path must carry (RFC 5440, section 7.7).
type Bandwidth struct {
	Header
	// Existing says that it is the rate of the LSP being re-optimised.
	Existing bool
	Rate     gmpls.Bandwidth
}

func (o *Bandwidth) kind() kind                 { return kind{ClassBandwidth, 1 + bit[ObjectType](o.Existing, 1)} }
func (o *Bandwidth) appendBody(b []byte) []byte { return appendFloat(b, o.Rate.BytesPerSecond()) }

func (o *Bandwidth) parse(k kind, r reader) *Error {
	o.Existing, o.Rate = k.typ == 2, gmpls.BytesPerSecond(r.float())
	return r.end()
}

// MetricType says what a Metric measures.
type MetricType uint8

// Metric types (RFC 5440, section 7.8; RFC 5541, section 6.2.5).
const (
	MetricIGP MetricType = iota + 1
	MetricTE
	MetricHops
	MetricAggregateBandwidth
	MetricMostLoadedLink
	MetricCumulativeIGP
	MetricCumulativeTE
)

// Metric is a metric to minimise, a bound on one, or a path's cost.
type Metric struct {
	Header
	Type MetricType
	// Bound makes Value a maximum. Computed asks for the cost in the reply.
	Bound, Computed bool
	Value           float32
}

func (*Metric) kind() kind { return kind{ClassMetric, 1} }

func (o *Metric) parse(_ kind, r reader) *Error {
	w := r.u32()
	o.Bound, o.Computed, o.Type, o.Value = w&0x100 != 0, w&0x200 != 0, MetricType(w), r.float()
	return r.end()
}

func (o *Metric) appendBody(b []byte) []byte {
	return appendFloat(append(b, 0, 0, bit[byte](o.Bound, 1)|bit[byte](o.Computed, 2), byte(o.Type)), o.Value)
}

// LSPA is the attributes of an LSP (RFC 5440, section 7.11).
type LSPA struct {
	Header
	// These are masks of administrative groups.
	ExcludeAny, IncludeAny, IncludeAll uint32
	SetupPriority, HoldingPriority     uint8
	LocalProtection                    bool
	TLVs                               TLVs
}

func (*LSPA) kind() kind { return kind{ClassLSPA, 1} }

func (o *LSPA) parse(_ kind, r reader) *Error {
	o.ExcludeAny, o.IncludeAny, o.IncludeAll = r.u32(), r.u32(), r.u32()
	o.SetupPriority, o.HoldingPriority, o.LocalProtection, o.TLVs = r.u8(), r.u8(), r.u16()&0x100 != 0, r.tlvs()
	return r.end()
}

func (o *LSPA) appendBody(b []byte) []byte {
	b = be.AppendUint32(be.AppendUint32(be.AppendUint32(b, o.ExcludeAny), o.IncludeAny), o.IncludeAll)
	return o.TLVs.appendTo(append(b, o.SetupPriority, o.HoldingPriority, bit[byte](o.LocalProtection, 1), 0))
}

// LoadBalancing allows a request to be split over paths (RFC 5440, section 7.16).
type LoadBalancing struct {
	Header
	MaxLSPs uint8
	MinRate gmpls.Bandwidth
}

func (*LoadBalancing) kind() kind { return kind{ClassLoadBalancing, 1} }

func (o *LoadBalancing) parse(_ kind, r reader) *Error {
	o.MaxLSPs, o.MinRate = uint8(r.u32()), gmpls.BytesPerSecond(r.float())
	return r.end()
}

func (o *LoadBalancing) appendBody(b []byte) []byte {
	return appendFloat(append(b, 0, 0, 0, o.MaxLSPs), o.MinRate.BytesPerSecond())
}

// Objective is the code of an objective function. Those from 32768 up are for
// private use.
type Objective uint16

// Objective functions (RFC 5541, section 4).
const (
	ObjectiveMinCost Objective = iota + 1
	ObjectiveMinLoad
	ObjectiveMaxResidualBandwidth
	ObjectiveMinAggregateBandwidth
	ObjectiveMinMostLoadedLink
	ObjectiveMinCumulativeCost
)

// OF names an objective function (RFC 5541, section 3.1).
type OF struct {
	Header
	Objective Objective
	TLVs      TLVs
}

func (*OF) kind() kind { return kind{ClassOF, 1} }

func (o *OF) parse(_ kind, r reader) *Error {
	o.Objective, o.TLVs = Objective(r.u32()>>16), r.tlvs()
	return r.end()
}

func (o *OF) appendBody(b []byte) []byte {
	return o.TLVs.appendTo(be.AppendUint32(b, uint32(o.Objective)<<16))
}
