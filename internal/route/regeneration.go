package route

import (
	"math"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/ted"
)

// Lightpath is a Path in terms of one graph.
type Lightpath struct {
	Links     []ted.LinkIndex
	Stretches []Stretch
}

// Stretch is a part of a route that light crosses without a regenerator.
type Stretch struct {
	// End is the place in the route's links where the next stretch begins.
	End int
	gmpls.Block
}

// light places the fewest regenerators that a route needs, and gives each
// stretch its channels, as the trial. Going as far as possible each time needs
// the fewest.
func (f *Finder) light(route links) bool {
	f.trial = f.trial[:0]
	for start := 0; start < len(route); {
		var starts gmpls.ChannelSet
		end, width := f.reach(route[start:], &starts)
		if end == 0 {
			return false
		}
		c, ok := f.choose(route[start:start+end], &starts, width)
		if start += end; !ok || f.exhausted() {
			return false
		}
		f.trial = append(f.trial, Stretch{start, gmpls.Block{First: c.channel, Width: width}})
	}
	return true
}

// reach returns how many links the longest first stretch of a route has, with
// its width and the channels at which it can begin.
func (f *Finder) reach(route links, starts *gmpls.ChannelSet) (end, width int) {
	free, noise, km := f.allowed, 0.0, 0.0
	for at, i := range route {
		if f.r.MinOSNR != 0 {
			noise += f.noise(i)
		}
		if !f.narrow(&free, i) || noise > f.noiseLimit {
			break
		}
		if f.g.Grid.Flexible {
			km += f.g.Links[i].Fibre.Km
		}
		if at < len(route)-1 && f.g.Nodes[f.g.Arcs[i].To].Regenerators.Free <= 0 {
			continue
		}
		needed := f.widthFor(km)
		if needed == 1 {
			*starts = free
		} else if wide := free.Starts(needed); needed > 0 && !wide.IsEmpty() {
			*starts = wide
		} else {
			break
		}
		end, width = at+1, needed
	}
	return end, width
}

// keep makes a route and the trial the answer.
func (f *Finder) keep(route links) {
	f.answer.Links = append(f.answer.Links[:0], route...)
	f.answer.Stretches, f.trial = f.trial, f.answer.Stretches
}

// path returns the answer by the names of its links and labels.
func (f *Finder) path() Path {
	p := Path{Route: gmpls.Route{To: f.r.To, Hops: make([]gmpls.Hop, 0, len(f.answer.Links))}}
	worst := 0.0
	for _, s := range f.answer.Stretches {
		start, label, noise := len(p.Hops), f.g.Grid.BlockLabel(s.Block), 0.0
		for at, i := range f.answer.Links[start:s.End] {
			p.Hops = append(p.Hops, gmpls.Hop{Link: f.g.Links[i].Local, Label: label, Regenerated: at == 0 && start > 0})
			p.Metric += uint64(f.g.Arcs[i].Metric)
			noise += f.noise(i)
		}
		worst = max(worst, noise)
	}
	if worst > 0 {
		p.OSNR = gmpls.Decibels(-10 * math.Log10(worst))
	}
	return p
}

// noise returns a link's noise as a share of the signal. Along a route these
// add up. A bidirectional lightpath goes by the worse direction of each link.
func (f *Finder) noise(i ted.LinkIndex) float64 {
	noise := noiseOf(f.g.Links[i].OSNR)
	if !f.r.Unidirectional {
		noise = max(noise, noiseOf(f.g.Links[f.g.Arcs[i].Reverse].OSNR))
	}
	return noise
}

func noiseOf(osnr gmpls.Decibels) float64 {
	if osnr == 0 {
		return 0
	}
	return math.Exp(float64(osnr) * -math.Ln10 / 10)
}

// Regenerators counts a route's regenerators.
func Regenerators(r gmpls.Route) (n int) {
	for _, h := range r.Hops {
		n += count(h.Regenerated)
	}
	return n
}
