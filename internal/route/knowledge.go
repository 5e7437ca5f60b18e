package route

import (
	"math"

	"github.com/lightloom/lightloom/internal/ted"
)

const unreachable = math.MaxUint64

// Bounds on what a Finder remembers, past which it starts afresh.
const (
	maxTreeNodes  = 1 << 20
	maxAlternates = 1 << 16
)

// knowledge is what holds for as long as the topology does, whatever channels
// are free. It is worked out when it is first needed.
type knowledge struct {
	topology   *ted.Topology
	trees      []*tree
	treeNodes  int
	alternates map[alternatesKey][]links
	scratch    []bool
}

// tree is the routes of least TE metric from every node to one.
type tree struct {
	distance []uint64
	next     []ted.LinkIndex
	order    []ted.NodeIndex // nearest first, without those that have no route
}

type alternatesKey struct {
	from, to   ted.NodeIndex
	k          int
	fewestHops bool
}

func (k *knowledge) follow(g *ted.Graph) {
	if k.topology != g.Topology || k.trees == nil {
		*k = knowledge{topology: g.Topology, trees: make([]*tree, len(g.Nodes))}
	}
}

func (k *knowledge) marks(n int) []bool {
	k.scratch = cleared(k.scratch, n)
	return k.scratch
}

func (k *knowledge) towards(f *Finder, root ted.NodeIndex) *tree {
	if k.trees[root] != nil {
		return k.trees[root]
	}
	g := f.g
	if k.treeNodes += len(g.Nodes); k.treeNodes > maxTreeNodes {
		k.treeNodes = len(g.Nodes)
		clear(k.trees)
	}
	t := &tree{distance: make([]uint64, len(g.Nodes)), next: make([]ted.LinkIndex, len(g.Nodes)), order: make([]ted.NodeIndex, 0, len(g.Nodes))}
	for n := range t.distance {
		t.distance[n] = unreachable
	}
	t.distance[root], t.next[root] = 0, ted.None
	for q := (queue{{item: int32(root)}}); len(q) > 0; {
		x := q.pop()
		if x.estimate > t.distance[x.item] {
			continue
		}
		t.order = append(t.order, ted.NodeIndex(x.item))
		for out, end := g.Out(ted.NodeIndex(x.item)); out < end; out++ {
			arc := g.Arcs[out]
			if arc.Reverse == ted.None || !usable(g, arc.Reverse) {
				continue
			}
			if d := x.estimate + uint64(g.Arcs[arc.Reverse].Metric); d < t.distance[arc.To] {
				t.distance[arc.To], t.next[arc.To] = d, arc.Reverse
				q.push(queued{d, int32(arc.To)})
			}
		}
	}
	k.trees[root] = t
	return t
}
