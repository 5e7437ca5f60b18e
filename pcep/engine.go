// Package pcep is the session state machine of PCEP (RFC 5440, appendix A, with
// the StartTLS exchange of RFC 8253). An Engine is one session at either end. It
// takes the bytes of a TCP stream and the time, and gives back bytes to write and
// the messages that are its owner's business. Sockets, TLS itself and the meaning
// of requests are left to the owner; package client is one.
package pcep

import (
	"errors"
	"slices"
	"time"

	"github.com/lightloom/lightloom/pcep/wire"
)

// ErrNotUp is the error of sending on a session that is not up.
var ErrNotUp = errors.New("the PCEP session is not up")

// Output is what the inputs since the last Flush caused.
type Output struct {
	// Bytes are to be written to the connection.
	Bytes  []byte
	Events []Event
	// Messages are the requests, replies, errors, notifications, reports and
	// updates that came while the session was up. A malformed object in one is a
	// wire.RawObject with a Fault.
	Messages []wire.Message
}

// Engine is one session. One goroutine at a time may use it.
type Engine struct {
	cfg     Config
	state   State
	started bool
	// The variables of RFC 5440, appendix A, and whether a proposal was adopted.
	localOK, remoteOK, openRetry, adjusted bool
	peer                                   *wire.OpenObject

	waitUntil, lastSent, lastHeard time.Time
	overloaded                     bool
	overloadEnds                   time.Time
	unknownMessages                []time.Time
	unknownRequests                []time.Time

	partial []byte // the start of a message
	decoder *wire.Decoder
	out     Output
	tally   tally
}

// New returns an engine in state Idle.
func New(cfg Config) (*Engine, error) {
	cfg, err := cfg.resolve()
	if err != nil {
		return nil, err
	}
	e := &Engine{cfg: cfg, state: Idle}
	if cfg.Reuse {
		e.decoder = new(wire.Decoder)
	}
	return e, nil
}

// Receive takes the next bytes of the stream, cut anywhere, and does not keep b.
func (e *Engine) Receive(now time.Time, b []byte) {
	if e.decoder != nil && len(e.out.Messages) == 0 {
		e.decoder.Reset()
	}
	e.tally.bytesReceived += uint64(len(b))
	if len(e.partial) > 0 {
		e.partial = append(e.partial, b...)
		b = e.partial
	}
	for e.state != Idle {
		switch n, err := wire.Length(b); {
		case err != nil:
			e.malformed(now, err)
		case n == 0 || n > len(b):
			// A long message that trickles in is not copied again for each read.
			if len(b) != len(e.partial) {
				e.partial = append(e.partial[:0], b...)
			}
			return
		default:
			e.receive(now, b[:n])
			b = b[n:]
		}
	}
	e.partial = nil
}

func (e *Engine) receive(now time.Time, b []byte) {
	m, err := e.decoder.Parse(b)
	if m == nil || err != nil && e.state != Up {
		e.malformed(now, err)
		return
	}
	if err != nil {
		e.tally.malformed++
	}
	e.lastHeard = now
	e.tally.received[slot(m.Type())]++
	if m.Type() == wire.TypeStartTLS && e.state != StartTLSWait {
		e.unexpectedStartTLS(now)
		return
	}
	switch e.state {
	case StartTLSWait, TLSPending:
		e.inStartTLSWait(now, m)
	case OpenWait, KeepWait:
		e.establishing(now, m)
	case Up:
		e.inUp(now, m)
	}
}

// Tick runs the timers that are due.
func (e *Engine) Tick(now time.Time) {
	due := func(t time.Time) bool { return !t.IsZero() && !now.Before(t) }
	switch {
	case due(e.waitUntil):
		e.Refuse(now, &wire.Error{Code: expiries[e.state]})
	case due(e.deadAt()):
		e.Close(now, wire.CloseDeadTimer)
	case due(e.keepaliveAt()):
		e.emit(now, &wire.Keepalive{})
	}
	if due(e.overloadEnds) {
		e.relieve()
	}
}

func (e *Engine) keepaliveAt() time.Time {
	if e.state != Up || e.cfg.Keepalive == 0 {
		return time.Time{}
	}
	return e.lastSent.Add(e.cfg.Keepalive)
}

// deadAt disregards the dead timer of a peer that sends no Keepalives
// (RFC 5440, section 7.3).
func (e *Engine) deadAt() time.Time {
	if e.state != Up || e.peer.Keepalive == 0 || e.peer.DeadTimer == 0 {
		return time.Time{}
	}
	return e.lastHeard.Add(e.peer.DeadTimer)
}

// Deadline returns when Tick is next needed, or zero for never.
func (e *Engine) Deadline() (first time.Time) {
	for _, t := range [...]time.Time{e.waitUntil, e.deadAt(), e.keepaliveAt(), e.overloadEnds} {
		if first.IsZero() || !t.IsZero() && t.Before(first) {
			first = t
		}
	}
	return first
}

// Send queues a message on a session that is up, and does not keep m.
func (e *Engine) Send(now time.Time, m wire.Message) error {
	if e.state != Up {
		return ErrNotUp
	}
	return e.queue(now, m)
}

func (e *Engine) queue(now time.Time, m wire.Message) (err error) {
	before := len(e.out.Bytes)
	if e.out.Bytes, err = wire.Append(e.out.Bytes, m); err == nil {
		e.lastSent = now
		e.tally.sent[slot(m.Type())]++
		e.tally.bytesSent += uint64(len(e.out.Bytes) - before)
	}
	return err
}

// emit sends one of the engine's own messages, which always fit.
func (e *Engine) emit(now time.Time, m wire.Message) { _ = e.queue(now, m) }

func (e *Engine) emitError(now time.Time, code wire.Code, after ...wire.Object) {
	e.emit(now, &wire.PCErr{Objects: slices.Insert(after, 0, wire.Object(&wire.ErrorObject{Code: code}))})
}

func (e *Engine) report(event Event) { e.out.Events = append(e.out.Events, event) }

// Flush returns all that has happened since it was last called.
func (e *Engine) Flush(time.Time) Output {
	out := e.out
	if e.out = (Output{}); e.cfg.Reuse {
		e.out.Bytes, e.out.Messages = out.Bytes[:0], out.Messages[:0]
	}
	return out
}
