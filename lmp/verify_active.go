package lmp

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// testsPerRound is how often a port's Test is sent before the round ends.
const testsPerRound = 5

type roundPhase int

const (
	resting roundPhase = iota
	asking             // BeginVerify is on its way
	probing            // Test messages are being sent
)

// round is our verification towards one neighbour (section 5). Nobody knows which
// ports face it, so all unverified ones are tested at once, beside the rounds
// towards other neighbours; only the node that gave the Verify_Id answers.
type round struct {
	phase roundPhase
	id    wire.VerifyID
	// answered has the ports tested under id, and is true for those that reached
	// the neighbour.
	answered map[*port]bool
	tests    int
	due      bool
	ended    time.Time
	pause    time.Duration
	timer    task
}

func (p *port) wantsTest() bool {
	settled := p.verified && !p.transmitFailed && (p.reaches.known() || p.link.unverifiable)
	return !p.NoVerify && !p.Dark && !settled
}

// untested returns the ports that a round has yet to place.
func (e *Engine) untested(r *round) []*port {
	var ports []*port
	for _, p := range e.ports {
		if p.wantsTest() && (r.phase != probing || !r.answered[p]) {
			ports = append(ports, p)
		}
	}
	return ports
}

// hurry has ports tested towards a neighbour at the next Flush, with back-off undone.
func (e *Engine) hurry(n *neighbour) {
	n.round.due, n.round.pause, e.unsettled = true, e.cfg.Timers.VerifyRetry, true
}

func (e *Engine) hurryAll() {
	for _, n := range e.neighbours {
		e.hurry(n)
	}
}

func (e *Engine) driveVerification(n *neighbour) {
	r := &n.round
	if !n.up || r.phase == asking {
		return
	}
	ports, due := e.untested(r), r.due
	r.due = false
	switch {
	case r.phase == probing && len(ports) == 0:
		e.endRound(n)
	case r.phase == probing:
		if due {
			r.tests = 0
			e.sendTests(n)
		}
	case len(ports) == 0:
		e.tasks.Stop(&r.timer)
	case due:
		e.beginRound(n, ports)
	case !e.running(&r.timer):
		e.rest(n)
	}
}

func (e *Engine) beginRound(n *neighbour, ports []*port) {
	r := &n.round
	r.phase = asking
	e.tasks.Stop(&r.timer)
	m := &wire.BeginVerify{LocalLink: wire.Unnumbered(0), ID: e.messageID(), Offer: wire.VerifyOffer{
		Flags:          wire.VerifyAllLinks | wire.VerifyPorts,
		IntervalMS:     uint16(e.cfg.Timers.Verify.Milliseconds()),
		DataLinks:      uint32(len(ports)),
		Encoding:       ports[0].Encoding,
		Transport:      wire.TransportPayload,
		BytesPerSecond: ports[0].Bandwidth.BytesPerSecond(),
	}}
	e.request(n, &request{id: m.ID, message: m, done: func(answer wire.Message) {
		ack, ok := answer.(*wire.BeginVerifyAck)
		if !ok || ack.Answer.Transport != wire.TransportPayload {
			r.phase = resting
			return
		}
		r.phase, r.id, r.answered, r.due = probing, ack.Verify, map[*port]bool{}, true
	}})
}

func (e *Engine) sendTests(n *neighbour) {
	r := &n.round
	for _, p := range e.untested(r) {
		if _, again := r.answered[p]; again {
			p.fire(evTestRet)
		} else if !p.verified {
			p.fire(evStartTst)
		}
		r.answered[p] = false
		if b, ok := e.encode(&wire.Test{LocalInterface: wire.Unnumbered(p.ID), Verify: r.id}); ok {
			e.out.Tests = append(e.out.Tests, gmpls.Datagram{Interface: p.ID, Dst: allHosts, Payload: b})
		}
	}
	r.tests++
	e.after(&r.timer, e.cfg.Timers.Verify)
}

func (e *Engine) onRoundTimer(n *neighbour) {
	switch r := &n.round; {
	case r.phase == resting:
		r.due, e.unsettled = true, true
	case r.tests < testsPerRound:
		e.sendTests(n)
	default:
		e.endRound(n)
	}
}

func (e *Engine) endRound(n *neighbour) {
	e.stopRound(n)
	m := &wire.EndVerify{ID: e.messageID(), Verify: n.round.id}
	e.request(n, &request{id: m.ID, message: m})
	if len(e.untested(&n.round)) > 0 {
		e.rest(n)
	}
}

func (e *Engine) stopRound(n *neighbour) {
	n.round.phase, n.round.ended = resting, e.now
	e.tasks.Stop(&n.round.timer)
	if !slices.ContainsFunc(e.neighbours, func(o *neighbour) bool { return o.round.phase == probing }) {
		for _, p := range e.ports {
			p.fire(evTestFail)
		}
	}
}

func (e *Engine) rest(n *neighbour) {
	r := &n.round
	e.after(&r.timer, r.pause)
	r.pause = min(2*r.pause, e.cfg.Timers.MaxVerifyRetry)
}

// onTestSuccess takes an answer even after its round has ended, as a busy
// neighbour's may come.
func (e *Engine) onTestSuccess(c *controlChannel, m *wire.TestStatusSuccess) bool {
	e.send(c, &wire.TestStatusAck{Ack: m.ID, Verify: m.Verify})
	n, p := c.neighbour, e.port(m.RemoteInterface.Number())
	far := farEnd{gmpls.LinkID{Router: n.id, Interface: m.LocalInterface.Number()}, m.LocalLink.Number()}
	answered, tested := n.round.answered[p]
	if m.Verify != n.round.id || !tested || answered || far.port.Interface == 0 || far.link == 0 {
		return false
	}
	e.reconsider(p, far.port)
	n.round.answered[p], p.reaches = true, far
	if !p.verified {
		p.fire(evStartTst, evTestOK)
	}
	e.assess(p)
	if p.transmitFailed {
		e.requestStatus(p.link) // the Test got through, so the fault may be over
	}
	return true
}

func (e *Engine) onTestFailure(c *controlChannel, m *wire.TestStatusFailure) bool {
	e.send(c, &wire.TestStatusAck{Ack: m.ID, Verify: m.Verify})
	r := &c.neighbour.round
	if r.phase != probing || m.Verify != r.id {
		return false
	}
	e.endRound(c.neighbour)
	return true
}
