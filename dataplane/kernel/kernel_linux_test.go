package kernel_test

import (
	"context"
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/internal/vethbench"
	"github.com/lightloom/lightloom/dataplane/kernel"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
)

func TestConformance(t *testing.T) {
	judge.InNamespace(t, func(t *testing.T) { vethbench.Run(t, kernel.Open) })
}

func TestForwardingOutlivesTheDriver(t *testing.T) {
	judge.InNamespace(t, func(t *testing.T) {
		p := vethbench.NewPair(t, kernel.Open, true)
		p.Stop(0)
		if n := p.Copies(2); n != 2 {
			t.Fatalf("%d copies crossed a closed switch", n)
		}
		// With both closed, only the far program can answer the heartbeat.
		p.Stop(1)
		s := p.Start(0)
		p.Lit(0, true)
		found, err := s.CrossConnects(t.Context())
		if err != nil || len(found) != 2 {
			t.Fatalf("found %v, error %v", found, err)
		}
		for left := 2; left > 0; left-- {
			if n := p.Copies(left); n != left {
				t.Fatalf("%d copies crossed, want %d", n, left)
			}
			if err := s.Disconnect(t.Context(), found[left-1]); err != nil {
				t.Fatal(err)
			}
		}
		if n := p.Copies(0); n != 0 {
			t.Fatalf("%d copies crossed with no cross-connect", n)
		}
	})
}

func TestRestartReportsNoLossOfLightOnAHeartbeat(t *testing.T) {
	judge.InNamespace(t, func(t *testing.T) {
		p := vethbench.NewPair(t, kernel.Open, true)
		// On one processor, no echo is read before Open returns unless Open waits.
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		for range 5 {
			p.Stop(1)
			var dark atomic.Bool
			p.Start(1).Watch(func(l dataplane.Light) {
				if !l.Lit {
					dark.Store(true)
				}
			})
			if dark.Load() {
				t.Fatal("a restarted switch took its lit fibre for dark")
			}
		}
	})
}

func Example() {
	s, err := kernel.Open([]dataplane.PortConfig{
		{ID: 1, Kind: dataplane.Line, Interface: "fibre1"},
		{ID: 2, Kind: dataplane.AddDrop, Interface: "client1"},
	}, nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	defer s.Close()
	add := gmpls.CrossConnect{In: gmpls.End{Port: 2}, Out: gmpls.End{Port: 1, Slot: gmpls.CentredGrid(0, 8).Slot(3)}}
	fmt.Println(s.Connect(context.Background(), add))
}
