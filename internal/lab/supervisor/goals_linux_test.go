package supervisor

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/textfile"
)

func TestExtentsAllowForDamage(t *testing.T) {
	lab, err := labfile.Parse(textfile.File{Name: "line.yaml", Text: `
nodes: {A: {}, B: {computed_by: head-end}, C: {}, D: {}}
links: [{ends: [A, B]}, {ends: [B, C]}, {ends: [C, D]}]`})
	if err != nil {
		t.Fatal(err)
	}
	p := plan.New(lab) // its wires are a fibre and a control wire for each link, then the PCE's to A and B
	e := func(nodes, links int, pce bool) plan.Extent { return plan.Extent{Nodes: nodes, Links: links, PCE: pce} }
	halves := map[string]plan.Extent{"A": e(2, 2, true), "B": e(2, 2, false), "C": e(2, 2, false), "D": e(2, 2, false), "pce": e(2, 2, false)}
	for name, c := range map[string]struct {
		damage
		want map[string]plan.Extent
	}{
		"none":        {damage{}, map[string]plan.Extent{"A": e(4, 6, true), "B": e(4, 6, false), "C": e(4, 6, true), "D": e(4, 6, true), "pce": e(4, 6, false)}},
		"fibre":       {damage{broken: map[plan.Wire]bool{p.Wires[2]: true}}, halves},
		"control":     {damage{broken: map[plan.Wire]bool{p.Wires[3]: true}}, halves},
		"stopped B":   {damage{stopped: map[string]bool{"B": true}}, map[string]plan.Extent{"A": e(1, 0, true), "B": e(1, 0, false), "C": e(2, 2, false), "D": e(2, 2, false), "pce": e(1, 0, false)}},
		"stopped PCE": {damage{stopped: map[string]bool{"pce": true}}, map[string]plan.Extent{"A": e(4, 6, false), "B": e(4, 6, false), "C": e(4, 6, false), "D": e(4, 6, false)}},
	} {
		if diff := cmp.Diff(c.want, c.extents(p)); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}
