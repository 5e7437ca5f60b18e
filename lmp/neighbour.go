package lmp

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// neighbour is an LMP adjacency. It lasts as long as any of its control channels.
type neighbour struct {
	id gmpls.RouterID
	up bool
	// fresh says that we have no earlier state for it, which the Restart flag
	// tells it; restarted says that it has told us the same.
	fresh, restarted bool
	// extended says that it has sent LMP-e's subobject, and plain that it has
	// refused ours.
	extended, plain bool

	requests    []*request
	round       round
	listeners   []*listener
	heardStatus map[statusKey]latest
}

// latest is the newest Message_Id heard on some subject (section 7).
type latest struct {
	id    wire.MessageID
	valid bool
}

func (l latest) is(id wire.MessageID) bool { return l.valid && l.id == id }

func (l latest) supersedes(id wire.MessageID) bool { return l.valid && id.Before(l.id) }

func (e *Engine) newNeighbour(id gmpls.RouterID) *neighbour {
	n := &neighbour{id: id, fresh: true}
	n.round.timer.run = func() { e.onRoundTimer(n) }
	e.neighbours = append(e.neighbours, n)
	return n
}

func (e *Engine) neighbour(id gmpls.RouterID) *neighbour {
	if i := slices.IndexFunc(e.neighbours, func(n *neighbour) bool { return n.id == id }); i >= 0 {
		return e.neighbours[i]
	}
	return nil
}

// reachable returns a neighbour only if a control channel to it works.
func (e *Engine) reachable(id gmpls.RouterID) *neighbour {
	if n := e.neighbour(id); n != nil && n.up {
		return n
	}
	return nil
}

func (n *neighbour) noteRestart(m wire.Message) {
	n.restarted = n.restarted || m.Header().Flags&wire.FlagRestart != 0
}

func (e *Engine) workingChannels(n *neighbour) []*controlChannel {
	return slices.DeleteFunc(slices.Clone(e.channels), func(c *controlChannel) bool { return c.neighbour != n || !c.working })
}

func (e *Engine) setWorking(c *controlChannel, working bool, reason string) {
	n, was := c.neighbour, c.working
	c.working = working
	switch {
	case working:
		if !was {
			e.emit(ControlChannelUp{n.id, c.via.id()})
		}
		if was && n.restarted {
			e.emit(NeighbourRestarted{n.id})
		}
		if !n.up || n.restarted {
			e.resynchronise(n)
		}
	case was:
		e.emit(ControlChannelDown{n.id, c.via.id(), reason})
		if len(e.workingChannels(n)) == 0 {
			e.loseAdjacency(n)
		}
	}
}

// resynchronise follows section 8, after a restart or a time without control.
func (e *Engine) resynchronise(n *neighbour) {
	n.up, n.heardStatus = true, map[statusKey]latest{}
	if n.restarted {
		n.extended, n.plain = false, false
	}
	for _, l := range e.linksTo(n) {
		teLinkFSM.fire(&l.state, evCCUp)
		l.heardSummary, l.summaryDue, l.fixed = latest{}, true, true
		e.sendSummary(l)
		e.requestStatus(l)
		// The neighbour may not have noticed the outage, and then asks nothing.
		for _, p := range l.ports {
			p.news = p.news.with(p.unacknowledged)
		}
	}
	n.restarted = false
	e.hurry(n)
}

func (e *Engine) loseAdjacency(n *neighbour) {
	n.up, e.unsettled = false, true
	e.stopRound(n)
	for len(n.listeners) > 0 {
		e.stopListening(n.listeners[0])
	}
	e.cancel(n, func(*request) bool { return true })
	for _, l := range e.linksTo(n) {
		teLinkFSM.fire(&l.state, evCCDown)
	}
}

// retryLimit is Rl of section 10 for the messages that may be given up on.
// LinkSummary and ChannelStatus are repeated for as long as the adjacency lasts.
const retryLimit = 8

// request is a message that is retransmitted until it is answered (section 10).
type request struct {
	id      wire.MessageID
	message wire.Message
	// subject is the port, TE link or verification that the message is about. A
	// newer message of the same type and subject takes this one's place.
	subject uint32
	// done, unless nil, is given the answer, or nil when the retries are spent.
	done func(answer wire.Message)
	// repeated, unless nil, is called at each retransmission.
	repeated func()

	tries   int
	backOff time.Duration
	timer   task
}

func (r *request) about(t wire.Type, subject uint32) bool {
	return r.message.Type() == t && r.subject == subject
}

func (n *neighbour) awaits(t wire.Type, subject uint32) bool {
	return slices.ContainsFunc(n.requests, func(r *request) bool { return r.about(t, subject) })
}

func (e *Engine) request(n *neighbour, r *request) {
	e.withdraw(n, r.message.Type(), r.subject)
	n.requests = append(n.requests, r)
	r.backOff = e.cfg.Timers.Retransmit
	r.timer.run = func() {
		if t := r.message.Type(); r.tries >= retryLimit && t != wire.TypeLinkSummary && t != wire.TypeChannelStatus {
			e.finish(n, r, nil)
			return
		}
		e.retransmitted++
		if r.repeated != nil {
			r.repeated()
		}
		e.transmit(n, r)
	}
	e.transmit(n, r)
}

// transmit takes the channels in turn, so that one that has failed unnoticed
// costs a single retransmission.
func (e *Engine) transmit(n *neighbour, r *request) {
	if channels := e.workingChannels(n); len(channels) > 0 {
		e.send(channels[r.tries%len(channels)], r.message)
	}
	r.tries++
	e.after(&r.timer, e.nextBackOff(&r.backOff))
}

func (e *Engine) onReply(n *neighbour, ack wire.MessageID, answer wire.Message, to ...wire.Type) bool {
	i := slices.IndexFunc(n.requests, func(r *request) bool { return r.id == ack && slices.Contains(to, r.message.Type()) })
	if i >= 0 {
		e.finish(n, n.requests[i], answer)
	}
	return i >= 0
}

func (e *Engine) finish(n *neighbour, r *request, answer wire.Message) {
	e.cancel(n, func(o *request) bool { return o == r })
	e.unsettled = true
	if r.done != nil {
		r.done(answer)
	}
}

func (e *Engine) withdraw(n *neighbour, t wire.Type, subject uint32) {
	e.cancel(n, func(r *request) bool { return r.about(t, subject) })
}

func (e *Engine) cancel(n *neighbour, match func(*request) bool) {
	n.requests = slices.DeleteFunc(n.requests, func(r *request) bool {
		if !match(r) {
			return false
		}
		e.tasks.Stop(&r.timer)
		return true
	})
}
