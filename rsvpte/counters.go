package rsvpte

import (
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/internal/hop"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Counters count messages since the engine was made.
type Counters struct {
	Sent     MessageCounts `json:"sent"`
	Received MessageCounts `json:"received"`
	// Malformed messages did not decode, or lacked a required object.
	Malformed uint64 `json:"malformed"`
	// Dropped messages were well formed but of no use: for no LSP here, from the
	// wrong neighbour, or of a type or with an object that is not supported.
	Dropped uint64 `json:"dropped"`
	// Retransmitted messages were not acknowledged in time, and Summarised ones
	// were refreshed by their number alone (RFC 2961).
	Retransmitted uint64 `json:"retransmitted"`
	Summarised    uint64 `json:"summarised"`
	// Unauthentic messages had no valid INTEGRITY, or were replayed (RFC 2747).
	Unauthentic uint64 `json:"unauthentic"`
}

// MessageCounts count messages by type.
type MessageCounts wire.Counts

func (c *MessageCounts) count(t wire.Type) { (*wire.Counts)(c).Add(t) }

// Counters returns the counters.
func (e *Engine) Counters() Counters {
	c, below := e.counters, e.hop.Counters()
	c.Retransmitted, c.Summarised, c.Unauthentic = below.Retransmitted, below.Summarised, below.IntegrityFailures+below.Replays
	// These types end in the delivery layer.
	for all, wired := range map[*MessageCounts]wire.Counts{&c.Sent: below.Sent, &c.Received: below.Received} {
		all.Hello, all.Ack, all.Srefresh, all.Bundle = wired.Hello, wired.Ack, wired.Srefresh, wired.Bundle
	}
	return c
}

// Neighbour is a node that messages have gone to or come from.
type Neighbour struct {
	Router gmpls.RouterID `json:"router_id"`
	// Reliable says that it has RFC 2961.
	Reliable bool `json:"reliable"`
	// Hello is "unheard", "alive", "silent" or "dead".
	Hello string `json:"hello"`
}

// Neighbours lists them by router id.
func (e *Engine) Neighbours() []Neighbour {
	all := []Neighbour{}
	for _, n := range e.hop.Neighbours() {
		all = append(all, Neighbour{n.Neighbour, n.Delivery == hop.Reliable, string(n.Hello)})
	}
	return all
}
