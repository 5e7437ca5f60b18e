package bench

import (
	"math/rand/v2"
	"testing"

	"github.com/lightloom/lightloom/internal/route"
)

func TestSearchAgreesWithItsBaselineOnALargeGraph(t *testing.T) {
	for _, taken := range []float64{busy, crowded} {
		if _, err := largeSearch(&run{Context: t.Context(), Options: Options{Quick: true}}, taken); err != nil {
			t.Error(err)
		}
	}
}

// BenchmarkLargeSearch is for profiles of what "lab bench pce" measures.
func BenchmarkLargeSearch(b *testing.B) {
	g, random := largeGraph(busy), rand.New(rand.NewPCG(1, 2))
	var f route.Finder
	for b.Loop() {
		from, to := randomPair(random, len(g.Nodes))
		_, _ = f.Find(g, route.Request{From: g.Nodes[from].Router, To: g.Nodes[to].Router}) // some are blocked
	}
}
