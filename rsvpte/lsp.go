package rsvpte

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Role is a node's place on an LSP.
type Role string

// Roles.
const (
	Head    Role = "head"
	Transit Role = "transit"
	Tail    Role = "tail"
)

// State is how far an LSP has come at a node.
type State string

// States.
const (
	// StateWaiting holds nothing yet: what the LSP needs is still being freed.
	StateWaiting State = "waiting"
	// StateSettingUp has its resources, and lacks a Resv or its cross-connects.
	StateSettingUp State = "setting-up"
	// StateUp has its cross-connects confirmed, here and at all nodes downstream.
	// A secondary LSP is up once it has its channels.
	StateUp State = "up"
	// StateRemoving keeps its resources until its cross-connects are confirmed gone.
	StateRemoving State = "removing"
)

// side is where an LSP enters or leaves the node: a fibre port if link is set,
// or else an add/drop port. It is booked in directions, unless those are zero.
type side struct {
	link, port gmpls.InterfaceID
	remote     gmpls.LinkID
	remotePort gmpls.InterfaceID
	directions Direction
	// channel differs between the sides only at a regenerator. It is 0 on a whole
	// fibre, and noChannel until an open LSP has its first Resv.
	channel gmpls.Channel
	// width counts the channels from that one up, and is 1 on a fixed grid.
	width int
	// darkSince is set at the ends of a 1+1 pair.
	darkSince time.Time
}

// place tells an LSP's two sides apart.
type place uint8

const (
	arrives place = iota
	leaves
)

// lsp is the path and reservation state of one LSP at this node.
type lsp struct {
	id     Owner
	tunnel *tunnel
	role   Role
	state  State
	born   time.Time
	// path is the latest Path from upstream. A head end makes up its own.
	path *contents
	// origin is set at the head end, and back at a tail that has a return LSP.
	origin *origin
	back   *lsp
	// across is set at a node that expands the route.
	across *crossing

	in, out side
	offered gmpls.ChannelSet   // the label set that goes downstream
	onward  wire.ExplicitRoute // the route that goes downstream
	resv    *reservation       // from downstream
	egress  gmpls.InterfaceID  // the tail's add/drop port, as first recorded
	// regenerated is set while the LSP passes one of this node's regenerators,
	// which another LSP of its tunnel may hold.
	regenerated, holdsRegenerator bool
	// routeBooked is set once all nodes downstream are known to hold the channel.
	routeBooked bool
	// announced is set once that has been said upstream, ahead of the Resv.
	announced bool
	// live is set while the LSP wants cross-connects, and connected once the
	// device has confirmed its share of them.
	live, connected bool
	// held is set while cross-connects from before a restart are in the way.
	held bool
	// owed is set while news of changed terms waits for the device.
	owed bool
	// recovered marks an LSP that this node had before it restarted, and
	// reminding one that the next node has yet to recover.
	recovered, reminding bool
	// returned marks an LSP of a tunnel that has lost one here before, perhaps unknown to those upstream.
	returned bool
	watching []gmpls.RouterID

	unanswered time.Time // since when a Resv is awaited
	backoff    time.Duration
	light      [2]portLight // of in and out
	faults     []fault      // here and downstream
	due        [timerKinds]time.Time
}

// bidirectional follows RFC 3473, section 3.
func (l *lsp) bidirectional() bool { return l.path.bidirectional }

func (l *lsp) name() string { return l.path.attribute.Name }

func (l *lsp) side(at place) *side { return [...]*side{&l.in, &l.out}[at] }

// directions returns how light passes the ports by which the LSP enters and leaves.
func (l *lsp) directions() (in, out Direction) { return l.directionAt(arrives), l.directionAt(leaves) }

func (l *lsp) directionAt(at place) Direction {
	if l.bidirectional() {
		return Both
	}
	return oneWays[at]
}

func (l *lsp) comesFrom(hop gmpls.RouterID) bool { return l.role != Head && l.path.hop.Address == hop }
func (l *lsp) goesTo(hop gmpls.RouterID) bool    { return l.out.link != 0 && l.out.remote.Router == hop }

