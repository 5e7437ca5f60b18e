package bench

import (
	"testing"
	"time"

	"github.com/lightloom/lightloom/internal/node"
)

func TestALateHelloShowsAsAGap(t *testing.T) {
	at := func(second int64) time.Time { return time.Unix(second, 0) }
	h := hellos{{protocol: node.LMP}: {at(0), at(5), at(6), at(9), at(10)}, {protocol: node.OSPF}: {at(0)}}
	for _, c := range []struct {
		from, to int64
		want     time.Duration
	}{{5, 6, time.Second}, {7, 10, 3 * time.Second}, {9, 14, 4 * time.Second}} {
		if got, senders := h.longestGap(node.LMP, at(c.from), at(c.to)); got != c.want || senders != 1 {
			t.Errorf("%+v: got %s from %d senders", c, got, senders)
		}
	}
}
