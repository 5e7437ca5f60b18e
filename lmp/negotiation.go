package lmp

import (
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

func (e *Engine) sendConfig(c *controlChannel) {
	e.sendTo(c, e.configDestination(c), &wire.Config{LocalCCID: c.id, ID: c.configID, LocalNode: e.cfg.Router, Hello: &c.proposed}, 0)
	e.after(&c.sendTimer, e.nextBackOff(&c.backOff))
}

// hurryConfigs undoes the back-off of every Config when light returns, since any
// of them may ride that fibre.
func (e *Engine) hurryConfigs() {
	for _, c := range e.channels {
		if first := e.cfg.Timers.Retransmit; c.state == ccConfSnd && c.backOff > 2*first {
			c.backOff = first
			e.sendConfig(c)
		}
	}
}

func (e *Engine) acceptable(h *wire.HelloConfig) bool {
	return h != nil && (h.IntervalMS == 0 && h.DeadMS == 0 ||
		h.DeadMS > h.IntervalMS && milliseconds(h.IntervalMS) >= e.cfg.Timers.MinHello)
}

func (e *Engine) isAnother(node gmpls.RouterID) bool { return node != 0 && node != e.cfg.Router }

// onConfig follows sections 3.1 and 7.
func (e *Engine) onConfig(d gmpls.Datagram, m *wire.Config) bool {
	if !e.isAnother(m.LocalNode) || m.LocalCCID == 0 || m.Flags&wire.FlagControlChannelDown != 0 {
		return false
	}
	c := e.channelForConfig(d, m)
	if c == nil || c.state == ccDown || c.state == ccGoingDown {
		return false
	}
	nack := e.refuseConfig(c, m)
	ack := &wire.ConfigAck{LocalCCID: c.id, LocalNode: e.cfg.Router, RemoteCCID: m.LocalCCID, Ack: m.ID, RemoteNode: m.LocalNode}
	if c.configured() {
		same, restarted := m.LocalCCID == c.remoteID, m.Flags&wire.FlagRestart != 0
		switch {
		case same && c.heardConfig.is(m.ID): // a retransmission
			if nack == nil {
				e.send(c, ack)
			}
			return true
		case restarted:
		case same && c.heardConfig.supersedes(m.ID):
			return false
		case !same && toAll(d.Dst): // the neighbour is looking for others
			return true
		}
	}
	c.remoteID, c.addr, c.heardConfig = m.LocalCCID, d.Src, latest{m.ID, true}
	c.neighbour.noteRestart(m)

	accepted, refused := evNewConfOK, evNewConfErr
	if c.state == ccConfSnd {
		if e.cfg.Router > m.LocalNode {
			// Ours goes again at once: the neighbour may only just have started.
			e.fire(c, evContenWin, "")
			return true
		}
		accepted, refused = evContenLostAck, evContenLostNack
	}
	if nack != nil {
		e.send(c, nack)
		e.fire(c, refused, "")
		return true
	}
	c.agreed = *m.Hello
	e.send(c, ack)
	e.fire(c, accepted, "")
	return true
}

// refuseConfig returns nil for an acceptable Config (section 12.3.3).
func (e *Engine) refuseConfig(c *controlChannel, m *wire.Config) *wire.ConfigNack {
	nack := &wire.ConfigNack{LocalCCID: c.id, LocalNode: e.cfg.Router, RemoteCCID: m.LocalCCID, Ack: m.ID, RemoteNode: m.LocalNode}
	for _, o := range m.Unknown {
		if o.Class == wire.ClassConfig {
			nack.Unknown = append(nack.Unknown, o)
		}
	}
	if m.Hello != nil && !e.acceptable(m.Hello) {
		nack.Hello = m.Hello
		if m.Hello.Negotiable {
			nack.Hello = new(e.ownHello())
		}
	}
	if nack.Hello == nil && nack.Unknown == nil {
		return nil
	}
	return nack
}

// configAnswer is what ConfigAck and ConfigNack have in common.
type configAnswer struct {
	from, to         gmpls.RouterID
	fromCCID, toCCID wire.CCID
	ack              wire.MessageID
}

// answered returns the channel whose Config has been answered by its own
// neighbour. Any other node that answers a multicast gets a channel to itself.
func (e *Engine) answered(d gmpls.Datagram, a configAnswer) *controlChannel {
	c := e.channel(a.toCCID)
	if c == nil || c.configID != a.ack || a.to != e.cfg.Router || !e.isAnother(a.from) || a.fromCCID == 0 ||
		c.state == ccDown || c.state == ccGoingDown || c.via != nil && c.via.ID != d.Interface {
		return nil
	}
	if c.via != nil && c.node() != a.from {
		if own := e.channelTo(c.via, a.from); own != nil {
			e.fire(own, evReconfig, "")
			return nil
		}
		if c.neighbour != nil {
			e.extraChannel(c.via, a.from, d.Src, evBringUpSend)
			return nil
		}
	}
	if c.state != ccConfSnd {
		if c.node() != a.from {
			return nil
		}
		return c
	}
	if !e.bind(c, a.from) {
		return nil
	}
	c.remoteID = a.fromCCID
	if c.via != nil {
		c.addr = d.Src
	}
	return c
}

func (e *Engine) onConfigAck(d gmpls.Datagram, m *wire.ConfigAck) bool {
	c := e.answered(d, configAnswer{m.LocalNode, m.RemoteNode, m.LocalCCID, m.RemoteCCID, m.Ack})
	switch {
	case c == nil:
		return false
	case c.state == ccConfSnd:
		c.neighbour.noteRestart(m)
		c.agreed = c.proposed
		e.fire(c, evConfDone, "")
	case c.configured() && c.agreed != c.proposed:
		// A Config that we gave up on arrived late, so each end now runs on the
		// other's timers.
		e.fire(c, evReconfig, "")
	}
	return true
}

func (e *Engine) onConfigNack(d gmpls.Datagram, m *wire.ConfigNack) bool {
	c := e.answered(d, configAnswer{m.LocalNode, m.RemoteNode, m.LocalCCID, m.RemoteCCID, m.Ack})
	if c == nil || c.state != ccConfSnd {
		return false
	}
	// Without new values that suit us, the old Config goes on being retransmitted.
	if e.acceptable(m.Hello) && m.Hello.Negotiable && *m.Hello != c.proposed {
		c.proposed = *m.Hello
		e.fire(c, evConfErr, "")
	}
	return true
}
