package pcep

import (
	"errors"
	"time"

	"github.com/lightloom/lightloom/pcep/wire"
)

// State is a state of RFC 5440, appendix A. TCPPending is the owner's.
type State string

// States. StartTLSWait and TLSPending come before OpenWait where TLS is used.
const (
	Idle         State = "Idle"
	StartTLSWait State = "StartTLSWait"
	TLSPending   State = "TLSPending"
	OpenWait     State = "OpenWait"
	KeepWait     State = "KeepWait"
	Up           State = "UP"
)

// expiries has the error for waiting too long in each state.
var expiries = map[State]wire.Code{
	StartTLSWait: wire.CodeStartTLSWaitExpired,
	TLSPending:   wire.CodeTLSRequired,
	OpenWait:     wire.CodeOpenWaitExpired,
	KeepWait:     wire.CodeKeepWaitExpired,
}

// Connected starts the session, once TCP has connected. An engine runs once.
func (e *Engine) Connected(now time.Time) {
	if e.started {
		return
	}
	if e.started = true; !e.cfg.TLS {
		e.open(now)
		e.await(now, OpenWait)
		return
	}
	// A PCE waits for the PCC's StartTLS, so no TLS record can share a read with it.
	if e.await(now, StartTLSWait); e.cfg.Role == PCC {
		e.emit(now, &wire.StartTLS{})
	}
}

// Secured goes on after BeginTLS, once the handshake has succeeded.
func (e *Engine) Secured(now time.Time) {
	if e.state == TLSPending {
		e.partial = nil // nothing that came in the clear may pass for protected
		e.open(now)
		e.await(now, OpenWait)
	}
}

func (e *Engine) await(now time.Time, s State) { e.state, e.waitUntil = s, now.Add(establishWait) }

func (e *Engine) open(now time.Time) {
	e.emit(now, &wire.Open{Objects: wire.Objects{&wire.OpenObject{
		Keepalive: e.cfg.Keepalive, DeadTimer: e.cfg.DeadTimer, SessionID: e.cfg.SessionID, TLVs: e.cfg.Capabilities,
	}}})
}

// inStartTLSWait follows RFC 8253, section 3.2.
func (e *Engine) inStartTLSWait(now time.Time, m wire.Message) {
	switch m.(type) {
	case *wire.StartTLS:
		if e.cfg.Role == PCE {
			e.emit(now, &wire.StartTLS{})
		}
		e.await(now, TLSPending)
		e.report(BeginTLS{})
	case *wire.Open:
		e.Refuse(now, &wire.Error{Code: wire.CodeInvalidOpen, Reason: "the peer does not use TLS"})
	case *wire.PCErr:
		e.refused(m)
	default:
		e.Refuse(now, &wire.Error{Code: wire.CodeNotStartTLS})
	}
}

// unexpectedStartTLS tells a first message from a late one: an end without TLS
// is not at fault for having sent its own Open already.
func (e *Engine) unexpectedStartTLS(now time.Time) {
	if !e.cfg.TLS && !e.localOK && !e.remoteOK && !e.openRetry && !e.adjusted {
		e.Refuse(now, &wire.Error{Code: wire.CodeTLSUnavailable, Reason: "the peer asks for TLS"})
	} else {
		e.Refuse(now, &wire.Error{Code: wire.CodeLateStartTLS})
	}
}

// establishing is the states OpenWait and KeepWait. The two Opens are settled
// independently, so each message is judged by LocalOK and RemoteOK: by the state
// alone, two ends that both negotiate would take each other's turn for a fault.
func (e *Engine) establishing(now time.Time, m wire.Message) {
	heardOpen := e.remoteOK || e.openRetry
	switch t := m.Type(); {
	case t == wire.TypeOpen && !e.remoteOK:
		e.judgeOpen(now, m.Contents())
	case t == wire.TypeKeepalive && heardOpen:
		e.localOK = true
	case t == wire.TypePCErr:
		e.judgeProposal(now, m)
	case t == wire.TypeClose:
		e.closed(m)
	default:
		e.Refuse(now, &wire.Error{Code: wire.CodeInvalidOpen, Reason: t.String() + " came in " + string(e.state)})
	}
	switch {
	case e.state == Idle:
	case e.localOK && e.remoteOK:
		e.state, e.waitUntil = Up, time.Time{}
		e.report(SessionUp{Peer: e.peer})
	case m.Type() == wire.TypeKeepalive && e.state == OpenWait: // a repeat buys no time
	case e.localOK, m.Type() == wire.TypePCErr && !e.remoteOK:
		e.await(now, OpenWait)
	default:
		e.await(now, KeepWait)
	}
}

