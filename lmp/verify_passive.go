package lmp

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// maxListeners is how many verifications one neighbour can have open. A further
// one ends the oldest.
const maxListeners = 16

// listener is a neighbour's verification towards us (section 5).
type listener struct {
	id        wire.VerifyID
	neighbour *neighbour
	begunBy   wire.MessageID
	expected  uint32
	heard     map[gmpls.InterfaceID]bool
	deadTimer task
}

func (e *Engine) onBeginVerify(c *controlChannel, m *wire.BeginVerify) bool {
	var code wire.VerifyError
	if m.Offer.Transport&wire.TransportPayload == 0 {
		code |= wire.VerifyBadTransport
	}
	if m.RemoteLink != (wire.ID{}) && e.link(m.RemoteLink.Number()) == nil {
		code |= wire.VerifyBadLinkID
	}
	switch {
	case len(e.ports) == 0:
		code |= wire.VerifyUnwilling
	case !slices.ContainsFunc(e.ports, func(p *port) bool { return !p.NoVerify }):
		code |= wire.VerifyUnsupported
	}
	if code != 0 {
		e.send(c, &wire.BeginVerifyNack{Ack: m.ID, Code: code})
		return true
	}
	e.send(c, &wire.BeginVerifyAck{
		LocalLink: m.RemoteLink, Ack: m.ID, Verify: e.listen(c.neighbour, m).id,
		Answer: wire.VerifyAnswer{DeadMS: uint16(e.cfg.Timers.VerifyDead.Milliseconds()), Transport: wire.TransportPayload},
	})
	return true
}

func (e *Engine) listen(n *neighbour, m *wire.BeginVerify) *listener {
	if i := slices.IndexFunc(n.listeners, func(l *listener) bool { return l.begunBy == m.ID }); i >= 0 {
		return n.listeners[i]
	}
	if len(n.listeners) >= maxListeners {
		e.stopListening(n.listeners[0])
	}
	l := &listener{neighbour: n, begunBy: m.ID, expected: m.Offer.DataLinks, heard: map[gmpls.InterfaceID]bool{}}
	// A Test names no node, and also reaches nodes that it was not meant for. The
	// id is random so that it means nothing to them.
	for l.id == 0 || e.listeners[l.id] != nil {
		l.id = wire.VerifyID(e.cfg.Rand.Uint32())
	}
	l.deadTimer.run = func() { e.onVerifyDead(l) }
	e.after(&l.deadTimer, e.cfg.Timers.VerifyDead)
	e.listeners[l.id], n.listeners = l, append(n.listeners, l)
	for _, p := range e.ports {
		if p.wantsTest() && p.receive == dlDown {
			p.fire(evStartPsv)
		}
	}
	return l
}

// ReceiveTest takes a UDP payload that arrived in a port's fibre. Any message but
// a Test is ignored, so a fibre that also carries control may hand all to both
// this and Receive.
func (e *Engine) ReceiveTest(now time.Time, id gmpls.InterfaceID, payload []byte) {
	e.advance(now)
	m, err := wire.Parse(payload)
	if err != nil {
		e.malformed++
		return
	}
	if test, ok := m.(*wire.Test); ok {
		e.received[wire.TypeTest]++
		if !e.onTest(e.port(id), test) {
			e.dropped++
		}
	}
}

func (e *Engine) onTest(p *port, m *wire.Test) bool {
	l := e.listeners[m.Verify]
	if l == nil || p == nil || p.Dark || p.NoVerify || m.LocalInterface.Number() == 0 {
		return false
	}
	n := l.neighbour
	from := gmpls.LinkID{Router: n.id, Interface: m.LocalInterface.Number()}
	e.after(&l.deadTimer, e.cfg.Timers.VerifyDead)
	if l.heard[p.ID] && p.hears == from && n.awaits(wire.TypeTestStatusSuccess, uint32(p.ID)) {
		return true // the answer is on its way
	}
	e.reconsider(p, from)
	if !p.verified {
		p.fire(evStartPsv, evTestRcv)
	} else if !l.heard[p.ID] {
		p.link.summaryDue = true // the neighbour has doubts that we do not share
	}
	// The other fibre very likely leads to the same node, so test it now.
	switch r := &n.round; {
	case !p.wantsTest():
	case p.hears != from && p.reaches.port != from:
		e.hurry(n)
	case r.phase == resting && e.now.Sub(r.ended) > e.cfg.Timers.VerifyRetry:
		r.due = true // not straight after our own round, which its round may be answering
	}
	p.hears = from
	e.assess(p)

	l.heard[p.ID] = true
	success := &wire.TestStatusSuccess{
		LocalLink: wire.Unnumbered(p.link.id), ID: e.messageID(),
		LocalInterface: wire.Unnumbered(p.ID), RemoteInterface: m.LocalInterface, Verify: l.id,
	}
	e.request(n, &request{id: success.ID, message: success, subject: uint32(p.ID)})
	return true
}

// onVerifyDead reports one data link as failed. A neighbour that tests its data
// links in turn then goes on to the next, so the listener stays, within reason.
func (e *Engine) onVerifyDead(l *listener) {
	if uint32(len(l.heard)) >= l.expected {
		e.stopListening(l)
		return
	}
	l.expected = min(l.expected-1, MaxBundle)
	m := &wire.TestStatusFailure{ID: e.messageID(), Verify: l.id}
	e.request(l.neighbour, &request{id: m.ID, message: m, subject: uint32(l.id)})
	e.after(&l.deadTimer, e.cfg.Timers.VerifyDead)
}

func (e *Engine) onEndVerify(c *controlChannel, m *wire.EndVerify) bool {
	e.send(c, &wire.EndVerifyAck{Ack: m.ID, Verify: m.Verify})
	if l := e.listeners[m.Verify]; l != nil && l.neighbour == c.neighbour {
		e.stopListening(l)
	}
	return true
}

func (e *Engine) stopListening(l *listener) {
	n := l.neighbour
	e.tasks.Stop(&l.deadTimer)
	delete(e.listeners, l.id)
	n.listeners = slices.DeleteFunc(n.listeners, func(o *listener) bool { return o == l })
	e.cancel(n, func(r *request) bool {
		success, ok := r.message.(*wire.TestStatusSuccess)
		return ok && success.Verify == l.id || r.about(wire.TypeTestStatusFailure, uint32(l.id))
	})
	if len(e.listeners) == 0 {
		for _, p := range e.ports {
			p.fire(evPsvTestFail)
		}
	}
}
