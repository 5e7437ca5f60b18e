package rsvpte

import (
	"cmp"
	"fmt"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Key names a lightpath at every node of its route, for as long as it lasts: it
// is the tunnel of RFC 3209, with its sender.
type Key struct {
	Head     gmpls.RouterID `json:"head"`
	Tail     gmpls.RouterID `json:"tail"`
	Tunnel   wire.TunnelID  `json:"tunnel_id"`
	Extended gmpls.RouterID `json:"extended_tunnel_id"`
}

func (k Key) String() string { return fmt.Sprintf("%s>%s#%d", k.Head, k.Tail, k.Tunnel) }

// Compare orders keys by head, tail and tunnel.
func (k Key) Compare(o Key) int {
	return cmp.Or(cmp.Compare(k.Head, o.Head), cmp.Compare(k.Tail, o.Tail), cmp.Compare(k.Tunnel, o.Tunnel), cmp.Compare(k.Extended, o.Extended))
}

// Owner is one LSP of a tunnel, and what resources are booked for. A head end
// takes a new LSP id for each attempt, so that no message of an earlier attempt
// can be mistaken for one of the latest.
type Owner struct {
	Key Key        `json:"key"`
	LSP wire.LSPID `json:"lsp_id"`
}

func (o Owner) String() string { return fmt.Sprintf("%s.%d", o.Key, o.LSP) }

// Compare orders owners by key, then by LSP id.
func (o Owner) Compare(p Owner) int { return cmp.Or(o.Key.Compare(p.Key), cmp.Compare(o.LSP, p.LSP)) }

func (o Owner) session() wire.Session {
	return wire.Session{Tail: o.Key.Tail, Tunnel: o.Key.Tunnel, Extended: o.Key.Extended}
}

func (o Owner) sender() wire.SenderTemplate { return wire.SenderTemplate{Head: o.Key.Head, LSP: o.LSP} }
