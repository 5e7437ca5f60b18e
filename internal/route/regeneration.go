package route

import (
	"math"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/ted"
)

// stretch is a part of a route that light crosses without a regenerator.
type stretch struct {
	end     int // of its links in the route
	channel gmpls.Channel
}

// light places the fewest regenerators that a route needs, and gives each
// stretch a channel. Going as far as possible each time needs the fewest.
func (f *Finder) light(route links) (Path, bool) {
	var room [4]stretch
	stretches := room[:0]
	for start := 0; start < len(route); {
		end, channels := start, gmpls.ChannelSet{}
		free, noise := f.allowed(), 0.0
		for i := start; i < len(route); i++ {
			if free = free.Intersect(f.free(route[i])); f.r.MinOSNR != 0 {
				noise += f.noise(route[i])
			}
			if free.IsEmpty() || noise > f.noiseLimit {
				break
			}
			if i == len(route)-1 || f.g.Nodes[f.g.Arcs[route[i]].To].Regenerators.Free > 0 {
				end, channels = i+1, free
			}
		}
		if end == start {
			return Path{}, false
		}
		c, ok := f.choose(route[start:end], channels)
		if !ok || f.exhausted() {
			return Path{}, false
		}
		stretches, start = append(stretches, stretch{end, c.channel}), end
	}
	return f.path(route, stretches), true
}

func (f *Finder) path(route links, stretches []stretch) Path {
	p := Path{Route: gmpls.Route{To: f.r.To, Hops: make([]gmpls.Hop, 0, len(route))}}
	worst := 0.0
	for _, s := range stretches {
		start, label, noise := len(p.Hops), f.g.Grid.Label(s.channel), 0.0
		for at, i := range route[start:s.end] {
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
