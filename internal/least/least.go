// Package least is the priority queue of the route searches. It is written out
// because container/heap would allocate for every item.
package least

// Queue is a binary heap. Of two equal costs the lower item is first, so that an
// answer depends on nothing else.
type Queue[Cost ~uint64, Item ~int32] []Entry[Cost, Item]

// Entry is an item with its cost.
type Entry[Cost ~uint64, Item ~int32] struct {
	Cost Cost
	Item Item
}

func (a Entry[Cost, Item]) before(b Entry[Cost, Item]) bool {
	return a.Cost < b.Cost || a.Cost == b.Cost && a.Item < b.Item
}

// Push adds an item.
func (q *Queue[Cost, Item]) Push(cost Cost, item Item) {
	h := append(*q, Entry[Cost, Item]{cost, item})
	*q = h
	for i := len(h) - 1; i > 0 && h[i].before(h[(i-1)/2]); i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

// Pop takes the cheapest entry from a queue that has one.
func (q *Queue[Cost, Item]) Pop() Entry[Cost, Item] {
	top, h := (*q)[0], (*q)[:len(*q)-1]
	(*q)[0], *q = (*q)[len(h)], h
	for i, child := 0, 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].before(h[child]) {
			child++
		}
		if !h[child].before(h[i]) {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	return top
}
