package bench

import (
	"math"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/ted"
)

// perChannel is the usual exact search: Dijkstra's algorithm on each channel's
// own graph. So that it is a fair baseline, those graphs are built beforehand,
// a search allocates nothing, and each run stops at the destination or at the
// cost of the best route so far.
type perChannel struct {
	out      [][][]reach // by channel and node
	distance []uint64
	heap     []reach
}

// reach is a node, and a cost of getting there.
type reach struct {
	cost uint64
	node ted.NodeIndex
}

func newPerChannel(g *ted.Graph) *perChannel {
	p := &perChannel{distance: make([]uint64, len(g.Nodes))}
	for c := range g.Grid.All().All() {
		out, all := make([][]reach, len(g.Nodes)), make([]reach, 0, len(g.Arcs))
		for n := range out {
			start := len(all)
			for i, end := g.Out(ted.NodeIndex(n)); i < end; i++ {
				if arc := g.Arcs[i]; arc.Reverse != ted.None && g.Links[i].Free.Has(c) && g.Links[arc.Reverse].Free.Has(c) {
					all = append(all, reach{uint64(arc.Metric), arc.To})
				}
			}
			out[n] = all[start:]
		}
		p.out = append(p.out, out)
	}
	return p
}

func (p *perChannel) find(from, to ted.NodeIndex) (best answer) {
	bound := uint64(math.MaxUint64)
	for c, out := range p.out {
		for n := range p.distance {
			p.distance[n] = bound
		}
		p.distance[from], p.heap = 0, append(p.heap[:0], reach{node: from})
		for len(p.heap) > 0 {
			at := p.pop()
			if at.node == to {
				bound, best = at.cost, answer{at.cost, gmpls.Channel(c)}
				break
			}
			if at.cost > p.distance[at.node] {
				continue
			}
			for _, next := range out[at.node] {
				if next.cost += at.cost; next.cost < p.distance[next.node] {
					p.distance[next.node] = next.cost
					p.push(next)
				}
			}
		}
	}
	return best
}

func (p *perChannel) push(x reach) {
	p.heap = append(p.heap, x)
	h, i := p.heap, len(p.heap)-1
	for ; i > 0 && x.cost < h[(i-1)/2].cost; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = x
}

func (p *perChannel) pop() reach {
	h, last, i := p.heap, len(p.heap)-1, 0
	top, x := h[0], h[last]
	for child := 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && h[child+1].cost < h[child].cost {
			child++
		}
		if h[child].cost >= x.cost {
			break
		}
		h[i] = h[child]
	}
	h[i], p.heap = x, h[:last]
	return top
}
