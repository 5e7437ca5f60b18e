package route

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/least"
	"github.com/lightloom/lightloom/internal/ted"
)

// search is A* run for all channels at once. A label is one way to reach a
// node, with the set of channels that can come that way. The first label to
// bring a channel to a node is that channel's shortest route there, so channels
// that share a route share the work too.
type search struct {
	problem
	labels []label
	queue  least.Queue[uint64, int32] // of labels, by their estimates
	// For each node and stage: the channels that have come, or, in a budgeted
	// search, one more than the last label that has.
	settled []gmpls.ChannelSet
	latest  []int32
	// remaining is the least cost from each node to the destination, or nil.
	remaining []uint64
	// viable, unless empty, holds the channels that lead on from each node.
	viable []gmpls.ChannelSet
	// simple has each step look for a loop, where costs alone do not prevent one.
	simple bool
}

type label struct {
	channels     gmpls.ChannelSet
	cost, metric uint64
	noise, km    float64 // since the last regenerator
	node         ted.NodeIndex
	via          ted.LinkIndex // None at the source and at a regenerator
	parent       int32
	earlier      int32 // as search.latest, before this label
	hops         int32
	stage        int8 // waypoints reached
}

// regeneratorCost is more than any route's, so that fewer regenerators always win.
const regeneratorCost = 1 << 52

// begin starts a search at the source, which is label 0.
func (f *Finder) begin() {
	states := len(f.g.Nodes) * int(f.stages)
	if f.budgeted {
		f.latest = cleared(f.latest, states)
	} else {
		f.settled = cleared(f.settled, states)
	}
	f.steps += states / 16
	f.remaining, f.viable, f.queue, f.simple = nil, f.viable[:0], f.queue[:0], f.stages > 1 || f.regenerating
	if !f.r.FewestHops {
		f.remaining = f.known.towards(f, f.to).distance
	}
	f.labels = append(f.labels[:0], label{channels: f.allowed, node: f.from, via: ted.None, parent: -1})
	if f.anyChannel {
		f.labels[0].channels = gmpls.Channels(0)
	} else if f.format.width > 1 {
		f.labels[0].channels = f.allowed.Starts(f.format.width)
	}
	f.queue.Push(0, 0)
}

// next returns the next label to reach the destination, in order of cost, if
// its cost is no more than limit.
func (f *Finder) next(limit uint64) (int32, bool) {
	for len(f.queue) > 0 && f.queue[0].Cost <= limit && !f.exhausted() {
		at := f.queue.Pop().Item
		l := &f.labels[at]
		if l.stage == f.stages {
			return at, true
		}
		if !f.settle(at) {
			continue
		}
		if f.regenerating && l.via != ted.None && f.g.Nodes[l.node].Regenerators.Free > 0 {
			fresh := *l
			fresh.channels, fresh.noise, fresh.km, fresh.via, fresh.parent = f.labels[0].channels, 0, 0, ted.None, at
			fresh.cost += regeneratorCost
			f.labels = append(f.labels, fresh)
			f.enqueue()
		}
		for i, end := f.g.Out(f.labels[at].node); i < end; i++ {
			if f.step(at, i) {
				f.enqueue()
			}
		}
		if len(f.labels) > len(f.g.Nodes) && len(f.viable) == 0 && !f.regenerating && !f.anyChannel {
			f.findViable()
		}
	}
	return 0, false
}

// settle takes from a label the channels that have come a better way, and
// reports whether it has any left.
func (f *Finder) settle(at int32) bool {
	l := &f.labels[at]
	state := f.state(l)
	if len(f.viable) > 0 {
		l.channels = l.channels.Intersect(f.viable[l.node])
	}
	if !f.budgeted {
		left := f.subtract(&l.channels, &f.settled[state])
		for w := range f.words {
			f.settled[state].Words()[w] |= l.channels.Words()[w]
		}
		return left
	}
	for i := f.latest[state]; i != 0; i = f.labels[i-1].earlier {
		f.steps++
		if o := &f.labels[i-1]; o.noise <= l.noise && o.km <= l.km && (f.r.MaxHops == 0 || o.hops <= l.hops) && (f.r.MaxMetric == 0 || o.metric <= l.metric) {
			l.channels = l.channels.Minus(o.channels)
		}
	}
	if l.channels.IsEmpty() {
		return false
	}
	l.earlier, f.latest[state] = f.latest[state], at+1
	return true
}

