package sim

import "github.com/lightloom/lightloom/internal/node"

// Stored returns what a head end has in its store for an LSP.
func (s *Sim) Stored(head, lsp string) node.Record { return s.members[head].controller.store[lsp] }
