package translate

import (
	"errors"

	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep/wire"
)

// Replier builds replies in memory of its own, so each lasts until the next.
type Replier struct {
	message wire.PCRep
	rp      wire.RP
	ero     wire.ERO
	metric  wire.Metric
	noPath  wire.NoPath
	of      wire.OF
}

// Reply returns the PCRep for what a computation gave.
func (r *Replier) Reply(q *Question, p route.Path, err error) *wire.PCRep {
	r.rp = wire.RP{Header: mandatory, ID: q.RP.ID, Priority: q.RP.Priority, Reoptimise: q.RP.Reoptimise, Bidirectional: q.RP.Bidirectional}
	r.message.Objects = append(r.message.Objects[:0], &r.rp)
	switch {
	case err != nil:
		r.blocked(q, err)
	// The route is the shortest, so no other is within the bound.
	case q.Bound != nil && !(float64(p.Metric) <= float64(q.Bound.Value)):
		r.noPath = wire.NoPath{Constraints: true}
		r.add(&r.noPath, q.Bound)
	default:
		r.found(q, p)
	}
	return &r.message
}

func (r *Replier) add(objects ...wire.Object) {
	r.message.Objects = append(r.message.Objects, objects...)
}

func (r *Replier) found(q *Question, p route.Path) {
	if q.RP.Granularity == wire.GranularityLabel {
		r.rp.Granularity = wire.GranularityLabel
	}
	r.ero.Subobjects = AppendRoute(r.ero.Subobjects[:0], p.Route)
	if r.add(&r.ero); q.RP.SupplyOF {
		r.rp.SupplyOF, r.of = true, wire.OF{Objective: wire.ObjectiveMinCost}
		r.add(&r.of)
	}
	if q.WantsMetric {
		r.metric = wire.Metric{Type: wire.MetricTE, Value: float32(p.Metric)}
		r.add(&r.metric)
	}
}

func (r *Replier) blocked(q *Question, err error) {
	r.noPath = wire.NoPath{TLVs: r.noPath.TLVs[:0]}
	r.add(&r.noPath)
	for _, reason := range reasons {
		if errors.Is(err, reason.blocked) {
			r.noPath.TLVs = append(r.noPath.TLVs, reason.sent)
			return
		}
	}
	// Not to have found out is not to know that there is no route.
	if !errors.Is(err, route.NoRoute) && q.From != q.To {
		r.noPath.TLVs = append(r.noPath.TLVs, wire.NoPathUnavailable)
		return
	}
	if q.through != nil {
		r.add(q.through)
	}
	if q.avoid != nil {
		r.add(q.avoid)
	}
	r.noPath.Constraints = q.through != nil || q.avoid != nil
}
