package node

import (
	"maps"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// Initiate is Create on a PCE's order. It tries the PCE's route first, unless the
// LSP needs more than one route of channels.
func (n *Node) Initiate(now time.Time, ticket Ticket, r nodeapi.Request, given gmpls.Route) {
	c := n.admit(now, ticket, r)
	if c == nil {
		return
	}
	if c.Initiated = true; !c.Request.Protect.Planned() && !r.Fibre && n.ring == nil {
		c.search = &search{given: given}
	}
	n.step(now, c)
}

// Named returns the LSP from here that has an id.
func (n *Node) Named(id uint32) (nodeapi.LSP, bool) {
	if c := n.calls.byID[id]; c != nil {
		return n.describe(c), true
	}
	return nodeapi.LSP{}, false
}

// Reports returns a report of each LSP from here, for a PCE that knows none.
func (n *Node) Reports() (all []Report) {
	for _, id := range slices.Sorted(maps.Keys(n.calls.byID)) {
		if c := n.calls.byID[id]; c.phase == acknowledged {
			all = append(all, Report{LSP: n.describe(c)})
		}
	}
	return all
}

func (n *Node) report(c *call) {
	n.out.Reports = append(n.out.Reports, Report{LSP: n.describe(c)})
}
