package ted_test

import (
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/ted"
)

// A snapshot that was patched from the last equals one that is built afresh,
// and those taken earlier never change.
func TestSnapshots(t *testing.T) {
	grid := gmpls.CentredGrid(0, 4)
	rapid.Check(t, func(t *rapid.T) {
		var history []func(*ted.DB)
		replay := func(steps int) *ted.Graph {
			fresh := ted.New(grid)
			for _, change := range history[:steps] {
				change(fresh)
			}
			return fresh.Snapshot()
		}
		db, taken := ted.New(grid), []*ted.Graph{}
		for range 40 {
			near, far := gmpls.RouterID(rapid.IntRange(1, 3).Draw(t, "near")), gmpls.RouterID(rapid.IntRange(1, 3).Draw(t, "far"))
			n, key := rapid.IntRange(0, 3).Draw(t, "n"), ted.Key{Router: near, Instance: uint32(far)}
			set := func(db *ted.DB) {
				db.SetLink(key, gmpls.TELink{
					Local: gmpls.LinkID{Router: near, Interface: gmpls.InterfaceID(far)}, Remote: gmpls.LinkID{Router: far, Interface: gmpls.InterfaceID(near)},
					Metric: gmpls.Metric(n / 3), Free: gmpls.FirstChannels(n),
				})
			}
			change := rapid.SampledFrom([]func(*ted.DB){
				set, set, set,
				func(db *ted.DB) { db.RemoveLink(key) },
				func(db *ted.DB) { db.SetNode(gmpls.TENode{Router: near, AddDrop: &gmpls.AddDrop{Free: n}}) },
				func(db *ted.DB) { db.RemoveNode(near) },
				func(db *ted.DB) { db.SetReachable(near, n > 0) },
			}).Draw(t, "change")
			change(db)
			history, taken = append(history, change), append(taken, db.Snapshot())
		}
		for i, g := range taken {
			if want := replay(i + 1); !reflect.DeepEqual(g, want) {
				t.Fatalf("snapshot %d is %+v, want %+v", i, g, want)
			}
		}
	})
}
