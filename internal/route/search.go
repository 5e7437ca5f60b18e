package route

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/ted"
)

// search is Dijkstra's algorithm run for all channels at once. A label is one
// way to reach a node, with the set of channels that can come that way. The
// first label to bring a channel to a node is that channel's shortest route
// there, so channels that share a route share the work too.
type search struct {
	*Finder
	g      *ted.Graph
	stages int8 // waypoints, the destination among them
	oneWay bool
	// anyChannel disregards which channels are free, to tell "no route" from
	// "no channel".
	anyChannel bool
}

type label struct {
	channels gmpls.ChannelSet
	node     ted.NodeIndex
	via      ted.LinkIndex
	parent   int32
	stage    int8 // waypoints reached
}

type queued struct {
	distance uint64
	label    int32
}

// run returns the label that reaches the destination with the best channel.
func (s *search) run(from ted.NodeIndex, channels gmpls.ChannelSet) (best queued, found bool) {
	states := len(s.g.Nodes) * int(s.stages)
	s.settled = slices.Grow(s.settled[:0], states)[:states]
	clear(s.settled)
	s.labels, s.queue = s.labels[:0], s.queue[:0]
	s.push(0, label{channels: channels, node: from, parent: -1})
	var lowest gmpls.Channel
	for len(s.queue) > 0 {
		q := s.pop()
		if found && q.distance > best.distance {
			break
		}
		l := &s.labels[q.label]
		if l.stage == s.stages {
			if c, _ := l.channels.Lowest(); !found || c < lowest {
				best, lowest, found = q, c, true
			}
			continue
		}
		settled := s.state(l.stage, l.node)
		if l.channels = l.channels.Minus(*settled); !l.channels.IsEmpty() {
			*settled = settled.Union(l.channels)
			s.extend(q, *l)
		}
	}
	return best, found
}

func (s *search) state(stage int8, n ted.NodeIndex) *gmpls.ChannelSet {
	return &s.settled[int(stage)*len(s.g.Nodes)+int(n)]
}

func (s *search) extend(q queued, l label) {
	for i, end := s.g.Out(l.node); i < end; i++ {
		arc := s.g.Arcs[i]
		if arc.Reverse == ted.None || !s.g.Links[i].Switching.IsLambda() {
			continue
		}
		next := label{channels: l.channels, node: arc.To, via: i, parent: q.label, stage: l.stage}
		if place := s.place[arc.To]; place == l.stage+1 {
			next.stage++
		} else if place != 0 || l.stage > 0 && s.visits(q.label, arc.To) {
			continue
		}
		if !s.anyChannel {
			if next.channels = next.channels.Intersect(s.g.Links[i].Free); !s.oneWay {
				next.channels = next.channels.Intersect(s.g.Links[arc.Reverse].Free)
			}
		}
		if next.stage < s.stages {
			next.channels = next.channels.Minus(*s.state(next.stage, next.node))
		}
		if !next.channels.IsEmpty() {
			s.push(q.distance+uint64(arc.Metric), next)
		}
	}
}

func (s *search) visits(l int32, n ted.NodeIndex) bool {
	for ; l >= 0; l = s.labels[l].parent {
		if s.labels[l].node == n {
			return true
		}
	}
	return false
}

func (s *search) path(end queued, to gmpls.RouterID) Path {
	channel, _ := s.labels[end.label].channels.Lowest()
	p := Path{Route: gmpls.Route{To: to}, Metric: end.distance}
	for l := s.labels[end.label]; l.parent >= 0; l = s.labels[l.parent] {
		p.Hops = append(p.Hops, gmpls.Hop{Link: s.g.Links[l.via].Local, Label: s.g.Grid.Label(channel)})
	}
	slices.Reverse(p.Hops)
	return p
}

// The queue is a binary heap, written out because container/heap would
// allocate for every label. Of two equal distances the older label is first.

func (a queued) before(b queued) bool {
	return a.distance < b.distance || a.distance == b.distance && a.label < b.label
}

func (s *search) push(distance uint64, l label) {
	h := append(s.queue, queued{distance, int32(len(s.labels))})
	s.labels, s.queue = append(s.labels, l), h
	for i := len(h) - 1; i > 0 && h[i].before(h[(i-1)/2]); i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (s *search) pop() queued {
	top, h := s.queue[0], s.queue[:len(s.queue)-1]
	s.queue[0], s.queue = s.queue[len(h)], h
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
