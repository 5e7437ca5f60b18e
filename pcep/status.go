package pcep

import (
	"time"

	"github.com/lightloom/lightloom/pcep/wire"
)

// tally counts messages by type, with all unknown types in slot zero.
type tally struct {
	sent, received                              [wire.TypeStartTLS + 1]uint64
	bytesSent, bytesReceived                    uint64
	malformed, unknownMessages, unknownRequests uint64
}

func slot(t wire.MessageType) wire.MessageType {
	if t > wire.TypeStartTLS || t > wire.TypeClose && t < wire.TypePCRpt {
		return 0
	}
	return t
}

// Counters is what a session has carried.
type Counters struct {
	// Sent and Received count messages by the name of their type.
	Sent            map[string]uint64 `json:"sent"`
	Received        map[string]uint64 `json:"received"`
	BytesSent       uint64            `json:"bytes_sent"`
	BytesReceived   uint64            `json:"bytes_received"`
	Malformed       uint64            `json:"malformed"`
	UnknownMessages uint64            `json:"unknown_messages"`
	UnknownRequests uint64            `json:"unknown_requests"`
}

// Counters returns the session's counters.
func (e *Engine) Counters() Counters {
	named := func(counts []uint64) map[string]uint64 {
		m := map[string]uint64{}
		for t, n := range counts {
			if n > 0 && t == 0 {
				m["unknown"] = n
			} else if n > 0 {
				m[wire.MessageType(t).String()] = n
			}
		}
		return m
	}
	t := &e.tally
	return Counters{named(t.sent[:]), named(t.received[:]), t.bytesSent, t.bytesReceived, t.malformed, t.unknownMessages, t.unknownRequests}
}

// Status is a session's state and its timers in seconds, of which zero is none.
type Status struct {
	State         State `json:"state"`
	Keepalive     int   `json:"keepalive_s"`
	DeadTimer     int   `json:"dead_timer_s"`
	PeerKeepalive int   `json:"peer_keepalive_s"`
	PeerDeadTimer int   `json:"peer_dead_timer_s"`
	// Overloaded says that the PCE has asked this PCC to hold back.
	Overloaded bool `json:"overloaded"`
}

// Status returns the session's state and timers.
func (e *Engine) Status() Status {
	s := Status{State: e.state, Keepalive: int(e.cfg.Keepalive / time.Second), DeadTimer: int(e.cfg.DeadTimer / time.Second), Overloaded: e.overloaded}
	if e.peer != nil {
		s.PeerKeepalive, s.PeerDeadTimer = int(e.peer.Keepalive/time.Second), int(e.peer.DeadTimer/time.Second)
	}
	return s
}

// State returns the session's state.
func (e *Engine) State() State { return e.state }

// Peer returns the Open that was accepted from the peer, or nil.
func (e *Engine) Peer() *wire.OpenObject { return e.peer }
