// Package twin is the integrated model as the thesis describes it: for each request
// it builds the auxiliary graph of W + 2 layers, and runs a library's Dijkstra on
// that. Package groom is tested and timed against it.
package twin

import (
	"math"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/lightloom/lightloom/internal/groom"
	"github.com/lightloom/lightloom/internal/ted"
)

// The ports that a router has in the two upper layers. The access layer has each
// twice: after an old lightpath or none, and after a new one.
const (
	accessIn = iota
	accessOut
	newIn
	newOut
	lightpathIn
	lightpathOut
	routerPorts
)

// Cost returns the weight of the lightest route, or false if there is none.
func Cost(net *groom.Network, r groom.Request) (groom.Cost, bool) {
	g, c, optical := simple.NewWeightedDirectedGraph(0, math.Inf(1)), r.Costs(), net.Optical
	edge := func(from, to int, weight groom.Cost) {
		g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(from), simple.Node(to), float64(weight)))
	}
	port := func(r groom.RouterIndex, kind int) int { return int(r)*routerPorts + kind }
	for channel := range optical.Grid.All().All() {
		in := func(n ted.NodeIndex) int {
			return len(net.Routers)*routerPorts + 2*(int(channel)*len(optical.Nodes)+int(n))
		}
		for n := range ted.NodeIndex(len(optical.Nodes)) {
			edge(in(n), in(n)+1, c.Bypass)
		}
		for i, arc := range optical.Arcs {
			if arc.Reverse != ted.None && optical.Links[i].Free.Has(channel) && optical.Links[arc.Reverse].Free.Has(channel) {
				edge(in(arc.From)+1, in(arc.To), c.WavelengthLink)
			}
		}
		for i, router := range net.Routers {
			if router.Transponders > 0 {
				edge(port(groom.RouterIndex(i), accessOut), in(router.Over)+1, c.Transmitter)
				edge(in(router.Over), port(groom.RouterIndex(i), newIn), c.Receiver)
			}
			if router.Transponders > 1 {
				edge(port(groom.RouterIndex(i), newOut), in(router.Over)+1, c.Transmitter)
			}
		}
	}
	for i, router := range net.Routers {
		at := groom.RouterIndex(i)
		edge(port(at, accessIn), port(at, accessOut), c.Grooming)
		edge(port(at, newIn), port(at, newOut), c.Grooming)
		edge(port(at, accessOut), port(at, lightpathOut), c.Mux)
		edge(port(at, newOut), port(at, lightpathOut), c.Mux)
		edge(port(at, lightpathIn), port(at, accessIn), c.Demux)
		for _, a := range router.Adjacencies {
			if a.Free >= r.Bandwidth {
				edge(port(at, lightpathOut), port(a.Far(at), lightpathIn), c.Lightpath)
			}
		}
	}
	end := -1
	edge(port(r.To, accessIn), end, 0)
	edge(port(r.To, newIn), end, 0)
	_, weight := path.DijkstraFromTo(simple.Node(port(r.From, accessOut)), simple.Node(end), g)
	return groom.Cost(weight), !math.IsInf(weight, 1)
}
