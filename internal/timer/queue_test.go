package timer_test

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/internal/timer"
)

func TestQueueAgreesWithASortedList(t *testing.T) {
	type deadline struct {
		key int
		at  time.Time
	}
	rapid.Check(t, func(t *rapid.T) {
		var (
			q    timer.Queue[int]
			list []deadline
		)
		for range 100 {
			d := deadline{rapid.IntRange(0, 15).Draw(t, "key"), time.Unix(rapid.Int64Range(1, 8).Draw(t, "at"), 0)}
			list = slices.DeleteFunc(list, func(old deadline) bool { return old.key == d.key })
			if q.Stop(d.key); rapid.IntRange(0, 3).Draw(t, "action") > 0 {
				q.Set(d.key, time.Unix(4, 0))
				q.Set(d.key, d.at)
				list = append(list, d)
			}
		}
		slices.SortStableFunc(list, func(a, b deadline) int { return a.at.Compare(b.at) })
		for _, want := range list {
			_, early := q.Pop(want.at.Add(-1))
			next := q.Next()
			if key, _ := q.Pop(want.at); early || key != want.key || !next.Equal(want.at) {
				t.Fatalf("got %d at %s, want %v", key, next, want)
			}
		}
		if q.Len() != 0 || !q.Next().IsZero() {
			t.Fatal("something is left")
		}
	})
}
