package ted

import "github.com/lightloom/lightloom/gmpls"

// Scratch is a copy of a graph that is changed in place, with no allocation and
// no check. It serves a simulator, which books only what it has just been
// told is free, and gives back only what it has booked.
type Scratch struct{ Graph }

// Scratch returns a copy that shares only its topology with g.
func (g *Graph) Scratch() *Scratch {
	s, links := &Scratch{g.Edit().Graph}, make([]gmpls.TELink, len(g.Links))
	for i, l := range g.Links {
		links[i], s.Links[i] = *l, &links[i]
	}
	return s
}

// Flip makes a block taken on some links if it is free, and free if it is taken.
func (s *Scratch) Flip(links []LinkIndex, b gmpls.Block, oneWay bool) {
	for first, left := uint(b.First), uint(b.Width); left > 0; {
		word, n := first/64, min(left, 64-first%64)
		bits := ^uint64(0) >> (64 - n) << (first % 64)
		for _, i := range links {
			if s.Links[i].Free.Words()[word] ^= bits; !oneWay {
				s.Links[s.Arcs[i].Reverse].Free.Words()[word] ^= bits
			}
		}
		first, left = first+n, left-n
	}
}
