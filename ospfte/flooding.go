package ospfte

import (
	"fmt"
	"time"

	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// receiveUpdate is RFC 2328, section 13, whose steps the comments number.
func (e *Engine) receiveUpdate(n *neighbour, m *wire.LinkStateUpdate) {
	i := n.iface
	e.unsent = true
	for k := range m.LSAs {
		l := &m.LSAs[k]
		if !l.ChecksumValid() || l.Sequence < wire.InitialSequence { // 1
			e.counters.Malformed++
			continue
		}
		if !l.Type.IsKnown() { // 2
			e.counters.Dropped++
			continue
		}
		key := i.keyOf(l.LSAKey)
		old, recency := e.db.entries[key], 1
		if old != nil {
			recency = l.Recency(old.header(e.now))
		}
		switch {
		case old == nil && l.Age.Plain() == wire.MaxAge && e.exchanging == 0: // 4
			n.acks = append(n.acks, l.LSAHeader)
			if e.hasRoom(l, nil) { // kept briefly, in case it has overtaken the live instance
				e.install(key, *l)
			}
		case recency > 0: // 5
			e.receiveNewer(n, key, l, old)
		case n.needs(key): // 6
			e.startExchange(n, fmt.Sprintf("BadLSReq: its %s LSA %s of %s is not the one it described", l.Type, l.ID, l.Router))
			return
		case recency == 0 && n.owesAck(key): // 7, an implied acknowledgement
			e.stopAwaitingAck(n, key)
			if i.state == InterfaceBackup && n.addr == i.dr {
				e.delayAck(i, l.LSAHeader)
			}
		case recency == 0:
			n.acks = append(n.acks, l.LSAHeader)
		case old.maxAged() && old.Sequence == wire.MaxSequence: // 8, during a wrap
		case e.now.Sub(old.sent) < i.Timers.MinLSArrival: // 8, sent a moment ago
		case !n.owesAck(key): // 8; otherwise our instance is on its way already
			n.updates = append(n.updates, old)
		}
	}
}

func (e *Engine) receiveNewer(n *neighbour, key lsaKey, l *wire.LSA, old *entry) {
	i, requested := n.iface, n.needs(key)
	if old != nil && old.flooded && !requested && e.now.Sub(old.installed) < i.Timers.MinLSArrival {
		e.counters.Dropped++
		return
	}
	usable := wellFormed(l)
	if !usable {
		e.counters.Malformed++
	}
	if !usable || !e.hasRoom(l, old) {
		// Silence would bring the LSA back for ever, and hold the neighbour in Loading.
		n.acks = append(n.acks, l.LSAHeader)
		e.answered(n, key)
		return
	}
	en := e.install(key, *l)
	en.flooded = !requested
	if floodedBack := e.flood(en, n); !floodedBack && (i.state != InterfaceBackup || n.addr == i.dr) { // section 13.5
		e.delayAck(i, l.LSAHeader)
	}
	if e.isOurs(key) {
		e.reclaim(en)
	}
	// An update can outlive the process that sent it, and a restarted
	// neighbour cannot disown an LSA unless it is shown it.
	if l.Router == n.router && !requested && e.now.Sub(n.negotiated) < packetLifetime && n.takes(key) {
		e.awaitAck(n, key, e.now.Add(2*i.Timers.AckDelay))
	}
}

// packetLifetime is the longest that a packet is taken to spend on a wire.
const packetLifetime = 250 * time.Millisecond

// flood is RFC 2328, section 13.3. It reports whether the LSA goes back out of
// the interface of from, which is nil for an LSA that starts here.
func (e *Engine) flood(en *entry, from *neighbour) (floodedBack bool) {
	key := en.key()
	for _, i := range e.ifaces {
		// Under MinLSInterval an instance that comes too soon waits on the
		// retransmission lists, where a later one can still take its place.
		due, held := e.now.Add(i.Timers.Retransmit+e.patience), false
		last, paced := i.flooded[key]
		if ready := last.Add(i.Timers.MinLSInterval); paced && ready.After(e.now) && !e.stopped {
			due, held = ready, true
		}
		listed := false
		for _, n := range i.neighbours {
			if n.state < NeighbourExchange {
				continue
			}
			if theirs, ok := n.requests[key]; ok {
				recency := en.Recency(theirs)
				if recency >= 0 {
					e.answered(n, key)
				}
				if recency <= 0 {
					continue
				}
			}
			if n != from && n.takes(key) {
				e.awaitAck(n, key, due)
				listed = true
			}
		}
		back := from != nil && from.iface == i
		if !listed || held || back && (from.addr == i.dr || from.addr == i.backup || i.state == InterfaceBackup) {
			continue
		}
		i.floods, e.unsent = append(i.floods, en), true
		i.noteFlooded(key, e.now)
		floodedBack = floodedBack || back
	}
	return floodedBack
}

func (i *iface) noteFlooded(key lsaKey, now time.Time) {
	if i.Timers.MinLSInterval == 0 {
		return
	}
	if i.flooded == nil {
		i.flooded = map[lsaKey]time.Time{}
	}
	i.flooded[key] = now
}

func (e *Engine) awaitAck(n *neighbour, key lsaKey, due time.Time) {
	n.unacked.Set(key, due)
	e.noLaterThan(due, alarm{kind: alarmRetransmit, n: n})
}

func (e *Engine) stopAwaitingAck(n *neighbour, key lsaKey) {
	if !n.owesAck(key) {
		return
	}
	n.unacked.Stop(key)
	e.db.collectable = true
	if n.unacked.Len() == 0 {
		n.unacked = timer.Queue[lsaKey]{} // give back what a burst made it take
		e.timers.Stop(alarm{kind: alarmRetransmit, n: n})
	}
}

// receiveAck is RFC 2328, section 13.7.
func (e *Engine) receiveAck(n *neighbour, m *wire.LinkStateAck) {
	for _, h := range m.LSAs {
		if key := n.iface.keyOf(h.LSAKey); n.owesAck(key) && h.Recency(e.db.entries[key].header(e.now)) == 0 {
			e.stopAwaitingAck(n, key)
			n.silence = 0
		}
	}
}

// retransmitBurst is about the most packets that one round of retransmission sends.
const retransmitBurst = 8

// retransmit is RFC 2328, section 13.6. Rounds are bounded and spaced, and grow
// rarer while nothing is acknowledged, so a slow neighbour is not buried.
func (e *Engine) retransmit(n *neighbour) {
	if !n.unacked.Next().After(e.now) {
		n.backOff()
	}
	interval := n.retransmitInterval() + e.patience
	for budget := retransmitBurst * n.iface.room(); budget > 0; {
		key, ok := n.unacked.Pop(e.now)
		if !ok {
			break
		}
		en := e.db.entries[key]
		n.unacked.Set(key, e.now.Add(interval))
		n.updates, e.unsent = append(n.updates, en), true
		n.iface.noteFlooded(key, e.now)
		budget -= int(en.Length)
		e.counters.Retransmitted++
	}
	e.timers.Set(alarm{kind: alarmRetransmit, n: n}, later(n.unacked.Next(), e.now.Add(interval/4)))
}

func (e *Engine) delayAck(i *iface, h wire.LSAHeader) {
	if len(i.acks) == 0 {
		e.after(i.Timers.AckDelay, alarm{kind: alarmAck, i: i})
	}
	if i.acks = append(i.acks, h); len(i.acks) >= i.room()/wire.LSAHeaderLen {
		e.sendDelayedAcks(i)
	}
}
