package ospfte

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// iface is the interface data structure of RFC 2328, section 9.
type iface struct {
	Interface
	addr       netip.Addr // the source of its packets
	state      InterfaceState
	dr, backup netip.Addr
	neighbours []*neighbour // in order of arrival
	mismatches []standingMismatch
	hellos     throttle

	floods  []*entry // for the next Flush
	acks    []wire.LSAHeader
	flooded map[lsaKey]time.Time // kept only under a MinLSInterval
}

// AddInterface adds an interface, which starts down. Given an id that it
// already has, it changes that interface, which stays up or down: a new name
// or cost takes effect in place, and any other change restarts its adjacencies.
func (e *Engine) AddInterface(now time.Time, cfg Interface) error {
	cfg, err := cfg.withDefaults()
	if err != nil || !e.begin(now) {
		return err
	}
	wasUp := false
	if old := e.iface(cfg.ID); old != nil {
		inPlace := old.Interface
		inPlace.Name, inPlace.Cost = cfg.Name, cfg.Cost
		if inPlace == cfg {
			old.Interface = cfg
			e.describeRouter()
			return nil
		}
		wasUp = old.state != InterfaceDown
		e.removeInterface(old, "InterfaceDown: reconfigured")
	}
	i := &iface{Interface: cfg, addr: e.cfg.Router.Addr()}
	if cfg.Address.IsValid() {
		i.addr = cfg.Address.Addr()
	}
	at, _ := e.findInterface(cfg.ID)
	e.ifaces = slices.Insert(e.ifaces, at, i)
	if wasUp {
		e.interfaceUp(i)
	}
	return nil
}

// RemoveInterface takes an interface down and forgets it, if there is one.
func (e *Engine) RemoveInterface(now time.Time, id gmpls.InterfaceID) {
	if i := e.iface(id); e.begin(now) && i != nil {
		e.removeInterface(i, "InterfaceDown: removed")
	}
}

// SetInterfaceUp says whether an interface can carry packets. It does nothing
// if that is no change, or if there is no such interface.
func (e *Engine) SetInterfaceUp(now time.Time, id gmpls.InterfaceID, up bool) {
	switch i := e.iface(id); {
	case !e.begin(now) || i == nil || up == (i.state != InterfaceDown):
	case up:
		e.interfaceUp(i)
	default:
		e.interfaceDown(i, "InterfaceDown")
	}
}

func (e *Engine) findInterface(id gmpls.InterfaceID) (int, bool) {
	return slices.BinarySearchFunc(e.ifaces, id, func(i *iface, id gmpls.InterfaceID) int { return cmp.Compare(i.ID, id) })
}

func (e *Engine) iface(id gmpls.InterfaceID) *iface {
	if at, ok := e.findInterface(id); ok {
		return e.ifaces[at]
	}
	return nil
}

func (e *Engine) removeInterface(i *iface, reason string) {
	if i.state != InterfaceDown {
		e.interfaceDown(i, reason)
	}
	at, _ := e.findInterface(i.ID)
	e.ifaces = slices.Delete(e.ifaces, at, at+1)
}

func (e *Engine) interfaceUp(i *iface) {
	state := InterfaceWaiting
	switch {
	case i.Network == PointToPoint:
		state = InterfacePointToPoint
	case i.Priority == 0:
		state = InterfaceDROther
	default:
		e.after(i.Timers.Wait, alarm{kind: alarmWait, i: i})
	}
	e.setInterfaceState(i, state, "InterfaceUp")
	e.sendHello(i)
}

func (e *Engine) interfaceDown(i *iface, reason string) {
	i.dr, i.backup = netip.Addr{}, netip.Addr{}
	e.setInterfaceState(i, InterfaceDown, reason)
	for len(i.neighbours) > 0 {
		e.killNeighbour(i.neighbours[0], "KillNbr: "+reason)
	}
	for _, kind := range []alarmKind{alarmHello, alarmWait, alarmAck} {
		e.timers.Stop(alarm{kind: kind, i: i})
	}
	i.mismatches, i.floods, i.acks, i.flooded = nil, nil, nil, nil
	for key, en := range e.db.entries {
		if key.link == i.ID {
			e.remove(en)
		}
	}
}

func (e *Engine) setInterfaceState(i *iface, to InterfaceState, reason string) {
	if to != i.state {
		e.emit(InterfaceChanged{Interface: i.ID, Name: i.Name, From: i.state, To: to, Reason: reason})
		i.state = to
	}
	e.describeRouter()
	e.describeNetwork(i)
}

// neighbourChange is the interface event of that name (RFC 2328, section 9.2).
func (e *Engine) neighbourChange(i *iface) {
	if i.state >= InterfaceDROther {
		e.elect(i, "NeighborChange")
	}
}

// candidate is a router as the election sees it.
type candidate struct {
	router           gmpls.RouterID
	priority         uint8
	addr, dr, backup netip.Addr
}

func (c candidate) claimsDR() bool     { return c.dr == c.addr }
func (c candidate) claimsBackup() bool { return c.backup == c.addr }

// elect chooses the Designated Router and its backup (RFC 2328, section 9.4).
func (e *Engine) elect(i *iface, event string) {
	e.timers.Stop(alarm{kind: alarmWait, i: i})
	candidates := []candidate{{e.cfg.Router, i.Priority, i.addr, i.dr, i.backup}}
	for _, n := range i.neighbours {
		if n.state >= NeighbourTwoWay {
			candidates = append(candidates, n.candidate)
		}
	}
	self := &candidates[0]
	dr, backup := vote(candidates)
	if (dr == i.addr) != self.claimsDR() || (backup == i.addr) != self.claimsBackup() { // step 4
		self.dr, self.backup = dr, backup
		dr, backup = vote(candidates)
	}
	state := InterfaceDROther
	switch i.addr {
	case dr:
		state = InterfaceDR
	case backup:
		state = InterfaceBackup
	}
	if dr == i.dr && backup == i.backup && state == i.state {
		return
	}
	i.dr, i.backup = dr, backup
	e.setInterfaceState(i, state, fmt.Sprintf("%s: DR %s, backup %s", event, orNone(dr), orNone(backup)))
	e.helloSoon(i)
	for _, n := range i.neighbours {
		switch wanted := n.wantsAdjacency(); {
		case n.state == NeighbourTwoWay && wanted:
			e.startExchange(n, "AdjOK?")
		case n.state > NeighbourTwoWay && !wanted:
			e.setNeighbourState(n, NeighbourTwoWay, "AdjOK?: neither end is DR or backup")
		}
	}
}

// vote is steps 2 and 3 of the election.
func vote(candidates []candidate) (dr, backup netip.Addr) {
	best := func(stands func(candidate) bool) netip.Addr {
		var winner candidate
		for _, c := range candidates {
			if c.priority > 0 && stands(c) && cmp.Or(cmp.Compare(c.priority, winner.priority), cmp.Compare(c.router, winner.router)) > 0 {
				winner = c
			}
		}
		return winner.addr
	}
	backup = cmp.Or(
		best(func(c candidate) bool { return !c.claimsDR() && c.claimsBackup() }),
		best(func(c candidate) bool { return !c.claimsDR() }))
	return cmp.Or(best(candidate.claimsDR), backup), backup
}

func orNone(a netip.Addr) string {
	if !a.IsValid() {
		return "none"
	}
	return a.String()
}
