package route

import (
	"math"

	"github.com/lightloom/lightloom/internal/least"
	"github.com/lightloom/lightloom/internal/ted"
)

const unreachable = math.MaxUint64

// Bounds on what a Finder remembers, past which it starts afresh.
const (
	maxTreeNodes  = 1 << 20
	maxListedSize = 1 << 23 // in link indexes
	sliceSize     = 6       // likewise
)

// knowledge is what holds for as long as the topology does, whatever channels
// are free. It is worked out when it is first needed.
type knowledge struct {
	topology  *ted.Topology
	trees     []*tree
	treeNodes int
	// alternates are by source and destination. The latest are at hand without the map.
	alternates map[listing][][][]links
	latest     listing
	atHand     [][][]links
	listedSize int
	scratch    []bool
}

// tree is the routes of least TE metric from every node to one.
type tree struct {
	distance []uint64
	next     []ted.LinkIndex
	order    []ted.NodeIndex // nearest first, without those that have no route
}

// listing is a way to list the shortest routes.
type listing struct {
	k          int
	fewestHops bool
}

// listed returns the place for the routes between a request's ends.
func (k *knowledge) listed(f *Finder, l listing) *[]links {
	n := len(f.g.Nodes)
	if k.alternates == nil || k.listedSize > maxListedSize {
		k.alternates, k.latest, k.listedSize = map[listing][][][]links{}, listing{}, 0
	}
	if l != k.latest {
		if k.alternates[l] == nil {
			k.alternates[l], k.listedSize = make([][][]links, n), k.listedSize+n*sliceSize
		}
		k.latest, k.atHand = l, k.alternates[l]
	}
	if k.atHand[f.from] == nil {
		k.atHand[f.from], k.listedSize = make([][]links, n), k.listedSize+n*sliceSize
	}
	return &k.atHand[f.from][f.to]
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
	for q := (least.Queue[uint64, ted.NodeIndex]{{Item: root}}); len(q) > 0; {
		x := q.Pop()
		if x.Cost > t.distance[x.Item] {
			continue
		}
		t.order = append(t.order, x.Item)
		for out, end := g.Out(x.Item); out < end; out++ {
			arc := g.Arcs[out]
			if arc.Reverse == ted.None || !usable(g, arc.Reverse) {
				continue
			}
			if d := x.Cost + uint64(g.Arcs[arc.Reverse].Metric); d < t.distance[arc.To] {
				t.distance[arc.To], t.next[arc.To] = d, arc.Reverse
				q.Push(d, arc.To)
			}
		}
	}
	k.trees[root] = t
	return t
}
