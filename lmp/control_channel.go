package lmp

import (
	"math"
	"net/netip"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// controlChannel is one instance of section 11.1's machine.
type controlChannel struct {
	id, remoteID wire.CCID
	via          *controlInterface // nil for a configured peer
	neighbour    *neighbour        // nil until one is heard
	addr         netip.Addr
	state        ccState
	// working is set on reaching Up, and outlasts a renegotiation, so that a
	// neighbour's restart takes no TE link down.
	working bool

	proposed, agreed wire.HelloConfig
	configID         wire.MessageID
	heardConfig      latest

	txSeq, rcvSeq uint32
	reflected     bool // the neighbour has echoed txSeq

	sendTimer, holdTimer task
	backOff              time.Duration
	reprieved            bool
}

func (c *controlChannel) node() gmpls.RouterID {
	if c.neighbour == nil {
		return 0
	}
	return c.neighbour.id
}

func (c *controlChannel) passive() bool { return c.via != nil && c.via.Passive }

func (c *controlChannel) configured() bool { return c.state == ccActive || c.state == ccUp }

func milliseconds(n uint16) time.Duration { return time.Duration(n) * time.Millisecond }

func (e *Engine) ownHello() wire.HelloConfig {
	t := e.cfg.Timers
	return wire.HelloConfig{Negotiable: true, IntervalMS: uint16(t.Hello.Milliseconds()), DeadMS: uint16(t.HelloDead.Milliseconds())}
}

func (e *Engine) newChannel(via *controlInterface) *controlChannel {
	c := &controlChannel{id: wire.CCID(via.id()), via: via, state: ccDown, proposed: e.ownHello(), agreed: e.ownHello()}
	for c.id == 0 || e.channel(c.id) != nil {
		e.lastCCID = (e.lastCCID + 1) | firstSpareCCID
		c.id = e.lastCCID
	}
	c.sendTimer.run = func() { e.onSendTimer(c) }
	c.holdTimer.run = func() { e.onHoldTimer(c) }
	e.channels = append(e.channels, c)
	return c
}

func (e *Engine) channel(id wire.CCID) *controlChannel {
	return e.findChannel(func(c *controlChannel) bool { return c.id == id })
}

func (e *Engine) bringUp(c *controlChannel) {
	switch {
	case !e.started || c.via != nil && c.via.Down:
	case c.passive():
		e.fire(c, evBringUpWait, "")
	default:
		e.fire(c, evBringUpSend, "")
	}
}

// fire applies an event and does what the state that it leads to calls for. The
// reason is reported if the channel stops working.
func (e *Engine) fire(c *controlChannel, event ccEvent, reason string) {
	if !controlChannelFSM.fire(&c.state, event) {
		return
	}
	switch event {
	case evHelloRcvd, evSeqNumErr, evHelloRet, evConfRet:
		return
	}
	c.backOff = e.cfg.Timers.Retransmit
	e.tasks.Stop(&c.sendTimer)
	switch c.state {
	case ccDown:
		e.tasks.Stop(&c.holdTimer)
		e.setWorking(c, false, reason)
		c.proposed = e.ownHello()
		if e.stopping || c.via != nil && c.via.removed {
			e.removeChannel(c)
		}
	case ccConfSnd:
		if event != evContenWin {
			c.configID = e.messageID()
		}
		e.sendConfig(c)
	case ccConfRcv:
		if c.neighbour != nil && event != evHoldTimerWait {
			e.after(&c.holdTimer, e.cfg.Timers.HelloDead)
		}
	case ccActive:
		c.txSeq, c.rcvSeq, c.reflected = 1, 0, false
		if c.agreed.IntervalMS == 0 { // no keep-alive (section 3.2.1)
			e.tasks.Stop(&c.holdTimer)
			e.reachUp(c)
			return
		}
		e.after(&c.holdTimer, milliseconds(c.agreed.DeadMS))
		e.sendHello(c)
	case ccGoingDown:
		e.setWorking(c, false, reason)
		e.after(&c.holdTimer, milliseconds(c.agreed.DeadMS))
		e.sendHello(c)
	case ccUp:
	}
}

// send sends a message to the far end of one control channel.
func (e *Engine) send(c *controlChannel, m wire.Message) { e.sendTo(c, c.addr, m, 0) }

func (e *Engine) sendTo(c *controlChannel, dst netip.Addr, m wire.Message, flags wire.Flags) {
	if c.state == ccGoingDown {
		flags |= wire.FlagControlChannelDown
	}
	if c.neighbour != nil && c.neighbour.fresh || c.neighbour == nil && (c.via == nil || !c.via.met) {
		flags |= wire.FlagRestart
	}
	m.Header().Flags = flags
	if b, ok := e.encode(m); ok {
		e.out.Datagrams = append(e.out.Datagrams, gmpls.Datagram{Interface: c.via.id(), Dst: dst, Payload: b})
	}
}

func (e *Engine) nextBackOff(d *time.Duration) time.Duration {
	wait := *d
	*d = min(2*wait, e.cfg.Timers.MaxRetransmit)
	return wait
}

func (e *Engine) onSendTimer(c *controlChannel) {
	switch {
	case c.state != ccConfSnd:
		e.fire(c, evHelloRet, "")
		if c.reflected {
			c.txSeq, c.reflected = nextSequence(c.txSeq), false
		}
		e.sendHello(c)
	case c.backOff >= e.cfg.Timers.MaxRetransmit && e.expendable(c):
		e.removeChannel(c)
	default:
		e.fire(c, evConfRet, "")
		e.retransmitted++
		e.sendConfig(c)
	}
}

// nextSequence skips 0 and 1, which have meanings of their own (section 3.2.2).
func nextSequence(n uint32) uint32 {
	if n == math.MaxUint32 {
		return 2
	}
	return n + 1
}

func sequenceBefore(a, b uint32) bool { return int32(b-a) > 0 }

// sendHello repeats quickly while it waits for an answer. On a channel that is
// up, Hellos leave on multiples of the interval, so that all share one wake-up.
func (e *Engine) sendHello(c *controlChannel) {
	e.send(c, &wire.Hello{LocalCCID: c.id, TxSeq: c.txSeq, RcvSeq: c.rcvSeq})
	switch interval := milliseconds(c.agreed.IntervalMS); {
	case interval == 0:
	case c.state == ccUp:
		e.tasks.Set(&c.sendTimer, e.now.Truncate(interval).Add(interval))
	default:
		e.after(&c.sendTimer, min(e.nextBackOff(&c.backOff), interval))
	}
}

func (e *Engine) onHello(d gmpls.Datagram, m *wire.Hello) bool {
	c := e.findChannel(func(c *controlChannel) bool {
		return c.remoteID == m.LocalCCID && c.addr == d.Src && (c.via == nil || c.via.ID == d.Interface) &&
			(c.configured() || c.state == ccGoingDown)
	})
	switch {
	case c == nil:
		return false
	case m.Flags&wire.FlagControlChannelDown != 0:
		e.neighbourGoesDown(c)
		return true
	case c.state == ccGoingDown:
		return false
	case m.TxSeq == 0,
		m.TxSeq != 1 && c.rcvSeq > 1 && sequenceBefore(m.TxSeq, c.rcvSeq),
		m.RcvSeq > 1 && (c.txSeq == 1 || sequenceBefore(c.txSeq, m.RcvSeq)):
		e.fire(c, evSeqNumErr, "")
		return false
	}
	c.rcvSeq, c.reprieved = m.TxSeq, false
	if m.RcvSeq == c.txSeq {
		c.reflected, c.neighbour.fresh = true, false
	}
	if c.agreed.DeadMS != 0 {
		e.after(&c.holdTimer, milliseconds(c.agreed.DeadMS))
	}
	if c.state == ccActive {
		c.neighbour.noteRestart(m)
		e.reachUp(c)
		return true
	}
	e.fire(c, evHelloRcvd, "")
	if m.RcvSeq == 0 { // the neighbour is still waiting for its first
		e.sendHello(c)
	}
	return true
}

func (e *Engine) reachUp(c *controlChannel) {
	e.fire(c, evHelloRcvd, "")
	if c.agreed.IntervalMS != 0 {
		e.sendHello(c)
	}
	e.setWorking(c, true, "")
	if c.agreed.IntervalMS == 0 {
		c.neighbour.fresh = false // no Hello will ever say so
	}
}

func (e *Engine) onHoldTimer(c *controlChannel) {
	if c.state == ccGoingDown {
		e.fire(c, evDownTimer, "")
		return
	}
	// A node that was itself kept from running may have Hellos waiting unread.
	if interval := milliseconds(c.agreed.IntervalMS); c.working && e.lateness > interval && !c.reprieved {
		c.reprieved = true
		e.after(&c.holdTimer, interval)
		return
	}
	if e.expendable(c) {
		e.removeChannel(c)
		return
	}
	e.setWorking(c, false, "no Hello for "+milliseconds(c.agreed.DeadMS).String())
	if c.passive() {
		e.fire(c, evHoldTimerWait, "")
	} else {
		e.fire(c, evHoldTimerSend, "")
	}
}

// neighbourGoesDown handles the ControlChannelDown flag (section 3.2.3).
func (e *Engine) neighbourGoesDown(c *controlChannel) {
	if !c.configured() {
		e.fire(c, evNbrGoesDn, "")
		return
	}
	e.sendTo(c, c.addr, &wire.Hello{LocalCCID: c.id, TxSeq: c.txSeq, RcvSeq: c.rcvSeq}, wire.FlagControlChannelDown)
	e.fire(c, evNbrGoesDn, "the neighbour shut it down")
	e.fire(c, evBringUpWait, "")
}

func (e *Engine) adminDown(c *controlChannel) {
	if c.state == ccDown {
		e.removeChannel(c)
		return
	}
	e.fire(c, evAdminDown, "it was shut down")
}
