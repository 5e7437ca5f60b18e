package audit

import (
	"fmt"
	"slices"

	"github.com/lightloom/lightloom/internal/nodeapi"
)

// pool compares a node's regenerators with its LSPs.
func (c *checker) pool(n *node) {
	used := 0
	for _, l := range n.LSPs {
		if l.Regenerates {
			used++
		}
	}
	if pool := n.Status.Regenerators; pool.Free != pool.Total-used {
		c.reportf(WrongRegenerators, n, "%d of %d regenerators are free, and its LSPs use %d", pool.Free, pool.Total, used)
	}
}

// regenerators checks that a lightpath holds a regenerator where a leg's route
// has one, and only where some leg's has, and changes channel nowhere else.
func (c *checker) regenerators(l *nodeapi.LSP, leg nodeapi.Leg) {
	for i, hop := range leg.Route {
		n := c.byID[hop.Link.Router]
		if n == nil || n.lsps[keyOf(l)] == nil {
			continue
		}
		holds := slices.ContainsFunc(n.lsps[keyOf(l)], func(here *nodeapi.LSP) bool { return here.Regenerates })
		needed := slices.ContainsFunc(legsOf(l), func(other nodeapi.Leg) bool {
			return slices.ContainsFunc(other.Route, func(h nodeapi.Hop) bool { return h.Regenerated && h.Link.Router == n.id })
		})
		switch {
		case holds && !needed:
			c.reportf(WrongRegenerators, n, "LSP %q holds a regenerator that its route does not have", l.Name)
		case !holds && hop.Regenerated:
			c.reportf(WrongRegenerators, n, "LSP %q lacks the regenerator that its route has", l.Name)
		case !holds && i > 0 && hop.Channel != leg.Route[i-1].Channel:
			c.reportf(BrokenRoute, n, "LSP %q changes from channel %d to %d with no regenerator", l.Name, leg.Route[i-1].Channel, hop.Channel)
		}
	}
}

// pools holds a TED's regenerators against the nodes' own counts.
func (c *checker) pools(ted *nodeapi.TED) (found []Difference) {
	for _, te := range ted.Nodes {
		if n := c.byID[te.Router]; n != nil && !c.topologyOnly && te.Regenerators != n.Status.Regenerators {
			has := n.Status.Regenerators
			found = append(found, Difference{WrongRegenerators, n.name, fmt.Sprintf(
				"%d of %d regenerators are advertised as free, and %d of %d are", te.Regenerators.Free, te.Regenerators.Total, has.Free, has.Total)})
		}
	}
	return found
}
