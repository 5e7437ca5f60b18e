package ping

import (
	"net/netip"
	"testing"
	"time"

	"github.com/vishvananda/netlink"

	"github.com/lightloom/lightloom/internal/judge"
)

func TestLongestGap(t *testing.T) {
	const ms = time.Millisecond
	for answers, want := range map[string]Result{
		"!!!!!": {5, 5, 1, 2}, "!...!": {5, 2, 4, 2}, "...!!": {5, 2, 3, 2}, "!!...": {5, 2, 4, 2}, ".....": {5, 0, 5, 0}, "": {},
	} {
		sent, trips := make([]time.Duration, len(answers)), make([]time.Duration, len(answers))
		for i, answer := range answers {
			if sent[i] = time.Duration(i) * ms; answer == '!' {
				trips[i] = 2 * ms
			}
		}
		if got := summarise(sent, trips, ms); got != want {
			t.Errorf("%q: got %+v, want %+v", answers, got, want)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for _, o := range []Options{{0, time.Second}, {time.Millisecond, 0}, {time.Millisecond, 1000 * time.Hour}} {
		if o.Validate() == nil {
			t.Errorf("%+v is accepted", o)
		}
	}
}

func TestRepliesAreCountedOnce(t *testing.T) {
	judge.InNamespace(t, func(t *testing.T) {
		socket, err := Socket()
		if err != nil {
			t.Fatal(err)
		}
		defer socket.Close()
		for _, want := range []int{0, 20} {
			r, err := Run(t.Context(), socket, netip.MustParseAddr("127.0.0.1"), Options{time.Millisecond, 20 * time.Millisecond})
			if err != nil || r.Sent != 20 || r.Received != want {
				t.Errorf("got %+v and %v, want %d replies", r, err, want)
			}
			if err := netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: 1}}); err != nil {
				t.Fatal(err)
			}
		}
	})
}
