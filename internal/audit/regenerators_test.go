package audit_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/audit"
)

func TestRegenerators(t *testing.T) {
	for name, test := range map[string]struct {
		inRoute, held    bool
		free, advertised int
		want             []string
	}{
		"sound":             {true, true, 1, 1, nil},
		"none at a change":  {false, false, 2, 2, []string{"B broken-route"}},
		"not held":          {true, false, 2, 2, []string{"B wrong-regenerators"}},
		"not in the route":  {false, true, 1, 1, []string{"B wrong-regenerators"}},
		"one has leaked":    {true, true, 0, 0, []string{"B wrong-regenerators"}},
		"the PCE is behind": {true, true, 1, 2, []string{"B wrong-regenerators"}},
	} {
		n := newChain()
		n.head().Route[1].Channel, n.head().Route[1].Regenerated, n.nodes[b].LSPs[0].Regenerates = 2, test.inRoute, test.held
		n.connect(b, both(on(1, 1), on(2, 2)))
		n.connect(c, both(on(1, 2), gmpls.End{Port: 9}))
		n.nodes[b].Links[1].Free, n.nodes[c].Links[0].Free = grid.All().Without(2), grid.All().Without(2)
		n.flood()
		n.nodes[b].Status.Regenerators = gmpls.Pool{Total: 2, Free: test.free}
		for _, node := range n.nodes {
			node.TED.Nodes[b].Regenerators = n.nodes[b].Status.Regenerators
		}
		n.pce.Nodes[b].Regenerators = gmpls.Pool{Total: 2, Free: test.advertised}
		var got []string
		for _, d := range audit.Check(n.nodes, &n.pce) {
			got = append(got, fmt.Sprint(d.Node, " ", d.Kind))
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}
