package lmp

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// An interface's first control channel has the interface's id. All others are
// numbered from here.
const firstSpareCCID = 1 << 31

const channelsPerNeighbour = 4

var (
	allHosts  = netip.AddrFrom4([4]byte{224, 0, 0, 1})
	broadcast = netip.AddrFrom4([4]byte{255, 255, 255, 255})
)

func toAll(a netip.Addr) bool { return a.IsMulticast() || a == broadcast }

// controlInterface has one control channel per neighbour and, while it is
// looking for another, one with no neighbour: its seeker.
type controlInterface struct {
	Interface
	met     bool // a neighbour has been heard here since the engine started
	removed bool
}

// id is zero for nil, which stands for the routed network.
func (i *controlInterface) id() gmpls.InterfaceID {
	if i == nil {
		return 0
	}
	return i.ID
}

// AddInterface adds a control interface, and starts on it at once.
func (e *Engine) AddInterface(now time.Time, i Interface) error {
	e.advance(now)
	return e.addInterface(i)
}

func (e *Engine) addInterface(i Interface) error {
	switch {
	case i.ID == 0 || i.ID >= firstSpareCCID:
		return fmt.Errorf("lmp: control interface id %d is not between 1 and %d", i.ID, firstSpareCCID-1)
	case e.interfaces[i.ID] != nil:
		return fmt.Errorf("lmp: control interface %d is given twice", i.ID)
	}
	e.interfaces[i.ID] = &controlInterface{Interface: i}
	e.seek(e.interfaces[i.ID])
	return nil
}

// SetInterface tells of a control interface's carrier. An unknown id is ignored.
func (e *Engine) SetInterface(now time.Time, id gmpls.InterfaceID, up bool) {
	e.advance(now)
	i := e.interfaces[id]
	if i == nil || i.Down != up {
		return
	}
	i.Down = !up
	for _, c := range e.channelsOn(i) {
		if up {
			e.bringUp(c)
		} else {
			e.fire(c, evCCDn, "the interface is down")
		}
	}
}

// RemoveInterface takes an interface's control channels down gracefully
// (section 3.2.3) and forgets it.
func (e *Engine) RemoveInterface(now time.Time, id gmpls.InterfaceID) {
	e.advance(now)
	i := e.interfaces[id]
	if i == nil {
		return
	}
	delete(e.interfaces, id)
	i.removed = true
	for _, c := range e.channelsOn(i) {
		e.adminDown(c)
	}
}

// AddPeer adds a neighbour across a routed network. The address must be the one
// that its messages come from.
func (e *Engine) AddPeer(now time.Time, addr netip.Addr) error {
	e.advance(now)
	return e.addPeer(addr)
}

func (e *Engine) addPeer(addr netip.Addr) error {
	addr = addr.Unmap()
	switch {
	case !addr.Is4() || addr.IsUnspecified() || toAll(addr):
		return fmt.Errorf("lmp: peer %s is not a unicast IPv4 address", addr)
	case e.peerAt(addr) != nil:
		return fmt.Errorf("lmp: peer %s is given twice", addr)
	case !e.stopping:
		c := e.newChannel(nil)
		c.addr = addr
		e.bringUp(c)
	}
	return nil
}

func (e *Engine) findChannel(match func(*controlChannel) bool) *controlChannel {
	if i := slices.IndexFunc(e.channels, match); i >= 0 {
		return e.channels[i]
	}
	return nil
}

func (e *Engine) peerAt(addr netip.Addr) *controlChannel {
	return e.findChannel(func(c *controlChannel) bool { return c.via == nil && c.addr == addr })
}

// channelTo returns an interface's channel to a node, or its seeker for node 0.
func (e *Engine) channelTo(i *controlInterface, node gmpls.RouterID) *controlChannel {
	return e.findChannel(func(c *controlChannel) bool { return c.via == i && c.node() == node })
}

func (e *Engine) channelsOn(i *controlInterface) []*controlChannel {
	return slices.DeleteFunc(slices.Clone(e.channels), func(c *controlChannel) bool { return c.via != i })
}

// carrierOf returns the working control channel that a datagram came over.
// These messages name no channel, so another to the same address may stand in.
func (e *Engine) carrierOf(d gmpls.Datagram) *controlChannel {
	from := func(c *controlChannel) bool { return c.working && (c.addr == d.Src || c.node().Addr() == d.Src) }
	if c := e.findChannel(func(c *controlChannel) bool { return from(c) && c.via.id() == d.Interface }); c != nil {
		return c
	}
	return e.findChannel(from)
}

