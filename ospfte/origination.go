package ospfte

import (
	"net/netip"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/ospfte/wire"
)

const (
	lsRefreshTime = 30 * time.Minute
	// maxLinkMetric marks a link that carries no transit traffic (RFC 6987).
	maxLinkMetric = 0xffff
)

// originator holds the LSAs that this router wants in the database.
type originator struct {
	own     map[lsaKey]*ownLSA
	due     timer.Queue[lsaKey] // the next change or refresh of each
	waiting int                 // changes not yet originated
}

type ownLSA struct {
	body     []byte        // nil once withdrawn
	sequence wire.Sequence // the highest seen, which the next instance must pass
	throttle throttle
	waiting  bool
	stale    bool // a new instance is needed even if the body is the same
}

func (e *Engine) ownKey(t wire.LSType, id wire.LSID) lsaKey {
	return lsaKey{LSAKey: wire.LSAKey{Type: t, ID: id, Router: e.cfg.Router}}
}

// want sets the body of one of our LSAs, or withdraws it if body is nil, and
// reports whether that is a change.
func (e *Engine) want(key lsaKey, body []byte) bool {
	o := e.origin.own[key]
	if e.stopped || o == nil && body == nil || o != nil && slices.Equal(o.body, body) {
		return false
	}
	if o == nil {
		o = &ownLSA{sequence: wire.InitialSequence - 1}
		e.origin.own[key] = o
	}
	o.body = body
	e.schedule(key, o)
	return true
}

func (e *Engine) schedule(key lsaKey, o *ownLSA) {
	e.setWaiting(o, true)
	e.origin.due.Set(key, o.throttle.next(e.now))
}

func (e *Engine) setWaiting(o *ownLSA, waiting bool) {
	switch {
	case waiting && !o.waiting:
		e.origin.waiting++
	case o.waiting && !waiting:
		e.origin.waiting--
	}
	o.waiting = waiting
}

func (e *Engine) originateDue() {
	for key, ok := e.origin.due.Pop(e.now); ok; key, ok = e.origin.due.Pop(e.now) {
		e.originate(key, e.origin.own[key])
	}
}

// originate brings the database into line with what we want (RFC 2328, section 12.4).
func (e *Engine) originate(key lsaKey, o *ownLSA) {
	old, refresh := e.db.entries[key], !o.waiting
	live := old != nil && !old.maxAged()
	if old != nil {
		o.sequence = max(o.sequence, old.Sequence)
	}
	p := paceTopology
	if key.Type.IsOpaque() {
		p = paceTE
	}
	e.setWaiting(o, false)
	switch {
	case o.body == nil && live:
		// The record outlives the LSA, so that a link that comes back goes on
		// from its last sequence number, and from its back-off.
		e.flushLSA(old)
		o.throttle.ran(e.now, p)
		e.origin.due.Set(key, e.now.Add(lsRefreshTime))
		return
	case o.body == nil && refresh:
		delete(e.origin.own, key)
		return
	case o.body == nil:
		e.origin.due.Set(key, e.now.Add(lsRefreshTime))
		return
	case live && !refresh && !o.stale && slices.Equal(old.Body, o.body): // changed, and changed back
		e.origin.due.Set(key, old.installed.Add(lsRefreshTime))
		return
	case o.sequence == wire.MaxSequence && old != nil:
		// Section 12.1.6: the last instance must be gone before the numbers
		// start again. ownRemoved carries on from here.
		e.flushLSA(old)
		e.setWaiting(o, true)
		return
	case o.sequence == wire.MaxSequence:
		o.sequence = wire.InitialSequence - 1
	}
	o.sequence++
	o.stale = false
	o.throttle.ran(e.now, p)
	e.origin.due.Set(key, e.now.Add(e.jitter(lsRefreshTime)))
	l := wire.LSA{LSAHeader: wire.LSAHeader{LSAKey: key.LSAKey, Options: wire.OptionExternal, Sequence: o.sequence}, Body: o.body}
	l.Seal()
	e.counters.Originated++
	e.flood(e.install(key, l), nil)
}

