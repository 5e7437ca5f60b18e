package load

import (
	"math/bits"
	"time"
)

// steps is the number of buckets for each doubling, which makes a quantile
// right to within 1 %.
const steps = 64

// histogram counts latencies of up to a minute, in constant memory.
type histogram [31 * steps]uint32

func (h *histogram) add(d time.Duration) {
	ns := uint64(max(d, 0))
	shift := max(bits.Len64(ns/steps)-1, 0)
	h[min(shift*steps+int(ns>>shift), len(h)-1)]++
}

func (h *histogram) merge(o *histogram) {
	for i, n := range o {
		h[i] += n
	}
}

// quantile returns the middle of the bucket that holds a quantile.
func (h *histogram) quantile(q float64) time.Duration {
	var total, seen float64
	for _, n := range h {
		total += float64(n)
	}
	for i, n := range h {
		if seen += float64(n); n > 0 && seen >= q*total {
			shift := max(i/steps-1, 0)
			return time.Duration(i-shift*steps)<<shift + 1<<shift/2
		}
	}
	return 0
}