// seek gives an interface a seeker, if it should have one.
func (e *Engine) seek(i *controlInterface) {
	if i == nil || i.removed || e.stopping || e.channelTo(i, 0) != nil {
		return
	}
	if i.Shared || len(e.channelsOn(i)) == 0 {
		e.bringUp(e.newChannel(i))
	}
}

// channelForConfig returns the channel that a Config is for, making one if the
// sender is new.
func (e *Engine) channelForConfig(d gmpls.Datagram, m *wire.Config) *controlChannel {
	i := e.interfaces[d.Interface]
	var c *controlChannel
	if i != nil {
		c = e.channelTo(i, m.LocalNode)
	}
	// A peer's routed messages come in by whichever interface leads to it.
	if peer := e.peerAt(d.Src); peer != nil && !toAll(d.Dst) && (c == nil || c.remoteID != m.LocalCCID) {
		if peer.state == ccGoingDown || !e.bind(peer, m.LocalNode) {
			return nil
		}
		return peer
	}
	if c != nil || i == nil || i.Down || e.stopping {
		return c
	}
	if c = e.channelTo(i, 0); c == nil {
		return e.extraChannel(i, m.LocalNode, d.Src, evBringUpWait)
	}
	if !e.bind(c, m.LocalNode) {
		return nil
	}
	return c
}

// extraChannel starts a channel to a further neighbour on a shared interface.
func (e *Engine) extraChannel(i *controlInterface, node gmpls.RouterID, addr netip.Addr, start ccEvent) *controlChannel {
	c := e.newChannel(i)
	if !e.bind(c, node) {
		e.removeChannel(c)
		return nil
	}
	c.addr = addr
	e.fire(c, start, "")
	return c
}

// bind gives a channel its neighbour, unless that would pass a limit.
func (e *Engine) bind(c *controlChannel, node gmpls.RouterID) bool {
	if c.node() == node {
		return true
	}
	for c.via != nil && e.full(node) {
		// The oldest stranger makes room, so that junk keeps nobody out.
		idle := e.findChannel(func(o *controlChannel) bool { return o != c && (e.expendable(o) || e.unproven(o)) })
		if idle == nil {
			return false
		}
		e.removeChannel(idle)
	}
	e.unbind(c, "another node has taken the peer's address")
	c.neighbour = e.neighbour(node)
	if c.neighbour == nil {
		c.neighbour = e.newNeighbour(node)
	}
	if c.via != nil {
		c.via.met = true
		e.seek(c.via)
	}
	return true
}

func (e *Engine) full(node gmpls.RouterID) bool {
	return len(e.neighbours) >= e.cfg.MaxNeighbours && e.neighbour(node) == nil ||
		len(e.channels) > channelsPerNeighbour*e.cfg.MaxNeighbours+len(e.interfaces)
}

// expendable reports whether a channel was discovered, does not work, and is
// not the way back to the far end of a fibre.
func (e *Engine) expendable(c *controlChannel) bool {
	return c.via != nil && c.neighbour != nil && !c.working && len(e.linksTo(c.neighbour)) == 0
}

// unproven reports whether a channel was discovered, leads to no fibre, and
// counts as working on a Config alone, because it has no keep-alive.
func (e *Engine) unproven(c *controlChannel) bool {
	return c.via != nil && c.working && c.agreed.IntervalMS == 0 && len(e.linksTo(c.neighbour)) == 0
}

func (e *Engine) unbind(c *controlChannel, reason string) {
	n := c.neighbour
	if n == nil {
		return
	}
	e.setWorking(c, false, reason)
	c.neighbour = nil
	if e.findChannel(func(o *controlChannel) bool { return o.neighbour == n }) == nil {
		e.neighbours = slices.DeleteFunc(e.neighbours, func(o *neighbour) bool { return o == n })
	}
}

func (e *Engine) removeChannel(c *controlChannel) {
	e.tasks.Stop(&c.sendTimer)
	e.tasks.Stop(&c.holdTimer)
	e.unbind(c, "it was removed")
	e.channels = slices.DeleteFunc(e.channels, func(o *controlChannel) bool { return o == c })
	e.seek(c.via)
}

// configDestination follows section 9. An interface's only channel multicasts
// even when it has had a neighbour, since the wire may now lead to another.
func (e *Engine) configDestination(c *controlChannel) netip.Addr {
	switch {
	case c.via == nil || c.neighbour != nil && len(e.channelsOn(c.via)) > 1:
		return c.addr
	case c.via.Broadcast:
		return broadcast
	}
	return allHosts
}
