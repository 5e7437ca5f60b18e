package study

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/lightloom/lightloom/gmpls"
)

// urn draws values in given ratios.
type urn[T any] struct {
	values []T
	upTo   []float64 // the sum of the shares so far
}

func (u *urn[T]) add(v T, share float64) {
	if len(u.upTo) > 0 {
		share += u.upTo[len(u.upTo)-1]
	}
	u.values, u.upTo = append(u.values, v), append(u.upTo, share)
}

func (u *urn[T]) given() bool { return len(u.values) > 0 }

func (u *urn[T]) draw(random *rand.Rand) T {
	last := len(u.values) - 1
	i, _ := slices.BinarySearch(u.upTo, random.Float64()*u.upTo[last])
	return u.values[min(i, last)]
}

// mix is an urn that is written as a list of values and ranges, each with a
// share after a colon unless that is 1.
type mix[T gmpls.Bandwidth | int] struct {
	urn[T]
	text string
}

const maxMix = 100_000

// MarshalText implements encoding.TextMarshaler.
func (m mix[T]) MarshalText() ([]byte, error) { return []byte(m.text), nil }

// read takes every value of a range, in steps, to be as likely as the others.
func (m *mix[T]) read(text string, step T, parse func(string) (T, error)) error {
	*m = mix[T]{text: text}
	for item := range strings.SplitSeq(text, ",") {
		span, ratio, _ := strings.Cut(item, ":")
		share, err := strconv.ParseFloat(cmp.Or(strings.TrimSpace(ratio), "1"), 64)
		if err != nil || !(share > 0 && share < 1e100) {
			return fmt.Errorf("the share %q is not a number above 0", ratio)
		}
		from, to, ranged := strings.Cut(strings.ReplaceAll(span, "–", "-"), "-")
		if !ranged {
			to = from
		}
		low, err := parse(strings.TrimSpace(from))
		if err != nil {
			return err
		}
		high, err := parse(strings.TrimSpace(to))
		if err != nil {
			return err
		}
		n := int((high-low)/step) + 1
		if high < low || ranged && high != low && n == 1 || len(m.values)+n > maxMix {
			return fmt.Errorf("the range %q must rise by 1 or more, and there are at most %d values", strings.TrimSpace(span), maxMix)
		}
		for i := range n {
			m.add(low+T(i)*step, share/float64(n))
		}
	}
	return nil
}

// Bandwidths is written as 100G, as 25G-100G for steps of 1 Gbit/s, or as 100G:3,400G:1.
type Bandwidths struct{ mix[gmpls.Bandwidth] }

// UnmarshalText implements encoding.TextUnmarshaler.
func (b *Bandwidths) UnmarshalText(text []byte) error {
	return b.read(string(text), gmpls.Gbps, gmpls.ParseBandwidth)
}

// Widths are numbers of slots, written as 4, as 1-4, or as 1:14,2:3.
type Widths struct{ mix[int] }

// UnmarshalText implements encoding.TextUnmarshaler.
func (w *Widths) UnmarshalText(text []byte) error {
	return w.read(string(text), 1, func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < 1 || n > gmpls.MaxChannels {
			return 0, fmt.Errorf("%q is not a width from 1 to %d slots", text, gmpls.MaxChannels)
		}
		return n, nil
	})
}
