package groom

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/least"
	"github.com/lightloom/lightloom/internal/ted"
)

// search is Dijkstra's on the auxiliary graph, which is never built. One label
// stands for a cross-connect in all the wavelength layers that reach it the same
// way, and a layer is settled there by the first label that has its channel.
type search struct {
	labels  []label
	queue   least.Queue[Cost, labelIndex]
	reached []gmpls.ChannelSet // by cross-connect
	settled [][2]bool          // by router, and by whether a new lightpath ends there
	// over lists the routers of each cross-connect, as a chain through next.
	over, next []RouterIndex
}

type labelIndex int32

const noLabel labelIndex = -1

// label is a way to a router or, if router is anyRouter, over a link to a cross-connect.
type label struct {
	parent   labelIndex
	router   RouterIndex
	by       *Adjacency
	link     ted.LinkIndex
	channels gmpls.ChannelSet
}

func cleared[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

func (f *Finder) begin() {
	nodes, routers := len(f.net.Optical.Nodes), len(f.net.Routers)
	f.labels, f.queue = f.labels[:0], f.queue[:0]
	f.reached, f.settled, f.over, f.next = cleared(f.reached, nodes), cleared(f.settled, routers), cleared(f.over, nodes), cleared(f.next, routers)
	for n := range f.over {
		f.over[n] = anyRouter
	}
	for r, router := range slices.Backward(f.net.Routers) {
		f.next[r], f.over[router.Over] = f.over[router.Over], RouterIndex(r)
	}
}

func (f *Finder) push(cost Cost, l label) {
	f.labels = append(f.labels, l)
	f.queue.Push(cost, labelIndex(len(f.labels)-1))
}

// spread sends light on from a cross-connect, on each link that has some of its channels.
func (f *Finder) spread(from labelIndex, at ted.NodeIndex, channels gmpls.ChannelSet, cost Cost, weigh func(ted.Arc) Cost) {
	g := f.net.Optical
	for i, end := g.Out(at); i < end; i++ {
		arc := g.Arcs[i]
		if arc.Reverse == ted.None {
			continue
		}
		if left := channels.Intersect(g.Links[i].Free).Intersect(g.Links[arc.Reverse].Free).Minus(f.reached[arc.To]); !left.IsEmpty() {
			f.push(cost+weigh(arc), label{parent: from, router: anyRouter, link: i, channels: left})
		}
	}
}

// arrive settles a label at its cross-connect, and reports whether any of its
// channels is the first there. Only the first of all can be the best way to drop.
func (f *Finder) arrive(i labelIndex) (at ted.NodeIndex, news, first bool) {
	l := &f.labels[i]
	at = f.net.Optical.Arcs[l.link].To
	l.channels, first = l.channels.Minus(f.reached[at]), f.reached[at].IsEmpty()
	f.reached[at] = f.reached[at].Union(l.channels)
	return at, !l.channels.IsEmpty(), first
}

// lightpath returns the new lightpath that a label at a router ends, and the label where it starts.
func (f *Finder) lightpath(end labelIndex) (Hop, labelIndex) {
	h, i := Hop{To: f.labels[end].router}, f.labels[end].parent
	h.Channel, _ = f.labels[i].channels.Lowest()
	for ; f.labels[i].router == anyRouter; i = f.labels[i].parent {
		h.Links = append(h.Links, f.labels[i].link)
	}
	slices.Reverse(h.Links)
	h.From = f.labels[i].router
	return h, i
}