// leaving reports whether what the LSP holds will soon be free.
func (l *lsp) leaving() bool {
	return (l.state == StateRemoving || l.path.deleting()) && !l.tunnel.stuck()
}

// reserved reports whether all downstream have what the LSP is now to have.
func (l *lsp) reserved() bool {
	if l.role == Tail {
		return l.back == nil || l.back.state == StateUp
	}
	return l.resv != nil && (l.path.idle() || !l.resv.idle())
}

// label returns what the LSP is called on the link of a side. For a whole fibre
// that is the local port (RFC 3471, section 3.2.1.1).
func (e *Engine) label(l *lsp, s side) gmpls.Label {
	switch {
	case l.path.wholeFibre():
		return wire.PortLabel(s.port)
	case s.channel == noChannel:
		return wire.UnassignedLabel()
	}
	return e.ruler(s.width).label(s.channel)
}

// farLabel returns what the neighbour on a side calls the LSP.
func (e *Engine) farLabel(l *lsp, s side) gmpls.Label {
	s.port = s.remotePort
	return e.label(l, s)
}

// advance takes an LSP as far as the Resv and the device allow.
func (e *Engine) advance(now time.Time, l *lsp) {
	if l.held {
		if !l.tunnel.settled() {
			return
		}
		if l.held = false; l.role != Tail {
			e.sendPath(now, l)
		}
	}
	// Where the light comes in is the last to connect. Until every node has booked
	// the channel, one of them may still switch it to another client.
	if !l.live && !l.path.idle() && (l.routeBooked || !e.letsLightIn(l)) {
		l.live = true
		e.watchDevice(now, l)
		e.switchTunnel(now, l.tunnel)
	}
	l.connected = l.live && (l.connected || l.tunnel.settled())
	switch {
	case l.state == StateUp:
		if l.owed && l.tunnel.settled() {
			e.confirm(now, l)
		}
	case l.path.open && l.role == Head:
		if l.resv != nil {
			e.pin(now, l)
		}
	case (l.connected || l.path.idle()) && l.reserved():
		l.state, l.owed = StateUp, l.role == Head && !l.path.echoedBy(l.resv.terms)
		l.due[slowDevice], l.due[deviceLimit], l.due[setupLimit] = time.Time{}, time.Time{}, time.Time{}
		if l.role == Head {
			e.reportUp(now, l)
		} else {
			e.sendResv(now, l)
			e.repeatFaults(now, l)
		}
	case l.routeBooked && l.role != Head && !l.path.idle() && !l.announced && l.due[slowDevice].IsZero():
		e.arm(l, slowDevice, now.Add(e.cfg.SlowDevice))
	}
}

// letsLightIn reports whether connecting an LSP here may send light down its route:
// at the head end, where a restart has broken a lit route, and where the input is shared within the tunnel.
// The input is also taken to be lit wherever this node may have had the tunnel before.
func (e *Engine) letsLightIn(l *lsp) bool {
	switch {
	case l.role == Head || l.returned:
		return true
	case l.recovered:
		return slices.ContainsFunc(e.wishes(nil, l), func(w wish) bool { return !e.inherited.has(w.CrossConnect) })
	case e.mayBeLit(l):
		return true
	}
	return slices.ContainsFunc(l.tunnel.lsps, func(o *lsp) bool {
		return o != l && o.in.port == l.in.port && o.in.channel == l.in.channel
	})
}

// confirm passes on that this node, and all downstream, have acted on new terms.
func (e *Engine) confirm(now time.Time, l *lsp) {
	switch {
	case l.role != Head:
		l.owed = false
		e.sendResv(now, l)
	case !l.path.echoedBy(l.resv.terms):
	case l.path.deleting():
		e.tear(now, l, nil)
	default:
		l.owed = false
		e.emit(l, Confirmed{l.id.Key, l.name(), l.origin.leg.Leg})
	}
}

// sorted returns the LSPs that are not being removed, in an order that can be replayed.
func (e *Engine) sorted(keep func(*lsp) bool) (kept []*lsp) {
	for _, l := range e.lsps {
		if keep(l) {
			kept = append(kept, l)
		}
	}
	slices.SortFunc(kept, func(a, b *lsp) int { return a.id.Compare(b.id) })
	return kept
}
