package rsvpte

import (
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// labelSetReader adds up Label_Set objects (RFC 3473, section 2.6.1). Labels that
// are not on the grid drop out.
type labelSetReader struct {
	grid               gmpls.Grid
	included, excluded gmpls.ChannelSet
	inclusive          bool
}

func (r *labelSetReader) add(o wire.LabelSet) {
	var named gmpls.ChannelSet
	if o.Action == wire.InclusiveRange || o.Action == wire.ExclusiveRange {
		named = r.between(o.Labels[0], o.Labels[1])
	} else {
		for _, label := range o.Labels {
			if c, ok := r.grid.Channel(label); ok {
				named = named.With(c)
			}
		}
	}
	if o.Action == wire.InclusiveList || o.Action == wire.InclusiveRange {
		r.included, r.inclusive = r.included.Union(named), true
	} else {
		r.excluded = r.excluded.Union(named)
	}
}

// between orders labels by frequency, as their n is signed.
func (r *labelSetReader) between(first, last gmpls.Label) gmpls.ChannelSet {
	index := func(label gmpls.Label, unbounded int) (int, bool) {
		if label.Word() == 0 {
			return unbounded, true
		}
		slot, ok := label.Slot()
		return int((slot.Centre-gmpls.Anchor)/r.grid.Spacing) - r.grid.First, ok && slot.Width == r.grid.Spacing
	}
	low, lowOK := index(first, 0)
	high, highOK := index(last, r.grid.Channels)
	if !lowOK || !highOK {
		return gmpls.ChannelSet{}
	}
	return gmpls.FirstChannels(high + 1).Minus(gmpls.FirstChannels(low))
}

func (r *labelSetReader) channels() gmpls.ChannelSet {
	set := r.grid.All().Minus(r.excluded)
	if r.inclusive {
		return set.Intersect(r.included)
	}
	return set
}

// labelSets encodes a set that is not empty: long runs as ranges, the rest as one
// list. No range passes from n = -1 to n = 0, so that it means the same to a
// reader who compares labels as unsigned words.
func labelSets(grid gmpls.Grid, set gmpls.ChannelSet) []wire.LabelSet {
	const rangeWords = 4
	zero := gmpls.Channel(-grid.First)
	var sets []wire.LabelSet
	var list []gmpls.Label
	var first gmpls.Channel
	for c := range set.All() {
		if !set.Has(c-1) || c == zero {
			first = c
		}
		switch {
		case set.Has(c+1) && c+1 != zero:
		case c-first >= rangeWords:
			sets = append(sets, wire.LabelSet{Action: wire.InclusiveRange, Labels: []gmpls.Label{grid.Label(first), grid.Label(c)}})
		default:
			for each := first; each <= c; each++ {
				list = append(list, grid.Label(each))
			}
		}
	}
	if list != nil {
		sets = append(sets, wire.LabelSet{Action: wire.InclusiveList, Labels: list})
	}
	return sets
}
