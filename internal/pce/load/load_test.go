package load

import (
	"math"
	"net"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
)

func TestQuantilesAreWithinOnePercent(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		all, q := rapid.SliceOfN(rapid.Int64Range(0, int64(time.Minute)), 1, 50).Draw(t, "latencies"), rapid.Float64Range(0.01, 1).Draw(t, "q")
		var h histogram
		for _, d := range all {
			h.add(time.Duration(d))
		}
		slices.Sort(all)
		if got, want := float64(h.quantile(q)), float64(all[int(math.Ceil(q*float64(len(all))))-1]); math.Abs(got-want) > want/100 {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}

func TestTheFloorAnswersWholeWindows(t *testing.T) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	go Floor(t.Context(), l)
	results, err := Run(t.Context(), Config{Routers: []gmpls.RouterID{1, 2}, Sessions: 3, Window: MaxWindow, For: time.Millisecond}, l.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	if r := results[0]; r.Requests < 3*MaxWindow || r.Requests%MaxWindow != 0 || r.Refused+r.Blocked != 0 || r.MedianMicros <= 0 {
		t.Errorf("got %+v", r)
	}
}
