package plan

import (
	"fmt"

	"github.com/lightloom/lightloom/internal/nodeapi"
)

// Ready says what a node still lacks, in a lab with nothing cut or stopped.
func (n *Node) Ready(s nodeapi.Status) error {
	if err := n.Expect.reached(s); err != nil {
		return err
	}
	if n.Expect.PCE && n.Config.Routing.AsksPCE() && !s.PCEUp {
		return fmt.Errorf("%s has no session with the PCE", s.Name)
	}
	return nil
}

// Ready says what the PCE still lacks, in a lab with nothing cut or stopped.
func (p *PCE) Ready(s nodeapi.Status) error { return p.Expect.reached(s) }

func (e Extent) reached(s nodeapi.Status) error {
	switch {
	case s.TEDNodes != e.Nodes || s.TEDLinks != e.Links:
		return fmt.Errorf("the TED of %s has %d of %d nodes and %d of %d links", s.Name, s.TEDNodes, e.Nodes, s.TEDLinks/2, e.Links/2)
	case !s.Synchronised:
		return fmt.Errorf("OSPF at %s is not yet synchronised", s.Name)
	}
	return nil
}
