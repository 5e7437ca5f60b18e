package node

import "github.com/lightloom/lightloom/internal/nodeapi"

// Heads returns the LSPs that start here, in no order.
func (n *Node) Heads() []nodeapi.LSP {
	lsps := make([]nodeapi.LSP, 0, len(n.calls.byName))
	for _, c := range n.calls.byName {
		lsps = append(lsps, n.describe(c))
	}
	return lsps
}
