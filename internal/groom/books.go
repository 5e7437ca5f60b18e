package groom

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/ted"
)

// Books is a Network that is changed in place, as a simulator does.
type Books struct {
	Network
	optical *ted.Scratch
	lit     map[*Adjacency]*lit
}

type lit struct {
	Hop
	users int
}

// NewBooks returns a network with no lightpath, on a copy of an optical TED.
func NewBooks(optical *ted.Graph, routers []Router, rate gmpls.Bandwidth) *Books {
	b := &Books{optical: optical.Scratch(), lit: map[*Adjacency]*lit{}}
	b.Network = Network{Optical: &b.optical.Graph, Routers: slices.Clone(routers), Rate: rate}
	return b
}

// Take books an answer that has just been given, and fills in the adjacencies of its new lightpaths.
func (b *Books) Take(a Answer, bandwidth gmpls.Bandwidth) {
	for i := range a {
		h := &a[i]
		if h.Adjacency == nil {
			h.Adjacency = &Adjacency{Ends: [2]RouterIndex{h.From, h.To}, Free: b.Rate}
			b.lit[h.Adjacency] = &lit{Hop: *h}
			b.optical.Flip(h.Links, gmpls.Block{First: h.Channel, Width: 1}, false)
			for _, end := range h.Adjacency.Ends {
				b.Routers[end].Transponders--
				b.Routers[end].Adjacencies = append(b.Routers[end].Adjacencies, h.Adjacency)
			}
		}
		h.Adjacency.Free -= bandwidth
		b.lit[h.Adjacency].users++
	}
}

// Give undoes Take. A lightpath goes with its last user, and the result counts their links.
func (b *Books) Give(a Answer, bandwidth gmpls.Bandwidth) (links int) {
	for _, h := range a {
		l := b.lit[h.Adjacency]
		h.Adjacency.Free += bandwidth
		if l.users--; l.users > 0 {
			continue
		}
		delete(b.lit, h.Adjacency)
		b.optical.Flip(l.Links, gmpls.Block{First: l.Channel, Width: 1}, false)
		for _, end := range h.Adjacency.Ends {
			r := &b.Routers[end]
			r.Transponders, r.Adjacencies = r.Transponders+1, slices.DeleteFunc(r.Adjacencies, func(o *Adjacency) bool { return o == h.Adjacency })
		}
		links += len(l.Links)
	}
	return links
}
