package ospfte

import (
	"net/netip"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// neighbour is the neighbor data structure of RFC 2328, section 10.
type neighbour struct {
	candidate
	iface      *iface
	state      NeighbourState
	reason     string
	heard      time.Time
	cryptoSeq  uint32
	ddSequence uint32
	// The first packet of the last exchange in which we were slave.
	followed   uint32
	followedAt time.Time
	adjacency
}

// adjacency is what a neighbour loses when it falls back to ExStart or below.
type adjacency struct {
	master        bool // whether we are
	options       wire.Options
	negotiated    time.Time
	firstSequence uint32
	lastReceived  description
	lastAccepted  time.Time
	lastSent      *wire.DatabaseDescription
	prompted      bool // our first description has been repeated out of turn
	summary       []lsaKey

	requests     map[lsaKey]wire.LSAHeader
	requestOrder []lsaKey // may hold keys that have since been answered
	asked        int      // how many at the front of requestOrder are in flight

	unacked timer.Queue[lsaKey] // the retransmission list, by when each is next due
	silence int                 // retransmissions since it last answered

	updates []*entry // for the next Flush, to it alone
	acks    []wire.LSAHeader
}

// neighbourFor returns the neighbour in the place that a packet comes from,
// which may have another router id.
func (i *iface) neighbourFor(src netip.Addr) *neighbour {
	for _, n := range i.neighbours {
		if i.Network == PointToPoint || n.addr == src {
			return n
		}
	}
	return nil
}

// destination is where packets for the neighbour alone go (RFC 2328, section 8.1).
func (n *neighbour) destination() netip.Addr {
	if n.iface.Network == PointToPoint {
		return wire.AllSPFRouters()
	}
	return n.addr
}

// wantsAdjacency is RFC 2328, section 10.4.
func (n *neighbour) wantsAdjacency() bool {
	i := n.iface
	return i.Network == PointToPoint || i.state >= InterfaceBackup || n.addr == i.dr || n.addr == i.backup
}

// takes reports whether an LSA is within the neighbour's scope (RFC 5250, section 3.1).
func (n *neighbour) takes(key lsaKey) bool {
	return (key.link == 0 || key.link == n.iface.ID) && (!key.Type.IsOpaque() || n.options&wire.OptionOpaque != 0)
}

func (n *neighbour) owesAck(key lsaKey) bool {
	_, ok := n.unacked.When(key)
	return ok
}

const longestRetransmit = 5 * time.Second

func (n *neighbour) backOff() { n.silence = min(n.silence+1, 16) }

// retransmitInterval doubles from the third try on: one or two losses are
// chance, and more suggest a neighbour that cannot keep up.
func (n *neighbour) retransmitInterval() time.Duration {
	base := n.iface.Timers.Retransmit
	return max(base, min(base<<max(n.silence-2, 0), longestRetransmit))
}

func (s NeighbourState) exchanging() bool { return s == NeighbourExchange || s == NeighbourLoading }

// setNeighbourState makes a transition of RFC 2328, section 10.3, with the
// actions that follow from the two states alone.
func (e *Engine) setNeighbourState(n *neighbour, to NeighbourState, reason string) {
	i, from := n.iface, n.state
	n.state, n.reason = to, reason
	e.emit(NeighbourChanged{Interface: i.ID, Name: i.Name, Router: n.router, Address: n.addr, From: from, To: to, Reason: reason})
	if from.exchanging() {
		e.exchanging--
	}
	if to.exchanging() {
		e.exchanging++
	}
	if to <= NeighbourExStart {
		n.adjacency = adjacency{}
		for _, kind := range []alarmKind{alarmDescription, alarmRequest, alarmRetransmit} {
			e.timers.Stop(alarm{kind: kind, n: n})
		}
	}
	if to == NeighbourFull {
		i.mended(n.router, true)
	}
	if from == NeighbourFull || to == NeighbourFull {
		e.describeRouter()
		e.describeNetwork(i)
	}
	e.db.collectable = true
}

func (e *Engine) twoWayReceived(n *neighbour) {
	if n.wantsAdjacency() {
		e.startExchange(n, "2-WayReceived")
	} else {
		e.setNeighbourState(n, NeighbourTwoWay, "2-WayReceived")
	}
	e.neighbourChange(n.iface)
}

func (e *Engine) killNeighbour(n *neighbour, reason string) {
	i, wasTwoWay := n.iface, n.state >= NeighbourTwoWay
	i.neighbours = slices.DeleteFunc(i.neighbours, func(o *neighbour) bool { return o == n })
	e.neighbours--
	e.timers.Stop(alarm{kind: alarmInactivity, n: n})
	e.setNeighbourState(n, NeighbourDown, reason)
	if wasTwoWay {
		e.neighbourChange(i)
	}
}

// fullNeighbours returns the routers that are fully adjacent on an interface, in order.
func (i *iface) fullNeighbours() []gmpls.RouterID {
	var routers []gmpls.RouterID
	for _, n := range i.neighbours {
		if n.state == NeighbourFull {
			routers = append(routers, n.router)
		}
	}
	slices.Sort(routers)
	return routers
}
