package gmpls

import (
	"encoding/json"
	"fmt"
	"iter"
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// MaxChannels is the most channels that a grid can have.
const MaxChannels = 512

// ChannelSet is a set of channels. It is a comparable value: no operation
// allocates or changes its operands. The zero value is empty. In JSON it is an
// ascending array of channels.
type ChannelSet struct {
	words [MaxChannels / 64]uint64
}

// Channels returns the set of its arguments.
func Channels(channels ...Channel) ChannelSet {
	var s ChannelSet
	for _, c := range channels {
		s = s.With(c)
	}
	return s
}

// FirstChannels returns the set of channels 0 to n-1.
func FirstChannels(n int) ChannelSet {
	var s ChannelSet
	for i := range s.words {
		s.words[i] = 1<<min(max(n-64*i, 0), 64) - 1
	}
	return s
}

// Has reports whether c is in the set.
func (s ChannelSet) Has(c Channel) bool {
	return uint(c) < MaxChannels && s.words[c/64]>>(c%64)&1 != 0
}

// With returns the set with c added. A channel that no grid can have is left out.
func (s ChannelSet) With(c Channel) ChannelSet {
	if uint(c) < MaxChannels {
		s.words[c/64] |= 1 << (c % 64)
	}
	return s
}

// Without returns the set with c taken out.
func (s ChannelSet) Without(c Channel) ChannelSet {
	if uint(c) < MaxChannels {
		s.words[c/64] &^= 1 << (c % 64)
	}
	return s
}

// Intersect returns the channels that are in both sets.
func (s ChannelSet) Intersect(o ChannelSet) ChannelSet {
	for i := range s.words {
		s.words[i] &= o.words[i]
	}
	return s
}

// Union returns the channels that are in either set.
func (s ChannelSet) Union(o ChannelSet) ChannelSet {
	for i := range s.words {
		s.words[i] |= o.words[i]
	}
	return s
}

// Minus returns the channels that are in s and not in o.
func (s ChannelSet) Minus(o ChannelSet) ChannelSet {
	for i := range s.words {
		s.words[i] &^= o.words[i]
	}
	return s
}

// IsEmpty reports whether the set has no channel.
func (s ChannelSet) IsEmpty() bool { return s == ChannelSet{} }

// Equal reports whether two sets have the same channels.
func (s ChannelSet) Equal(o ChannelSet) bool { return s == o }

// Len returns the number of channels in the set.
func (s ChannelSet) Len() int {
	n := 0
	for _, w := range s.words {
		n += bits.OnesCount64(w)
	}
	return n
}

// Lowest returns the set's lowest channel, unless it is empty.
func (s ChannelSet) Lowest() (Channel, bool) {
	for i, w := range s.words {
		if w != 0 {
			return Channel(64*i + bits.TrailingZeros64(w)), true
		}
	}
	return 0, false
}

// All yields the channels in ascending order.
func (s ChannelSet) All() iter.Seq[Channel] {
	return func(yield func(Channel) bool) {
		for i, w := range s.words {
			for ; w != 0; w &= w - 1 {
				if !yield(Channel(64*i + bits.TrailingZeros64(w))) {
					return
				}
			}
		}
	}
}

// String writes the set as ranges, such as "0-2,5", or as "none".
func (s ChannelSet) String() string {
	var runs []string
	for c := range s.All() {
		switch {
		case !s.Has(c - 1):
			runs = append(runs, strconv.Itoa(int(c)))
		case !s.Has(c + 1):
			runs[len(runs)-1] += "-" + strconv.Itoa(int(c))
		}
	}
	if runs == nil {
		return "none"
	}
	return strings.Join(runs, ",")
}

// MarshalJSON writes an ascending array.
func (s ChannelSet) MarshalJSON() ([]byte, error) {
	return json.Marshal(slices.AppendSeq([]Channel{}, s.All()))
}

// UnmarshalJSON reads an array of channels in any order.
func (s *ChannelSet) UnmarshalJSON(b []byte) error {
	var channels []Channel
	if err := json.Unmarshal(b, &channels); err != nil {
		return err
	}
	for _, c := range channels {
		if uint(c) >= MaxChannels {
			return fmt.Errorf("channel %d is not between 0 and %d", c, MaxChannels-1)
		}
	}
	*s = Channels(channels...)
	return nil
}
