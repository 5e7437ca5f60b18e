package rsvpte

import (
	"maps"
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
	// channel differs between the sides only at a regenerator.
	channel gmpls.Channel
}

// lsp is the path and reservation state of one LSP at this node.
type lsp struct {
	id    Owner
	role  Role
	state State
	born  time.Time
	// path is the latest Path from upstream. A head end makes up its own.
	path *contents
	// origin is set at the head end.
	origin *origin

	in, out side
	offered gmpls.ChannelSet   // the label set that goes downstream
	onward  wire.ExplicitRoute // the route that goes downstream
	resv    *reservation       // from downstream
	egress  gmpls.InterfaceID  // the tail's add/drop port, as first recorded
	// regenerated is set while the LSP holds one of this node's regenerators.
	regenerated bool
	// routeBooked is set once all nodes downstream are known to hold the channel.
	routeBooked bool
	// announced is set once that has been said upstream, ahead of the Resv.
	announced bool

	crossConnects []gmpls.CrossConnect // those asked of the device
	operation     OperationID          // the one that is awaited
	connected     bool
	stuck         bool // a disconnect has failed

	unanswered time.Time // since when a Resv is awaited
	backoff    time.Duration
	light      [2]portLight // of in and out
	due        [timerKinds]time.Time
}

// bidirectional follows RFC 3473, section 3.
func (l *lsp) bidirectional() bool { return l.path.bidirectional }

func (l *lsp) name() string { return l.path.attribute.Name }

// directions returns how light passes the ports by which the LSP enters and leaves.
func (l *lsp) directions() (in, out Direction) {
	if l.bidirectional() {
		return Both, Both
	}
	return Incoming, Outgoing
}

// advance takes an LSP as far as the Resv and the device allow.
func (e *Engine) advance(now time.Time, l *lsp) {
	// The head end is the last to connect. Until every node has booked the
	// channel, one of them may still switch it to another client.
	if l.crossConnects == nil && (l.role != Head || l.routeBooked) {
		e.connect(l)
	}
	switch {
	case l.state == StateUp:
	case l.connected && (l.resv != nil || l.role == Tail):
		l.state = StateUp
		l.due[slowDevice], l.due[setupLimit] = time.Time{}, time.Time{}
		if l.role == Head {
			e.reportUp(now, l)
		} else {
			e.sendResv(now, l)
		}
	case l.routeBooked && l.role != Head && !l.announced && l.due[slowDevice].IsZero():
		e.arm(l, slowDevice, now.Add(e.cfg.SlowDevice))
	}
}

// sorted returns the LSPs that are not being removed, in an order that can be replayed.
func (e *Engine) sorted(keep func(*lsp) bool) []*lsp {
	all := slices.DeleteFunc(slices.Collect(maps.Values(e.lsps)), func(l *lsp) bool { return !keep(l) })
	slices.SortFunc(all, func(a, b *lsp) int { return a.id.Compare(b.id) })
	return all
}
