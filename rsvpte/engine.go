// Package rsvpte signals lightpaths with GMPLS RSVP-TE (RFC 2205, 3209, 3473).
//
// An Engine is one node's signalling state. It does no I/O and has no clock: the
// caller feeds it datagrams, requests, finished device operations and the time,
// and collects what it wants done with Flush. Routes come from the caller, and
// links, channels and ports from the caller's Resources. An Engine is not safe
// for concurrent use.
package rsvpte

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/rsvpte/internal/hop"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Engine is one node's RSVP-TE.
type Engine struct {
	cfg Config

	hop *hop.Layer

	lsps     map[Owner]*lsp // all but those being removed
	tunnels  map[Key]*tunnel
	heads    map[leg]*lsp // the latest attempt of each local request, until Removed
	opened   map[Key]bool
	waiting  []*lsp // in order of arrival
	removing []*lsp
	// secondaries are the LSPs that only book, and activated one that has just ceased to.
	secondaries, activated []*lsp
	inherited              inheritance
	freed                  bool // whether the waiting are worth another try
	departed               departures
	// abandoned says until when a Path may have crossed one that was given up.
	abandoned map[portChannel]time.Time
	// offers has, by link, the labels that the next router last said it would take.
	offers map[gmpls.InterfaceID]offer

	// connections are those over the UNI, oldest first.
	connections []*connection

	operations    map[OperationID]awaited
	lastOperation OperationID
	expanding     map[ExpansionID]*lsp
	lastExpansion ExpansionID
	numbered      bool
	lastTunnel    wire.TunnelID
	lastLSP       wire.LSPID

	timers       timer.Queue[*lsp]
	tunnelTimers timer.Queue[*tunnel]
	out          Output
	counters     Counters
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
	// Expansions come only from an engine that has a Border.
	Expansions []Expansion
}

// New returns an engine that holds no LSP.
func New(cfg Config) (*Engine, error) {
	cfg, err := cfg.withDefaults()
	if err != nil {
		return nil, fmt.Errorf("rsvpte: %w", err)
	}
	neighbours := hop.Config{Router: cfg.Router, Rand: cfg.Rand, Refresh: cfg.Refresh, Plain: cfg.Plain, Hello: cfg.Hello, RestartTime: cfg.RestartTime, RecoveryTime: cfg.RecoveryTime}
	neighbours.Direct = cfg.UNI != nil
	for _, s := range cmp.Or(cfg.Integrity, &Integrity{}).Secrets {
		neighbours.Keys = append(neighbours.Keys, hop.Key{ID: s.ID, Secret: s.Value})
	}
	layer, err := hop.New(cfg.Started, neighbours)
	if err != nil {
		return nil, fmt.Errorf("rsvpte: %w", err)
	}
	return &Engine{
		cfg: cfg, hop: layer, lsps: map[Owner]*lsp{}, tunnels: map[Key]*tunnel{}, heads: map[leg]*lsp{}, opened: map[Key]bool{},
		inherited: inheritance{map[gmpls.End]gmpls.End{}, map[Owner]*contents{}, cfg.Restarted, map[gmpls.RouterID]time.Time{}},
		abandoned: map[portChannel]time.Time{}, offers: map[gmpls.InterfaceID]offer{},
		operations: map[OperationID]awaited{}, expanding: map[ExpansionID]*lsp{},
	}, nil
}

// Receive takes an RSVP message.
func (e *Engine) Receive(now time.Time, d gmpls.Datagram) {
	for _, received := range e.hop.Receive(now, d) {
		e.receive(now, received)
		e.wake(now)
	}
}

func (e *Engine) receive(now time.Time, received hop.Received) {
	m := received.Message
	if received.Err != nil {
		e.counters.Malformed++
		if fault, ok := errors.AsType[*wire.Error](received.Err); ok && m != nil && fault.Problem != (wire.Problem{}) {
			e.reject(now, m, e.refuse(fault.Problem, "%v", fault.Err))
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
		e.reject(now, m, r)
	case !c.complete():
		e.counters.Malformed++
	default:
		if c.from, c.again = received.From, received.Refresh; e.overUNI(c) {
			handle = (*Engine).receiveOverUNI
		}
		if !handle(e, now, c) {
			e.counters.Dropped++
			e.forgetUnused(c)
		}
	}
}

// forgetUnused keeps a message that made no state from being refreshed in summary.
func (e *Engine) forgetUnused(c *contents) {
	if sender := c.anySender(); e.lsps[c.owner(sender)] == nil && e.connection(c.owner(sender)) == nil {
		e.hop.Forget(c.session, sender)
	}
}

// handlers report whether the message was of any use.
var handlers = map[wire.Type]func(*Engine, time.Time, *contents) bool{
	wire.TypePath:     (*Engine).receivePath,
	wire.TypeResv:     (*Engine).receiveResv,
	wire.TypePathErr:  (*Engine).receivePathErr,
	wire.TypeResvErr:  (*Engine).receiveResvErr,
	wire.TypePathTear: (*Engine).receivePathTear,
	wire.TypeResvTear: (*Engine).receiveResvTear,
	wire.TypeResvConf: (*Engine).receiveResvConf,
	wire.TypeNotify:   (*Engine).receiveNotify,

	wire.TypeRecoveryPath: (*Engine).receiveRecoveryPath,
}

// Flush hands over the output.
func (e *Engine) Flush(now time.Time) Output {
	for more := true; more; {
		sent := e.hop.Flush(now)
		e.out.Datagrams, more = append(e.out.Datagrams, sent.Datagrams...), len(sent.Events) > 0
		for _, event := range sent.Events {
			e.heard(now, event)
		}
	}
	out := e.out
	e.out = Output{}
	return out
}

// emit reports on an LSP that starts here, unless the engine itself asked for it.
func (e *Engine) emit(l *lsp, event Event) {
	if l.origin.forward == nil {
		e.out.Events = append(e.out.Events, event)
	}
}

func body(objects []wire.Object) wire.Body { return wire.Body{SendTTL: 64, Objects: objects} }

// send addresses the neighbour itself (RFC 3473, section 10.2).
func (e *Engine) send(now time.Time, to gmpls.RouterID, m wire.Message) {
	if m = e.outward(to, m); m != nil {
		e.sent(m, e.hop.Send(now, to, m))
	}
}

// refresh sends a message that the neighbour should have already.
func (e *Engine) refresh(now time.Time, to gmpls.RouterID, m wire.Message) {
	if !e.hop.Silent(to) { // RFC 3473, section 9.3
		e.sent(m, e.hop.Refresh(now, to, e.outward(to, m)))
	}
}

func (e *Engine) sent(m wire.Message, err error) {
	if err != nil { // a neighbour's objects left no room for ours
		e.counters.Dropped++
	} else {
		e.counters.Sent.count(m.Type())
	}
}
