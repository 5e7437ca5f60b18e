package ospfte

import (
	"net/netip"
	"slices"
	"time"

	"github.com/lightloom/lightloom/ospfte/wire"
)

func (i *iface) hello() *wire.Hello {
	return &wire.Hello{
		Mask: wire.MaskOf(i.Address), Options: wire.OptionExternal,
		HelloSeconds: uint16(i.Timers.Hello / time.Second), DeadSeconds: uint32(i.Timers.Dead / time.Second),
	}
}

func (e *Engine) sendHello(i *iface) {
	h := i.hello()
	h.Priority, h.DR, h.Backup = i.Priority, i.dr, i.backup
	for _, n := range i.neighbours {
		h.Neighbours = append(h.Neighbours, n.router)
	}
	e.send(i, wire.AllSPFRouters(), h)
	i.hellos.ran(e.now, paceHello)
	e.after(e.jitter(i.Timers.Hello), alarm{kind: alarmHello, i: i})
	e.expireMismatches(i)
}

// sayGoodbye sends a hello that lists nobody, which is 1-WayReceived to all.
func (e *Engine) sayGoodbye(i *iface) { e.send(i, wire.AllSPFRouters(), i.hello()) }

// helloSoon sends a hello out of turn: now, unless there have been many.
func (e *Engine) helloSoon(i *iface) {
	if at := i.hellos.next(e.now); at.After(e.now) {
		e.noLaterThan(at, alarm{kind: alarmHello, i: i})
		return
	}
	e.sendHello(i)
}

// receiveHello is RFC 2328, section 10.5. The neighbour is nil if it is new.
func (e *Engine) receiveHello(i *iface, n *neighbour, src netip.Addr, h *wire.Hello) {
	if !e.helloAgrees(i, h) {
		e.counters.Dropped++
		return
	}
	if n != nil && n.router != h.Router {
		if !e.displace(n, h) {
			return
		}
		n = nil
	}
	isNew := n == nil
	if isNew {
		if !e.makeRoom(i) {
			return
		}
		n = &neighbour{iface: i, candidate: candidate{router: h.Router}, ddSequence: uint32(e.now.UnixMilli())}
		if h.AuthType == wire.AuthCryptographic {
			n.cryptoSeq = h.CryptoSequence()
		}
		i.neighbours = append(i.neighbours, n)
		e.neighbours++
	}
	i.mended(h.Router, false)
	before := n.candidate
	n.candidate, n.heard = candidate{h.Router, h.Priority, src, h.DR, h.Backup}, e.now
	e.after(i.Timers.Dead, alarm{kind: alarmInactivity, n: n})
	if isNew {
		e.setNeighbourState(n, NeighbourInit, "HelloReceived")
	} else if before.addr != src {
		e.scheduleSPF() // the gateway has moved
	}

	if !slices.Contains(h.Neighbours, e.cfg.Router) {
		if n.state > NeighbourInit {
			e.setNeighbourState(n, NeighbourInit, "1-WayReceived: its hello no longer lists us")
			e.neighbourChange(i)
		}
		e.helloSoon(i)
		return
	}
	if isNew { // ahead of the Database Description, which it would otherwise drop
		e.helloSoon(i)
	}
	if n.state == NeighbourInit {
		e.twoWayReceived(n)
	}
	switch {
	case i.state == InterfaceWaiting && (n.claimsBackup() || n.claimsDR() && !n.backup.IsValid()):
		e.elect(i, "BackupSeen")
	case before.priority != n.priority || before.claimsDR() != n.claimsDR() || before.claimsBackup() != n.claimsBackup():
		e.neighbourChange(i)
	}
}

func (e *Engine) helloAgrees(i *iface, h *wire.Hello) bool {
	switch ours := i.hello(); {
	case h.HelloSeconds != ours.HelloSeconds || h.DeadSeconds != ours.DeadSeconds:
		e.mismatch(i, h.Router, MismatchTimers, "its hello and dead intervals are %d s and %d s, ours are %d s and %d s",
			h.HelloSeconds, h.DeadSeconds, ours.HelloSeconds, ours.DeadSeconds)
	case i.Network == Broadcast && h.Mask != ours.Mask:
		e.mismatch(i, h.Router, MismatchSubnet, "its mask is %s, ours is %s", h.Mask, ours.Mask)
	case h.Options&wire.OptionExternal == 0:
		e.mismatch(i, h.Router, MismatchOptions, "it takes the area for a stub or NSSA, and we do not")
	case i.Network == PointToPoint && h.DR.IsValid():
		// The adjacency would reach Full, and carry no route.
		e.mismatch(i, h.Router, MismatchNetworkType, "it elects a Designated Router, and our interface is point-to-point")
	default:
		return true
	}
	return false
}

// displace decides between a neighbour and another router that speaks from its
// place. A live neighbour stays, so that stray hellos cannot take it down.
func (e *Engine) displace(n *neighbour, h *wire.Hello) bool {
	i := n.iface
	if n.state == NeighbourInit || e.now.Sub(n.heard) > i.Timers.Dead/2 {
		e.killNeighbour(n, "KillNbr: "+h.Router.String()+" has taken its place")
		return true
	}
	e.counters.Dropped++
	if i.Network == PointToPoint {
		e.mismatch(i, h.Router, MismatchNetworkType, "this point-to-point interface already has neighbour %s", n.router)
	} else {
		e.mismatch(i, h.Router, MismatchRouterID, "its address %s belongs to neighbour %s", n.addr, n.router)
	}
	return false
}

// makeRoom reports whether an interface can take one more neighbour. At a
// limit, a neighbour that has never shown that it hears us gives way.
func (e *Engine) makeRoom(i *iface) bool {
	among, what, limit := []*iface{i}, "neighbours in one hello", (i.room()-helloLen)/4
	if len(i.neighbours) < limit {
		among, what, limit = e.ifaces, "neighbours", e.cfg.Limits.Neighbours
		if e.neighbours < limit {
			return true
		}
	}
	for _, other := range among {
		for _, n := range other.neighbours {
			if n.state == NeighbourInit {
				e.killNeighbour(n, "KillNbr: no room for a one-way neighbour")
				return true
			}
		}
	}
	e.refuse(what, limit)
	return false
}