func (f *Finder) state(l *label) int { return int(l.stage)*len(f.g.Nodes) + int(l.node) }

// step adds the label that goes on from another over a link, if the request allows that.
func (f *Finder) step(from int32, i ted.LinkIndex) bool {
	f.steps++
	l, arc := &f.labels[from], &f.g.Arcs[i]
	if !f.open(i) || l.via != ted.None && f.g.Arcs[l.via].From == arc.To {
		return false
	}
	next := label{channels: l.channels, cost: l.cost, metric: l.metric + uint64(arc.Metric), node: arc.To, via: i, parent: from, hops: l.hops + 1, stage: l.stage}
	if place := f.place[arc.To]; place == l.stage+1 {
		next.stage++
	} else if place != 0 || f.simple && f.visits(from, arc.To) {
		return false
	}
	if !f.anyChannel && !f.narrowStarts(&next.channels, i) ||
		!f.budgeted && next.stage < f.stages && !f.subtract(&next.channels, &f.settled[f.state(&next)]) {
		return false
	}
	if f.r.MinOSNR != 0 {
		next.noise = l.noise + f.noise(i)
	}
	if f.format.reach != anyLength {
		next.km = l.km + f.g.Links[i].Fibre.Km
	}
	if next.noise > f.noiseLimit || next.km > f.format.reach ||
		f.r.MaxHops != 0 && int(next.hops) > f.r.MaxHops || f.r.MaxMetric != 0 && next.metric > f.r.MaxMetric {
		return false
	}
	next.cost += f.cost(i)
	f.labels = append(f.labels, next)
	return true
}

func (f *Finder) cost(i ted.LinkIndex) uint64 {
	cost := uint64(f.g.Arcs[i].Metric)
	if f.r.FewestHops {
		cost = 1
	}
	if f.surcharge != nil {
		cost += f.surcharge(i)
	}
	return cost
}

// enqueue queues the newest label.
func (f *Finder) enqueue() {
	at := len(f.labels) - 1
	estimate := f.labels[at].cost
	if f.remaining != nil {
		if f.remaining[f.labels[at].node] == unreachable {
			return
		}
		estimate += f.remaining[f.labels[at].node]
	}
	f.queue.Push(estimate, int32(at))
}

func (f *Finder) visits(at int32, n ted.NodeIndex) bool {
	for ; at >= 0; at = f.labels[at].parent {
		if f.labels[at].node == n {
			return true
		}
	}
	return false
}

// findViable floods channels back from the destination. That costs less than a
// search that is going badly would spend on channels that lead nowhere.
func (f *Finder) findViable() {
	n := len(f.g.Nodes)
	f.viable = cleared(f.viable, n)
	f.viable[f.to] = f.labels[0].channels
	order, stale := f.known.towards(f, f.to).order, f.known.marks(n)
	stale[f.to] = true
	for again := true; again; {
		again = false
		for _, node := range order {
			if !stale[node] {
				continue
			}
			stale[node] = false
			for out, end := f.g.Out(node); out < end; out++ {
				arc := &f.g.Arcs[out]
				if f.steps++; arc.Reverse == ted.None || !f.open(arc.Reverse) {
					continue
				}
				if more := f.viable[node]; f.narrowStarts(&more, arc.Reverse) && f.subtract(&more, &f.viable[arc.To]) {
					f.viable[arc.To], stale[arc.To], again = f.viable[arc.To].Union(more), true, true
				}
			}
		}
	}
}

// best returns the label of least cost at the destination and, of those, the
// one with the lowest channel.
func (f *Finder) best() (int32, bool) {
	f.begin()
	best, found := f.next(unreachable)
	if !found || f.anyChannel {
		return best, found
	}
	floor, _ := f.labels[0].channels.Lowest()
	for lowest, _ := f.labels[best].channels.Lowest(); lowest > floor; {
		other, tied := f.next(f.labels[best].cost)
		if !tied {
			break
		}
		if c, _ := f.labels[other].channels.Lowest(); c < lowest {
			best, lowest = other, c
		}
	}
	return best, true
}

// links is a route.
type links []ted.LinkIndex

// trace returns the route of a label, which holds until the next call.
func (f *Finder) trace(at int32) links {
	route := f.route[:0]
	for ; at >= 0; at = f.labels[at].parent {
		if via := f.labels[at].via; via != ted.None {
			route = append(route, via)
		}
	}
	slices.Reverse(route)
	f.route = route
	return route
}
