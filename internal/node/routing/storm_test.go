package routing

import (
	"net/netip"
	"testing"
	"time"
)

func TestOnlyALargeUnsettledNetworkIsSlowed(t *testing.T) {
	now := time.Unix(1, 0)
	for routers, wantFree := range map[int]int{smallNetwork: 100, 200: stormBurst + 1} {
		var s storm
		free := 0
		for ; free < 100 && !s.holds(now); free++ {
			s.flushed(now, routers)
		}
		if free != wantFree || s.holds(now.Add(longestPause)) {
			t.Errorf("with %d routers, %d flushes were free, and the pause ends at %s", routers, free, s.until)
		}
	}
}

func TestRoutesWaitForTheEndOfAStorm(t *testing.T) {
	now, gateway := time.Unix(1, 0), netip.MustParseAddr("10.0.0.1")
	neighbour, far := Route{Prefix: netip.PrefixFrom(gateway, 32), Gateway: gateway}, Route{Prefix: netip.MustParsePrefix("10.0.0.9/32"), Gateway: gateway}
	s := storm{over: now.Add(time.Second)}
	if due := s.sift(now, []Route{far, neighbour}); len(due) != 1 || due[0] != neighbour {
		t.Errorf("in the storm, %v are due", due)
	}
	withdrawn := Route{Prefix: far.Prefix}
	if due := s.sift(s.over, []Route{withdrawn}); len(due) != 1 || due[0] != withdrawn {
		t.Errorf("after it, %v are due", due)
	}
	s.over = now.Add(time.Hour)
	s.sift(now, []Route{far})
	if due := s.sift(now.Add(longestHold), nil); len(due) != 1 {
		t.Errorf("in an endless one, %v are due", due)
	}
}
