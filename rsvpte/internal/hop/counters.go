package hop

import "github.com/lightloom/lightloom/rsvpte/wire"

// Counters count since the layer was made.
type Counters struct {
	// Sent and Received count a Bundle, and also each message in it.
	Sent     wire.Counts `json:"sent"`
	Received wire.Counts `json:"received"`

	Retransmitted uint64 `json:"retransmitted"`
	// Unacknowledged messages ran out of retransmissions.
	Unacknowledged uint64 `json:"unacknowledged"`
	// Summarised refreshes went as a number in a Srefresh.
	Summarised    uint64 `json:"summarised"`
	NacksSent     uint64 `json:"nacks_sent"`
	NacksReceived uint64 `json:"nacks_received"`

	// These four count received messages that were dropped.
	Duplicates        uint64 `json:"duplicates"`
	OutOfOrder        uint64 `json:"out_of_order"`
	IntegrityFailures uint64 `json:"integrity_failures"`
	Replays           uint64 `json:"replays"`

	// Overflows counts what was not kept because a table was full.
	Overflows uint64 `json:"overflows"`
}

// Counters returns the counters.
func (l *Layer) Counters() Counters { return l.counters }
