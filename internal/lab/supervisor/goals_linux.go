package supervisor

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/lab/process"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/plan"
)

// goal is what a node or the PCE says of itself once it is ready.
type goal struct {
	daemon *daemon
	child  *process.Child
	plan.Extent
	// orMore is for a lab with faults, where a TED may still hold what cannot be reached.
	orMore bool
}

// unmet says what a status lacks, if anything.
func (g goal) unmet(status nodeapi.Status) error {
	short := status.TEDNodes < g.Nodes || status.TEDLinks < g.Links
	switch {
	case short || !g.orMore && (status.TEDNodes != g.Nodes || status.TEDLinks != g.Links):
		return fmt.Errorf("its TED has %d of %d nodes and %d of %d link directions", status.TEDNodes, g.Nodes, status.TEDLinks, g.Links)
	case !status.Synchronised:
		return errors.New("its OSPF is not synchronised")
	case g.PCE && !status.PCEUp:
		return errors.New("it has no session with the PCE")
	}
	return nil
}

// goals returns the goal of each daemon that should be running: all of them,
// or else those that are and those named.
func (s *supervisor) goals(all bool, named ...*daemon) []goal {
	s.mu.Lock()
	defer s.mu.Unlock()
	var goals []goal
	faults := damage{stopped: map[string]bool{}, broken: map[plan.Wire]bool{}}
	for _, d := range s.daemons {
		switch {
		case d.kind == control.NMS:
		case all || d.child.Running() || slices.Contains(named, d):
			goals = append(goals, goal{daemon: d, child: d.child})
		default:
			faults.stopped[d.Name] = true
		}
	}
	for _, w := range s.fabric.Wires {
		if w.Kind != plan.Client && (w.Cut() || w.Swapped()) {
			faults.broken[w.Wire] = true
		}
	}
	extents := faults.extents(s.plan)
	for i, g := range goals {
		goals[i].Extent, goals[i].orMore = extents[g.daemon.Name], len(faults.stopped)+len(faults.broken) > 0
	}
	return goals
}

// damage is what has been done to a lab.
type damage struct {
	stopped map[string]bool
	broken  map[plan.Wire]bool
}

// extents returns what each daemon is sure to learn in spite of the damage, and
// whether it should have a session with the PCE.
func (d damage) extents(p *plan.Plan) map[string]plan.Extent {
	whole := func(w plan.Wire) bool {
		return !d.broken[w] && !d.stopped[w.Ends[0].Member] && !d.stopped[w.Ends[1].Member]
	}
	pair := func(w plan.Wire) [2]string {
		a, b := w.Ends[0].Member, w.Ends[1].Member
		return [2]string{min(a, b), max(a, b)}
	}
	uncontrolled := map[[2]string]bool{}
	var fibres []plan.Wire // one for each of the lab's links, in their order
	for _, w := range p.Wires {
		if w.Kind == plan.Control && !whole(w) {
			uncontrolled[pair(w)] = true
		} else if w.Kind == plan.Fibre {
			fibres = append(fibres, w)
		}
	}
	// What is left is itself a lab, and its plan has the counts.
	rest := *p.Lab
	rest.Links = []labfile.Link{}
	neighbours := map[string][]string{}
	for i, w := range fibres {
		if ends := pair(w); whole(w) && !uncontrolled[ends] {
			rest.Links = append(rest.Links, p.Lab.Links[i])
			neighbours[ends[0]], neighbours[ends[1]] = append(neighbours[ends[0]], ends[1]), append(neighbours[ends[1]], ends[0])
		}
	}
	attached := slices.DeleteFunc(slices.Clone(p.PCE.At), func(node string) bool {
		return uncontrolled[[2]string{min(node, plan.PCEName), max(node, plan.PCEName)}]
	})
	hearsPCE := map[string]bool{}
	for queue := slices.Clone(attached); len(queue) > 0; queue = queue[1:] {
		if node := queue[0]; !hearsPCE[node] {
			hearsPCE[node], queue = true, append(queue, neighbours[node]...)
		}
	}
	extents := map[string]plan.Extent{}
	for _, n := range plan.New(&rest).Nodes {
		e := plan.Extent{Nodes: n.Expect.Nodes, Links: n.Expect.Links}
		if slices.Contains(attached, n.Name) && e.Nodes > extents[plan.PCEName].Nodes {
			extents[plan.PCEName] = e
		}
		e.PCE = hearsPCE[n.Name] && n.Config.Routing != config.HeadEndRouting
		extents[n.Name] = e
	}
	return extents
}
