// Package rsvpte signals lightpaths with GMPLS RSVP-TE (RFC 2205, 3209, 3473).
//
// An Engine is one node's signalling state. It does no I/O and has no clock: the
// caller feeds it datagrams, requests, finished device operations and the time,
// and collects what it wants done with Flush. Routes come from the caller, and
// links, channels and ports from the caller's Resources. An Engine is not safe
// for concurrent use.
package rsvpte

import (
	"errors"
	"fmt"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Engine is one node's RSVP-TE.
type Engine struct {
	cfg Config

	lsps     map[Owner]*lsp // all but those being removed
	heads    map[Key]*lsp   // the latest attempt of each local request, until Removed
	waiting  []*lsp         // in order of arrival
	removing []*lsp
	freed    bool // whether the waiting are worth another try
	departed departures
	// abandoned says until when a Path may have crossed one that was given up.
	abandoned map[portChannel]time.Time

	operations    map[OperationID]*lsp
	lastOperation OperationID
	numbered      bool
	lastTunnel    wire.TunnelID
	lastLSP       wire.LSPID

	timers   timer.Queue[*lsp]
	out      Output
	counters Counters
}

// Output is what the inputs since the last Flush have caused. It is the
// caller's to keep.
type Output struct {
	// Operations must reach the device in this order, after those of any
	// earlier Output. Each is answered with Done.
	Operations []Operation
	// Datagrams go from the router id to a neighbour's, by the routing table.
	Datagrams []gmpls.Datagram
	Events    []Event
}

// New returns an engine that holds no LSP.
func New(cfg Config) (*Engine, error) {
	cfg, err := cfg.withDefaults()
	if err != nil {
		return nil, fmt.Errorf("rsvpte: %w", err)
	}
	return &Engine{
		cfg: cfg, lsps: map[Owner]*lsp{}, heads: map[Key]*lsp{},
		abandoned: map[portChannel]time.Time{}, operations: map[OperationID]*lsp{},
	}, nil
}

// Receive takes an RSVP message.
func (e *Engine) Receive(now time.Time, d gmpls.Datagram) {
	m, err := wire.Parse(d.Payload)
	if err != nil {
		e.counters.Malformed++
		if fault, ok := errors.AsType[*wire.Error](err); ok && fault.Problem != (wire.Problem{}) {
			e.reject(m, e.refuse(fault.Problem, "%v", fault.Err))
		}
		return
	}
	e.counters.Received.count(m.Type())
	handle, ok := handlers[m.Type()]
	if !ok {
		e.counters.Dropped++
		return
	}
	c, r := e.read(m)
	switch {
	case r != nil:
		e.counters.Dropped++
		e.reject(m, r)
	case !c.complete():
		e.counters.Malformed++
	case !handle(e, now, c):
		e.counters.Dropped++
	}
	e.wake(now)
}

// handlers report whether the message was of any use.
var handlers = map[wire.Type]func(*Engine, time.Time, *contents) bool{
	wire.TypePath:     (*Engine).receivePath,
	wire.TypeResv:     (*Engine).receiveResv,
	wire.TypePathErr:  (*Engine).receivePathErr,
	wire.TypeResvErr:  (*Engine).receiveResvErr,
	wire.TypePathTear: (*Engine).receivePathTear,
	wire.TypeResvTear: (*Engine).receiveResvTear,
}

// Flush hands over the output.
func (e *Engine) Flush(time.Time) Output {
	out := e.out
	e.out = Output{}
	return out
}

func (e *Engine) emit(event Event) { e.out.Events = append(e.out.Events, event) }

func body(objects []wire.Object) wire.Body { return wire.Body{SendTTL: 64, Objects: objects} }

// send addresses the neighbour itself (RFC 3473, section 10.2).
func (e *Engine) send(to gmpls.RouterID, m wire.Message) {
	const usual = 384
	b, err := wire.Append(make([]byte, 0, usual), m)
	if err != nil { // a neighbour's objects left no room for ours
		e.counters.Dropped++
		return
	}
	e.counters.Sent.count(m.Type())
	e.out.Datagrams = append(e.out.Datagrams, gmpls.Datagram{Src: e.cfg.Router.Addr(), Dst: to.Addr(), Payload: b})
}
