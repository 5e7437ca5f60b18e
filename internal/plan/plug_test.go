package plan

import (
	"slices"
	"testing"

	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/textfile"
)

func TestPlugKeepsThePCEsWires(t *testing.T) {
	lab, err := labfile.Parse(textfile.File{Name: "apart.yaml", Text: "nodes: {A: {}, B: {}, C: {}}\nlinks: [{ends: [B, C]}]"})
	if err != nil {
		t.Fatal(err)
	}
	before := New(lab)
	after, err := before.Plug(labfile.Link{Ends: []string{"A", "B"}})
	if err != nil {
		t.Fatal(err)
	}
	for _, w := range before.Wires {
		if !slices.Contains(after.Wires, w) {
			t.Errorf("%v has gone", w)
		}
	}
	if want := (Extent{Nodes: 3, Links: 4, PCE: true}); after.Node("A").Expect != want || len(after.Wires) != len(before.Wires)+2 || len(lab.Links) != 1 {
		t.Errorf("A expects %+v, over %v", after.Node("A").Expect, after.Wires)
	}
}
