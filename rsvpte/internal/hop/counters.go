package hop

import "github.com/lightloom/lightloom/rsvpte/wire"

// Counters count since the layer was made.
type Counters struct {
	// Sent and Received count a Bundle, and also each message in it.
	Sent     MessageCounts `json:"sent"`
	Received MessageCounts `json:"received"`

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

// MessageCounts count messages by type.
type MessageCounts struct {
	Path         uint64 `json:"path"`
	Resv         uint64 `json:"resv"`
	PathErr      uint64 `json:"path_err"`
	ResvErr      uint64 `json:"resv_err"`
	PathTear     uint64 `json:"path_tear"`
	ResvTear     uint64 `json:"resv_tear"`
	ResvConf     uint64 `json:"resv_conf"`
	Notify       uint64 `json:"notify"`
	RecoveryPath uint64 `json:"recovery_path"`
	Hello        uint64 `json:"hello"`
	Ack          uint64 `json:"ack"`
	Srefresh     uint64 `json:"srefresh"`
	Bundle       uint64 `json:"bundle"`
	Other        uint64 `json:"other"`
}

func (c *MessageCounts) count(t wire.Type) {
	byType := [...]*uint64{
		wire.TypePath: &c.Path, wire.TypeResv: &c.Resv, wire.TypePathErr: &c.PathErr, wire.TypeResvErr: &c.ResvErr,
		wire.TypePathTear: &c.PathTear, wire.TypeResvTear: &c.ResvTear, wire.TypeResvConf: &c.ResvConf,
		wire.TypeNotify: &c.Notify, wire.TypeRecoveryPath: &c.RecoveryPath, wire.TypeHello: &c.Hello,
		wire.TypeAck: &c.Ack, wire.TypeSrefresh: &c.Srefresh, wire.TypeBundle: &c.Bundle,
	}
	if int(t) < len(byType) && byType[t] != nil {
		*byType[t]++
	} else {
		c.Other++
	}
}

// Counters returns the counters.
func (l *Layer) Counters() Counters { return l.counters }
