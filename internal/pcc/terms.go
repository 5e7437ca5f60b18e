package pcc

import (
	"sync"

	"github.com/lightloom/lightloom/pcep/wire"
)

// terms are what the latest session's PCE has agreed to (RFC 8231, sections 5.4 and 5.7).
type terms struct {
	mu       sync.Mutex
	peer     *wire.OpenObject
	returned map[wire.PLSPID]bool
}

func (t *terms) begin(peer *wire.OpenObject) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.peer, t.returned = peer, map[wire.PLSPID]bool{}
}

// lacks reports whether the PCE is known to be stateless, or to be without some flags.
func (t *terms) lacks(flags wire.StatefulCapability) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.peer == nil {
		return false
	}
	has, stateful := wire.FindTLV[wire.StatefulCapability](t.peer.TLVs)
	return !stateful || has&flags != flags
}

// Unagreed returns the error for a kind of order that the PCE has not announced, or
// nil (RFC 8231, section 5.4; RFC 8281, section 4).
func (c *Client) Unagreed(order wire.MessageType) *wire.Error {
	switch {
	case order == wire.TypePCUpd && c.terms.lacks(0):
		return &wire.Error{Code: wire.CodeUpdateNotAdvertised}
	case order == wire.TypePCInitiate && c.terms.lacks(wire.StatefulInitiate):
		return &wire.Error{Code: wire.CodeCapabilityNotSupported, Reason: "the PCE has not announced that it initiates LSPs"}
	}
	return nil
}

// Offer undoes TakeBack.
func (c *Client) Offer(id wire.PLSPID) {
	c.terms.mu.Lock()
	defer c.terms.mu.Unlock()
	delete(c.terms.returned, id)
}

// TakeBack ends an LSP's delegation until the next session.
func (c *Client) TakeBack(id wire.PLSPID) {
	c.terms.mu.Lock()
	defer c.terms.mu.Unlock()
	if c.terms.peer != nil {
		c.terms.returned[id] = true
	}
}

// Delegates reports whether the PCE may change an LSP.
func (c *Client) Delegates(id wire.PLSPID) bool {
	if c.terms.lacks(wire.StatefulUpdate) {
		return false
	}
	c.terms.mu.Lock()
	defer c.terms.mu.Unlock()
	return !c.terms.returned[id]
}
