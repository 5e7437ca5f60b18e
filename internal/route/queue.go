package route

// queue is a binary heap, written out because container/heap would allocate for
// every item. Of two equal estimates, the lower item is first.
type queue []queued

type queued struct {
	estimate uint64
	item     int32
}

func (a queued) before(b queued) bool {
	return a.estimate < b.estimate || a.estimate == b.estimate && a.item < b.item
}

func (q *queue) push(x queued) {
	h := append(*q, x)
	*q = h
	for i := len(h) - 1; i > 0 && h[i].before(h[(i-1)/2]); i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (q *queue) pop() queued {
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