// ownRemoved is told of each MaxAge LSA that leaves the database.
func (e *Engine) ownRemoved(key lsaKey) {
	if o := e.origin.own[key]; o != nil && o.body != nil {
		e.schedule(key, o)
	}
}

// isOurs is the test for a self-originated LSA of RFC 2328, section 13.4.
func (e *Engine) isOurs(key lsaKey) bool {
	return key.Router == e.cfg.Router || key.Type == wire.LSNetwork &&
		slices.ContainsFunc(e.ifaces, func(i *iface) bool { return i.Network == Broadcast && i.addr == key.ID.Addr() })
}

// reclaim answers a newer instance of one of our own LSAs, such as one from
// before a restart: it is overtaken if we still want it, and else flushed.
func (e *Engine) reclaim(en *entry) {
	o := e.origin.own[en.key()]
	if o == nil {
		e.flushLSA(en)
		// It may be wanted again soon, and must then pass the flushed instance.
		if en.Router == e.cfg.Router && en.link == 0 && len(e.origin.own) < e.cfg.Limits.LSAs {
			e.origin.own[en.key()] = &ownLSA{sequence: en.Sequence}
			e.origin.due.Set(en.key(), e.now.Add(lsRefreshTime))
		}
		return
	}
	o.sequence, o.stale = max(o.sequence, en.Sequence), true
	e.schedule(en.key(), o)
}

// describeRouter works out the router LSA (RFC 2328, section 12.4.1).
func (e *Engine) describeRouter() {
	links := []wire.RouterLink{stubLink(netip.PrefixFrom(e.cfg.Router.Addr(), 32), 0)}
	for _, i := range e.ifaces {
		if i.state == InterfaceDown {
			continue
		}
		link := wire.RouterLink{Data: uint32(i.ID), Metric: i.Cost}
		if i.Address.IsValid() {
			link.Data = uint32(gmpls.RouterIDFrom(i.addr))
		}
		if e.cfg.NoTransit {
			link.Metric = maxLinkMetric
		}
		if i.isTransit() {
			link.Type, link.ID = wire.LinkTransit, addressID(i.dr)
			links = append(links, link)
			continue
		}
		if full := i.fullNeighbours(); i.Network == PointToPoint && full != nil {
			link.Type, link.ID = wire.LinkPointToPoint, wire.LSID(full[0])
			links = append(links, link)
		}
		if i.Address.IsValid() && i.Address != netip.PrefixFrom(e.cfg.Router.Addr(), 32) {
			links = append(links, stubLink(i.Address, i.Cost))
		}
	}
	if e.want(e.ownKey(wire.LSRouter, wire.LSID(e.cfg.Router)), wire.RouterLSA{Links: links}.Append(nil)) {
		e.scheduleSPF() // which starts from the interfaces, and need not wait for the LSA
	}
}

// isTransit reports whether a broadcast network has a Designated Router that is
// fully adjacent to us, or that we are, with someone fully adjacent.
func (i *iface) isTransit() bool {
	return i.Network == Broadcast && slices.ContainsFunc(i.neighbours, func(n *neighbour) bool {
		return n.state == NeighbourFull && (i.state == InterfaceDR || n.addr == i.dr)
	})
}

// describeNetwork works out an interface's network LSA (RFC 2328, section 12.4.2).
func (e *Engine) describeNetwork(i *iface) {
	if i.Network != Broadcast {
		return
	}
	var body []byte
	if i.state == InterfaceDR && i.isTransit() {
		body = wire.NetworkLSA{Mask: wire.MaskOf(i.Address), Routers: append(i.fullNeighbours(), e.cfg.Router)}.Append(nil)
	}
	e.want(e.ownKey(wire.LSNetwork, addressID(i.addr)), body)
}

func stubLink(p netip.Prefix, cost uint16) wire.RouterLink {
	return wire.RouterLink{Type: wire.LinkStub, ID: addressID(p.Masked().Addr()), Data: uint32(wire.MaskOf(p)), Metric: cost}
}

func addressID(a netip.Addr) wire.LSID { return wire.LSID(gmpls.RouterIDFrom(a)) }
