package ospfte

import (
	"fmt"
	"slices"

	"github.com/lightloom/lightloom/ospfte/wire"
)

const (
	ourOptions = wire.OptionExternal | wire.OptionOpaque
	firstFlags = wire.FlagInit | wire.FlagMore | wire.FlagMaster
)

// description is what tells a Database Description from a duplicate.
type description struct {
	flags    wire.DDFlags
	options  wire.Options
	sequence uint32
}

func (e *Engine) startExchange(n *neighbour, reason string) {
	e.setNeighbourState(n, NeighbourExStart, reason)
	n.ddSequence++
	n.master = true
	e.sendDescription(n, firstFlags, nil)
}

func (e *Engine) sendDescription(n *neighbour, flags wire.DDFlags, headers []wire.LSAHeader) {
	n.lastSent = &wire.DatabaseDescription{MTU: uint16(n.iface.MTU), Options: ourOptions, Flags: flags, Sequence: n.ddSequence, LSAs: headers}
	e.send(n.iface, n.destination(), n.lastSent)
	e.awaitDescription(n)
}

func (e *Engine) awaitDescription(n *neighbour) {
	switch {
	case n.master:
		e.after(n.retransmitInterval()+e.patience, alarm{kind: alarmDescription, n: n})
	case n.state == NeighbourExchange:
		e.after(max(n.iface.Timers.Dead, 2*longestRetransmit), alarm{kind: alarmDescription, n: n})
	}
}

// descriptionOverdue has a master repeat itself. A slave starts again: a stray
// copy of an old first packet can draw it into an exchange that the master
// knows nothing of, and RFC 2328 would leave it there for ever.
func (e *Engine) descriptionOverdue(n *neighbour) {
	if !n.master {
		e.startExchange(n, "SeqNumberMismatch: the master has stopped describing its database")
		return
	}
	n.backOff()
	e.sendDescription(n, n.lastSent.Flags, n.lastSent.LSAs)
}

// describeMore sends the top of the database summary list (RFC 2328, section 10.8).
func (e *Engine) describeMore(n *neighbour) {
	var headers []wire.LSAHeader
	fit := (n.iface.room() - descriptionLen) / wire.LSAHeaderLen
	for ; len(n.summary) > 0 && len(headers) < fit; n.summary = n.summary[1:] {
		if en := e.db.entries[n.summary[0]]; en != nil {
			headers = append(headers, en.header(e.now))
		}
	}
	var flags wire.DDFlags
	if n.master {
		flags |= wire.FlagMaster
	}
	if len(n.summary) > 0 {
		flags |= wire.FlagMore
	}
	e.sendDescription(n, flags, headers)
}

// receiveDescription is RFC 2328, section 10.6.
func (e *Engine) receiveDescription(n *neighbour, m *wire.DatabaseDescription) {
	i := n.iface
	// Only the end with the smaller MTU refuses, but both should say why they are stuck.
	if mtu := int(m.MTU); mtu > i.MTU || mtu != i.MTU && mtu != 0 && n.state < NeighbourLoading {
		e.mismatch(i, n.router, MismatchMTU, "its MTU is %d, ours is %d", mtu, i.MTU)
		if mtu > i.MTU {
			e.counters.Dropped++
			return
		}
	}
	if n.state == NeighbourInit {
		e.twoWayReceived(n)
	}
	got := description{m.Flags & firstFlags, m.Options, m.Sequence}
	switch {
	case n.state < NeighbourExStart:
		return
	case n.state == NeighbourExStart:
		if !e.negotiate(n, m) {
			return
		}
	case got == n.lastReceived:
		if !n.master {
			e.send(i, n.destination(), n.lastSent)
			e.awaitDescription(n)
		}
		return
	case got.sequence-n.firstSequence < n.lastReceived.sequence-n.firstSequence && e.now.Sub(n.lastAccepted) < packetLifetime:
		// A late copy from earlier in this exchange. Following such copies, a
		// slave could go through a whole exchange that the master never sees.
		return
	default:
		if fault := n.outOfSequence(got); fault != "" {
			e.startExchange(n, "SeqNumberMismatch: "+fault)
			// If it is the neighbour that has started again, follow it now.
			if got.flags != firstFlags || !e.negotiate(n, m) {
				return
			}
		}
	}
	n.lastReceived, n.lastAccepted, n.silence = got, e.now, 0
	e.acceptDescription(n, m)
}

// negotiate settles who is master, if the packet allows.
func (e *Engine) negotiate(n *neighbour, m *wire.DatabaseDescription) bool {
	switch flags := m.Flags & firstFlags; {
	case flags == firstFlags && len(m.LSAs) == 0 && n.router > e.cfg.Router:
		// The master may yet take our earlier answer to this same packet, and
		// would then miss what the database has gained since.
		if m.Sequence == n.followed && e.now.Sub(n.followedAt) < 2*packetLifetime {
			return false
		}
		n.master, n.followed, n.followedAt = false, m.Sequence, e.now
	case flags&^wire.FlagMore == 0 && m.Sequence == n.ddSequence && n.router < e.cfg.Router:
	default:
		// On a broadcast network the slave may have reached ExStart only now,
		// and have ignored our first packet in 2-Way.
		if flags == firstFlags && n.iface.Network == Broadcast && !n.prompted {
			n.prompted = true
			e.send(n.iface, n.destination(), n.lastSent)
		}
		return false
	}
	n.negotiated, n.firstSequence = e.now, m.Sequence
	n.options, n.requests = m.Options, map[lsaKey]wire.LSAHeader{}
	e.setNeighbourState(n, NeighbourExchange, "NegotiationDone")
	for _, en := range e.db.sorted() {
		switch {
		case !n.takes(en.key()):
		case en.maxAged():
			e.awaitAck(n, en.key(), e.now.Add(n.iface.Timers.AckDelay))
		default:
			n.summary = append(n.summary, en.key())
		}
	}
	return true
}

