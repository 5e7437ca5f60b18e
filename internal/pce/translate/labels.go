package translate

import (
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep/wire"
)

// generalized reads the END-POINTS of RFC 8779. A lightpath has one channel
// from end to end, so a restriction at either end holds for all of it.
func (q *Question) generalized(grid gmpls.Grid, o *wire.GeneralizedEndPoints) *wire.Error {
	if o.Type != wire.PointToPoint {
		return &wire.Error{Code: wire.CodeUnsupportedEndpointType}
	}
	var ends []gmpls.RouterID
	// The inclusive sets of one end and direction add up (RFC 3471, section 3.5).
	included := map[[2]int]gmpls.ChannelSet{}
	for _, t := range o.TLVs {
		var fault *wire.Error
		switch t := t.(type) {
		case wire.EndpointAddress:
			ends = append(ends, gmpls.RouterIDFrom(t.Addr))
		case wire.UnnumberedEndpoint:
			ends = append(ends, t.Router)
		case wire.LabelRequest:
			if !t.Switching.IsLambda() {
				fault = &wire.Error{Code: wire.CodeUnsupportedEndpointTLV, Reason: "labels of " + t.Switching.String()}
			}
		case wire.LabelSet:
			key := [2]int{len(ends), 0}
			if t.Upstream {
				key[1] = 1
			}
			set := named(grid, wire.WavelengthSet{Action: t.Action, Labels: t.Labels})
			if fault = q.checkLabelSet(t); t.Old || t.Loose || t.Upstream && q.Unidirectional {
				break
			}
			if q.restrictsEnds = true; excludes(t.Action) {
				q.Forbidden = q.Forbidden.Union(set)
			} else {
				included[key] = included[key].Union(set)
			}
		case wire.WavelengthRestrictions:
			fault = q.restrict(grid, t)
		default:
			fault = &wire.Error{Code: wire.CodeUnsupportedEndpointTLV}
		}
		if fault != nil {
			return fault
		}
	}
	if len(ends) != 2 {
		return &wire.Error{Code: wire.CodeMalformedObject, Reason: "END-POINTS without two ends"}
	}
	for _, set := range included {
		q.Forbidden = q.Forbidden.Union(grid.All().Minus(set))
	}
	q.From, q.To = ends[0], ends[1]
	return nil
}

// checkLabelSet follows RFC 8779, section 2.5.2.5.
func (q *Question) checkLabelSet(s wire.LabelSet) *wire.Error {
	switch {
	case s.Old && s.Loose:
		return &wire.Error{Code: wire.CodeOldLabelLoose}
	case s.Old && (s.Action != wire.InclusiveList || len(s.Labels) != 1):
		return &wire.Error{Code: wire.CodeOldLabelFormat}
	case s.Old && !q.RP.Reoptimise:
		return &wire.Error{Code: wire.CodeOldLabelWithoutR}
	case s.Action > wire.ExclusiveRange, s.Action >= wire.InclusiveRange && len(s.Labels) != 2:
		return &wire.Error{Code: wire.CodeMalformedObject, Reason: "a LABEL-SET that is neither a list nor a range"}
	}
	return nil
}

// assignment reads the WA object of RFC 8780.
func (q *Question) assignment(grid gmpls.Grid, o *wire.WA) *wire.Error {
	s, _ := wire.FindTLV[wire.WavelengthSelection](o.TLVs)
	if !o.Explicit || s.Method > wire.AssignLeastLoaded {
		return &wire.Error{Code: wire.CodeRWAUnsupported, Reason: "anything but explicit labels by a method of RFC 7689"}
	}
	var all wire.WavelengthRestrictions
	for _, t := range o.TLVs {
		if t, ok := t.(wire.WavelengthRestrictions); ok {
			all = append(all, t...)
		}
	}
	fault := q.restrict(grid, all)
	if fault == nil && s.Method != wire.AssignUnspecified {
		q.Method.Assignment = [...]route.Assignment{wire.AssignFirstFit: "first-fit", wire.AssignRandom: "random", wire.AssignLeastLoaded: "least-loaded"}[s.Method]
	}
	return fault
}

func (q *Question) restrict(grid gmpls.Grid, restrictions wire.WavelengthRestrictions) *wire.Error {
	forbidden := q.Forbidden
	for _, r := range restrictions {
		if len(r.Links) > 0 {
			return &wire.Error{Code: wire.CodeRWAUnsupported, Reason: "a wavelength restriction on some links only"}
		}
		set := named(grid, r.Allowed)
		if !excludes(r.Allowed.Action) {
			set = grid.All().Minus(set)
		}
		forbidden = forbidden.Union(set)
	}
	q.Forbidden = forbidden
	return nil
}

func excludes(a wire.Action) bool { return a == wire.ExclusiveList || a == wire.ExclusiveRange }

// named returns the channels that a set lists, whether to allow or to forbid them.
func named(grid gmpls.Grid, s wire.WavelengthSet) (set gmpls.ChannelSet) {
	if s.Action <= wire.ExclusiveList {
		for _, l := range s.Labels {
			if c, ok := grid.Channel(l); ok {
				set = set.With(c)
			}
		}
		return set
	}
	if len(s.Labels) == 0 {
		return set
	}
	first, _ := s.Labels[0].Slot()
	last, _ := s.Labels[len(s.Labels)-1].Slot()
	// A range's end of zero is no bound (RFC 3471, section 3.5.1).
	fromStart, toEnd := s.Labels[0].Word() == 0, s.Labels[len(s.Labels)-1].Word() == 0
	for c := range grid.All().All() {
		f := grid.Slot(c).Centre
		in := (fromStart || first.Width != 0 && f >= first.Centre) && (toEnd || f <= last.Centre)
		if s.Action == wire.Bitmap {
			i := int((f - first.Centre) / grid.Spacing)
			in = first.Width == grid.Spacing && i >= 0 && i < s.Bits && s.Map[i/8]&(0x80>>(i%8)) != 0
		}
		if in {
			set = set.With(c)
		}
	}
	return set
}
