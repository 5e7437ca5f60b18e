package pce

import (
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/lightloom/lightloom/pcep/wire"
)

// counts belongs to one session, so that cores share no counter.
type counts struct{ answered, blocked, errors, shed, malformed atomic.Uint64 }

// Totals counts what became of requests and connections.
type Totals struct {
	// Answered got a route, and Blocked a NO-PATH.
	Answered uint64 `json:"answered"`
	Blocked  uint64 `json:"blocked"`
	// Errors are the PCErrs sent about requests and reports.
	Errors uint64 `json:"errors"`
	// Shed are the requests that were cancelled for overload.
	Shed uint64 `json:"shed"`
	// Malformed are messages.
	Malformed uint64 `json:"malformed"`
	// Refused are connections.
	Refused uint64 `json:"refused,omitempty"`
}

func (t *Totals) add(c *counts) {
	t.Answered += c.answered.Load()
	t.Blocked += c.blocked.Load()
	t.Errors += c.errors.Load()
	t.Shed += c.shed.Load()
	t.Malformed += c.malformed.Load()
}

// SessionStatus is one connection.
type SessionStatus struct {
	Peer     netip.AddrPort `json:"peer"`
	Since    time.Time      `json:"since"`
	Up       bool           `json:"up"`
	Stateful bool           `json:"stateful"`
	Totals
}

// Status is the sessions, oldest first, and the totals since the start.
type Status struct {
	Sessions []SessionStatus `json:"sessions"`
	Totals   Totals          `json:"totals"`
}

// Status may be called from any goroutine.
func (s *Server) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := Status{Sessions: make([]SessionStatus, len(s.sessions)), Totals: s.totals}
	for i, session := range s.sessions {
		one := &status.Sessions[i]
		one.Peer, one.Since = session.peer, session.since
		if open := session.opened.Load(); open != nil {
			_, one.Stateful = wire.FindTLV[wire.StatefulCapability](open.TLVs)
			one.Up = true
		}
		one.add(&session.counts)
		status.Totals.add(&session.counts)
	}
	return status
}
