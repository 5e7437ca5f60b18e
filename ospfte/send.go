package ospfte

import (
	"net/netip"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// Lengths of the fixed parts of packets, in bytes.
const (
	ipHeaderLen    = 20
	helloLen       = 20
	descriptionLen = 8
	requestLen     = 12
	updateLen      = 4
)

// infTransDelay is what each hop adds to an LSA's age (RFC 2328, C.3).
const infTransDelay wire.Age = 1

// room returns the largest packet body that fits the interface's MTU.
func (i *iface) room() int { return i.MTU - ipHeaderLen - wire.HeaderLen - i.Key.DigestLen() }

// group is where floods and delayed acknowledgements go (RFC 2328, section 13.3).
func (i *iface) group() netip.Addr {
	if i.Network == Broadcast && i.state < InterfaceBackup {
		return wire.AllDRouters()
	}
	return wire.AllSPFRouters()
}

func (e *Engine) send(i *iface, to netip.Addr, m wire.Message) {
	h := m.Common()
	h.Router, h.Area = e.cfg.Router, e.cfg.Area
	// The time in seconds never decreases across a restart, as RFC 2328, D.3,
	// demands, and a count of packets could run ahead of it.
	e.cryptoSeq = max(e.cryptoSeq, uint32(e.now.Unix()))
	payload, err := i.Key.Sign(m, e.cryptoSeq)
	if err != nil {
		e.counters.Dropped++
		return
	}
	e.counters.Sent.count(m.Type())
	e.out.Datagrams = append(e.out.Datagrams, gmpls.Datagram{Interface: i.ID, Src: i.addr, Dst: to, Payload: payload})
}

// sendPending sends what has gathered on interfaces and neighbours.
func (e *Engine) sendPending() {
	if !e.unsent {
		return
	}
	e.unsent = false
	for _, i := range e.ifaces {
		if i.Network == PointToPoint && len(i.neighbours) > 0 {
			e.mergePending(i, i.neighbours[0])
		}
		e.sendUpdates(i, i.group(), i.floods)
		i.floods = nil
		for _, n := range i.neighbours {
			e.sendUpdates(i, n.destination(), n.updates)
			e.sendAcks(i, n.destination(), n.acks)
			n.updates, n.acks = nil, nil
			e.requestMore(n)
		}
	}
}

// mergePending saves packets on a point-to-point link, where all go one way.
func (e *Engine) mergePending(i *iface, n *neighbour) {
	for _, en := range i.floods {
		switch {
		case en.replaced || n.state < NeighbourExchange:
		case n.owesAck(en.key()):
			n.updates = append(n.updates, en)
		default: // its own copy came before ours could leave
			e.delayAck(i, en.header(e.now))
		}
	}
	i.floods = nil
	if len(n.acks) > 0 {
		n.acks, i.acks = append(n.acks, i.acks...), nil
		e.timers.Stop(alarm{kind: alarmAck, i: i})
	}
}

// sendUpdates packs LSAs up to the MTU. One that is larger by itself goes
// alone, for IP to fragment.
func (e *Engine) sendUpdates(i *iface, to netip.Addr, entries []*entry) {
	if len(entries) == 0 {
		return
	}
	e.batch++
	m, size := new(wire.LinkStateUpdate), updateLen
	for _, en := range entries {
		if current := e.db.entries[en.key()]; current != nil {
			en = current // whoever asked for the old instance is served by the new
		}
		if en.batch == e.batch {
			continue
		}
		en.batch, en.sent = e.batch, e.now
		if len(m.LSAs) > 0 && size+int(en.Length) > i.room() {
			e.send(i, to, m)
			m.LSAs, size = m.LSAs[:0], updateLen
		}
		l := wire.LSA{LSAHeader: en.header(e.now), Body: en.Body}
		l.Age = min(l.Age+infTransDelay, wire.MaxAge)
		m.LSAs, size = append(m.LSAs, l), size+int(en.Length)
	}
	e.send(i, to, m)
}

func (e *Engine) sendAcks(i *iface, to netip.Addr, headers []wire.LSAHeader) {
	for part := range slices.Chunk(headers, i.room()/wire.LSAHeaderLen) {
		e.send(i, to, &wire.LinkStateAck{LSAs: part})
	}
}

func (e *Engine) sendDelayedAcks(i *iface) {
	e.sendAcks(i, i.group(), i.acks)
	i.acks = nil
	e.timers.Stop(alarm{kind: alarmAck, i: i})
}