func (e *Engine) judgeOpen(now time.Time, objects wire.Objects) {
	open, count := wire.Find[*wire.OpenObject](objects), 0
	for _, o := range objects {
		if wire.ClassOf(o) == wire.ClassOpen {
			count++
		}
	}
	if open == nil || count != 1 {
		e.Refuse(now, &wire.Error{Code: wire.CodeInvalidOpen, Reason: "an Open has one OPEN object"})
		return
	}
	switch keepalive := e.cfg.nearest(open.Keepalive); {
	case keepalive == open.Keepalive:
		e.peer, e.remoteOK = open, true
		e.emit(now, &wire.Keepalive{})
	case e.openRetry:
		e.Refuse(now, &wire.Error{Code: wire.CodeStillUnacceptable})
	default:
		e.openRetry = true
		e.emitError(now, wire.CodeNegotiable, &wire.OpenObject{Keepalive: keepalive, DeadTimer: deadTimerFor(keepalive), SessionID: open.SessionID})
	}
}

func (e *Engine) judgeProposal(now time.Time, m wire.Message) {
	fault, proposal := wire.Find[*wire.ErrorObject](m.Contents()), wire.Find[*wire.OpenObject](m.Contents())
	switch {
	case fault == nil || fault.Code != wire.CodeNegotiable || proposal == nil || e.localOK:
		e.refused(m)
	case e.adjusted, e.cfg.nearest(proposal.Keepalive) != proposal.Keepalive,
		proposal.DeadTimer != 0 && proposal.DeadTimer < proposal.Keepalive:
		e.Refuse(now, &wire.Error{Code: wire.CodeUnacceptableProposal})
	default:
		e.adjusted, e.cfg.Keepalive, e.cfg.DeadTimer = true, proposal.Keepalive, proposal.DeadTimer
		e.open(now)
	}
}

func (e *Engine) malformed(now time.Time, err error) {
	e.tally.malformed++
	fault, _ := errors.AsType[*wire.Error](err)
	switch e.state {
	case Up:
		e.sayClose(now, wire.CloseMalformed)
		e.down("closed for a malformed message: " + fault.Reason)
	case StartTLSWait:
		e.Refuse(now, &wire.Error{Code: wire.CodeNotStartTLS, Reason: fault.Reason})
	default:
		e.Refuse(now, fault)
	}
}

// Refuse ends the session with a PCErr. Called in place of Connected, it turns
// a connection away.
func (e *Engine) Refuse(now time.Time, fault *wire.Error) {
	if e.state != Idle || !e.started {
		e.started = true
		e.emitError(now, fault.Code)
		e.down(fault.Error())
	}
}

// Close ends the session, with a Close message if it is up.
func (e *Engine) Close(now time.Time, reason wire.CloseReason) {
	if e.state == Idle {
		return
	}
	if e.sayClose(now, reason); reason == wire.CloseNoExplanation {
		e.down("closed by this end")
	} else {
		e.down("closed by this end: " + reason.String())
	}
}

// Disconnected ends the session because its connection has failed.
func (e *Engine) Disconnected(_ time.Time, cause error) {
	if e.state != Idle {
		e.down(cause.Error())
	}
}

func (e *Engine) sayClose(now time.Time, reason wire.CloseReason) {
	if e.state == Up {
		e.emit(now, &wire.Close{Objects: wire.Objects{&wire.CloseObject{Reason: reason}}})
	}
}

func (e *Engine) closed(m wire.Message) {
	if o := wire.Find[*wire.CloseObject](m.Contents()); o != nil && o.Reason != wire.CloseNoExplanation {
		e.down("closed by the peer: " + o.Reason.String())
	} else {
		e.down("closed by the peer")
	}
}

func (e *Engine) refused(m wire.Message) {
	if o := wire.Find[*wire.ErrorObject](m.Contents()); o != nil {
		e.down("refused by the peer: " + o.Code.String())
	} else {
		e.down("refused by the peer")
	}
}

func (e *Engine) down(reason string) {
	e.state, e.waitUntil, e.overloaded, e.overloadEnds = Idle, time.Time{}, false, time.Time{}
	e.report(SessionDown{Reason: reason})
}