func (n *neighbour) outOfSequence(got description) string {
	want := n.ddSequence
	if !n.master {
		want++
	}
	switch {
	case got.flags&wire.FlagInit != 0:
		return "it has started the exchange again"
	case n.state > NeighbourExchange:
		return "a description came after the exchange"
	case (got.flags&wire.FlagMaster != 0) == n.master:
		return "we disagree on who is master"
	case got.options != n.options:
		return "its options have changed"
	case got.sequence != want:
		return fmt.Sprintf("description %d came in place of %d", got.sequence, want)
	}
	return ""
}

func (e *Engine) acceptDescription(n *neighbour, m *wire.DatabaseDescription) {
	for _, h := range m.LSAs {
		if !h.Type.IsKnown() {
			e.startExchange(n, fmt.Sprintf("SeqNumberMismatch: it describes an LSA of %s", h.Type))
			return
		}
		key := n.iface.keyOf(h.LSAKey)
		if en := e.db.entries[key]; en != nil && h.Recency(en.header(e.now)) <= 0 {
			// A flushed LSA is in no description of ours and is about to go.
			// Unless it is sent now, the neighbour alone keeps its live copy.
			if en.maxAged() && h.Age.Plain() < wire.MaxAge && n.takes(key) && !n.owesAck(key) {
				e.awaitAck(n, key, e.now.Add(n.iface.Timers.AckDelay))
			}
			continue
		}
		if _, listed := n.requests[key]; !listed {
			if len(n.requestOrder) >= e.cfg.Limits.LSAs {
				e.refuse("LSAs", e.cfg.Limits.LSAs)
				continue
			}
			n.requestOrder = append(n.requestOrder, key)
		}
		n.requests[key] = h
	}
	finished := func() bool { return (m.Flags|n.lastSent.Flags)&wire.FlagMore == 0 }
	e.unsent = true // requests go out with the next Flush
	if n.master {
		if n.ddSequence++; !finished() {
			e.describeMore(n)
			return
		}
	} else {
		n.ddSequence = m.Sequence
		if e.describeMore(n); !finished() {
			return
		}
	}
	n.summary = nil
	e.timers.Stop(alarm{kind: alarmDescription, n: n})
	if len(n.requests) > 0 {
		e.setNeighbourState(n, NeighbourLoading, "ExchangeDone")
	} else {
		e.setNeighbourState(n, NeighbourFull, "ExchangeDone")
	}
}

// requestMore sends the next Link State Request once the last is answered in
// full (RFC 2328, section 10.9).
func (e *Engine) requestMore(n *neighbour) {
	if len(n.requests) > 0 && !slices.ContainsFunc(n.requestOrder[:n.asked], n.needs) {
		e.sendRequest(n)
	}
}

func (n *neighbour) needs(key lsaKey) bool {
	_, ok := n.requests[key]
	return ok
}

func (e *Engine) sendRequest(n *neighbour) {
	n.requestOrder = slices.DeleteFunc(n.requestOrder, func(key lsaKey) bool { return !n.needs(key) })
	n.asked = min(len(n.requestOrder), n.iface.room()/requestLen)
	m := new(wire.LinkStateRequest)
	for _, key := range n.requestOrder[:n.asked] {
		m.LSAs = append(m.LSAs, key.LSAKey)
	}
	e.send(n.iface, n.destination(), m)
	e.after(n.retransmitInterval()+e.patience, alarm{kind: alarmRequest, n: n})
}

// answered takes an LSA off the link state request list, if it is there.
func (e *Engine) answered(n *neighbour, key lsaKey) {
	if !n.needs(key) {
		return
	}
	delete(n.requests, key)
	n.silence, e.unsent = 0, true
	if len(n.requests) > 0 {
		return
	}
	n.requests, n.requestOrder, n.asked = map[lsaKey]wire.LSAHeader{}, nil, 0 // an emptied map keeps its memory
	e.timers.Stop(alarm{kind: alarmRequest, n: n})
	if n.state == NeighbourLoading {
		e.setNeighbourState(n, NeighbourFull, "LoadingDone")
	}
}

// receiveRequest is RFC 2328, section 10.7.
func (e *Engine) receiveRequest(n *neighbour, m *wire.LinkStateRequest) {
	for _, k := range m.LSAs {
		en := e.db.entries[n.iface.keyOf(k)]
		if en == nil {
			e.startExchange(n, fmt.Sprintf("BadLSReq: we have no %s LSA %s of %s", k.Type, k.ID, k.Router))
			return
		}
		n.updates, e.unsent = append(n.updates, en), true
	}
}
