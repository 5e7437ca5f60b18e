// Package timer keeps deadlines for code that has no clock of its own.
package timer

import (
	"container/heap"
	"time"
)

// Queue holds at most one deadline per key. Equal deadlines expire in the
// order in which they were set, so a run can be replayed. The zero value is an
// empty queue.
type Queue[K comparable] struct {
	order entries[K]
	byKey map[K]*entry[K]
	sets  uint64
}

// Set gives key a deadline, in place of any that it had.
func (q *Queue[K]) Set(key K, at time.Time) {
	q.sets++
	if e, ok := q.byKey[key]; ok {
		e.at, e.set = at, q.sets
		heap.Fix(&q.order, e.index)
		return
	}
	if q.byKey == nil {
		q.byKey = map[K]*entry[K]{}
	}
	e := &entry[K]{key: key, at: at, set: q.sets}
	q.byKey[key] = e
	heap.Push(&q.order, e)
}

// Stop removes key's deadline, if it has one.
func (q *Queue[K]) Stop(key K) {
	if e, ok := q.byKey[key]; ok {
		heap.Remove(&q.order, e.index)
		delete(q.byKey, key)
	}
}

// When returns key's deadline, if it has one.
func (q *Queue[K]) When(key K) (time.Time, bool) {
	if e, ok := q.byKey[key]; ok {
		return e.at, true
	}
	return time.Time{}, false
}

// Len returns the number of deadlines.
func (q *Queue[K]) Len() int { return len(q.order) }

// Next returns the earliest deadline, or the zero time if there is none.
func (q *Queue[K]) Next() time.Time {
	if len(q.order) == 0 {
		return time.Time{}
	}
	return q.order[0].at
}

// Pop removes and returns the earliest key whose deadline is not after now.
func (q *Queue[K]) Pop(now time.Time) (key K, ok bool) {
	if len(q.order) == 0 || q.order[0].at.After(now) {
		return key, false
	}
	key = q.order[0].key
	q.Stop(key)
	return key, true
}

// Earliest returns the earliest of the deadlines, where the zero time is none.
func Earliest(deadlines ...time.Time) time.Time {
	var first time.Time
	for _, d := range deadlines {
		if !d.IsZero() && (first.IsZero() || d.Before(first)) {
			first = d
		}
	}
	return first
}

type entry[K comparable] struct {
	key   K
	at    time.Time
	set   uint64
	index int
}

type entries[K comparable] []*entry[K]

func (h *entries[K]) Len() int { return len(*h) }

func (h *entries[K]) Less(i, j int) bool {
	a, b := (*h)[i], (*h)[j]
	if c := a.at.Compare(b.at); c != 0 {
		return c < 0
	}
	return a.set < b.set
}

func (h *entries[K]) Swap(i, j int) {
	s := *h
	s[i], s[j] = s[j], s[i]
	s[i].index, s[j].index = i, j
}

func (h *entries[K]) Push(x any) {
	e := x.(*entry[K])
	e.index = len(*h)
	*h = append(*h, e)
}

func (h *entries[K]) Pop() any {
	last := len(*h) - 1
	(*h)[last] = nil
	*h = (*h)[:last]
	return nil
}
