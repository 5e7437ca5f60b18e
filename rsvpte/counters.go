package rsvpte

import "github.com/lightloom/lightloom/rsvpte/wire"

// Counters count messages since the engine was made.
type Counters struct {
	Sent     MessageCounts `json:"sent"`
	Received MessageCounts `json:"received"`
	// Malformed messages did not decode, or lacked a required object.
	Malformed uint64 `json:"malformed"`
	// Dropped messages were well formed but of no use: for no LSP here, from the
	// wrong neighbour, or of a type or with an object that is not supported.
	Dropped uint64 `json:"dropped"`
}

// MessageCounts count messages by type.
type MessageCounts struct {
	Path     uint64 `json:"path"`
	Resv     uint64 `json:"resv"`
	PathErr  uint64 `json:"path_err"`
	ResvErr  uint64 `json:"resv_err"`
	PathTear uint64 `json:"path_tear"`
	ResvTear uint64 `json:"resv_tear"`
	Other    uint64 `json:"other"`
}

func (c *MessageCounts) count(t wire.Type) {
	switch t {
	case wire.TypePath:
		c.Path++
	case wire.TypeResv:
		c.Resv++
	case wire.TypePathErr:
		c.PathErr++
	case wire.TypeResvErr:
		c.ResvErr++
	case wire.TypePathTear:
		c.PathTear++
	case wire.TypeResvTear:
		c.ResvTear++
	default:
		c.Other++
	}
}

// Counters returns the counters.
func (e *Engine) Counters() Counters { return e.counters }
