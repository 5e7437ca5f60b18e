package groom

import (
	"slices"

	"github.com/lightloom/lightloom/internal/ted"
)

// integrated finds the lightest way through the auxiliary graph. A router between
// two new lightpaths needs two transponders, so it is reached in two states.
func (f *Finder) integrated() Answer {
	f.begin()
	c, all := f.r.Costs(), f.net.Optical.Grid.All()
	weigh := func(ted.Arc) Cost { return c.WavelengthLink }
	offered := cleared(f.trees[0].hops, len(f.net.Routers)) // a router's first offer by an old lightpath is its best
	f.trees[0].hops = offered
	for f.push(0, label{parent: noLabel, router: f.r.From}); len(f.queue) > 0; {
		x := f.queue.Pop()
		r, by, parent := f.labels[x.Item].router, f.labels[x.Item].by, f.labels[x.Item].parent
		if r == anyRouter {
			at, news, first := f.arrive(x.Item)
			for r := f.over[at]; first && r != anyRouter; r = f.next[r] {
				if f.net.Routers[r].Transponders > 0 {
					f.push(x.Cost+c.Receiver, label{parent: x.Item, router: r})
				}
			}
			if news {
				f.spread(x.Item, at, f.labels[x.Item].channels, x.Cost+c.Bypass, weigh)
			}
			continue
		}
		if r == f.r.To {
			return f.answer(x.Item)
		}
		spent := 0
		if by == nil && parent != noLabel {
			spent = 1
		}
		if f.settled[r][0] || f.settled[r][spent] {
			continue
		}
		if f.settled[r][spent] = true; parent != noLabel {
			x.Cost += c.Grooming
		}
		router := &f.net.Routers[r]
		for _, a := range router.Adjacencies {
			if far := a.Far(r); a.Free >= f.r.Bandwidth && offered[far] == 0 {
				offered[far] = 1
				f.push(x.Cost+c.Mux+c.Lightpath+c.Demux, label{parent: x.Item, router: far, by: a})
			}
		}
		if router.Transponders > spent {
			f.spread(x.Item, router.Over, all, x.Cost+c.Transmitter, weigh)
		}
	}
	return nil
}

// answer walks back from the destination. It returns nil for the rare way that
// comes back on itself for lack of transponders, and so needs something twice.
func (f *Finder) answer(end labelIndex) (a Answer) {
	for i := end; f.labels[i].parent != noLabel; {
		var h Hop
		if l := f.labels[i]; l.by != nil {
			h, i = Hop{From: f.labels[l.parent].router, To: l.router, Adjacency: l.by}, l.parent
		} else {
			h, i = f.lightpath(i)
		}
		if slices.ContainsFunc(a, func(later Hop) bool { return later.To == h.From || f.clash(h, later) }) {
			return nil
		}
		a = append(a, h)
	}
	slices.Reverse(a)
	return a
}

func (f *Finder) clash(a, b Hop) bool {
	return a.Channel == b.Channel && slices.ContainsFunc(a.Links, func(i ted.LinkIndex) bool {
		return slices.Contains(b.Links, i) || slices.Contains(b.Links, f.net.Optical.Arcs[i].Reverse)
	})
}
