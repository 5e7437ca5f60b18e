package least

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestEntriesComeOutByCostAndThenByItem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var q Queue[uint64, int32]
		var kept []Entry[uint64, int32]
		for i, cost := range rapid.SliceOf(rapid.Uint64Max(5)).Draw(t, "costs") {
			q.Push(cost, -int32(i))
			kept = append(kept, Entry[uint64, int32]{cost, -int32(i)})
		}
		slices.SortFunc(kept, func(a, b Entry[uint64, int32]) int {
			return cmp.Or(cmp.Compare(a.Cost, b.Cost), cmp.Compare(a.Item, b.Item))
		})
		for _, want := range kept {
			if got := q.Pop(); got != want {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}
