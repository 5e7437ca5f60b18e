package ospfte

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"

	"github.com/lightloom/lightloom/gmpls"
)

// Event is something that the engine's owner may act on or log.
type Event interface {
	fmt.Stringer
	event()
}

// Key names a TE link or node for as long as it is advertised: the advertising
// router and the instance of its TE LSA. A node's instance is zero.
type Key struct {
	Router   gmpls.RouterID `json:"router_id"`
	Instance uint32         `json:"instance"`
}

// Compare orders keys by router, then by instance.
func (k Key) Compare(o Key) int {
	return cmp.Or(cmp.Compare(k.Router, o.Router), cmp.Compare(k.Instance, o.Instance))
}

func (k Key) String() string { return fmt.Sprintf("%s#%d", k.Router, k.Instance) }

// LinkUpdated reports a new or changed TE link, this router's own included. It
// replaces whatever Key named before, even if the link's ends differ.
type LinkUpdated struct {
	Key  Key
	Link gmpls.TELink
}

// LinkRemoved reports that a TE link has gone. Link is its last value.
type LinkRemoved struct {
	Key  Key
	Link gmpls.TELink
}

// NodeUpdated reports all that a router now says of itself.
type NodeUpdated struct {
	Key  Key
	Node gmpls.TENode
}

// NodeRemoved reports that a router no longer describes itself. Node is its last value.
type NodeRemoved struct {
	Key  Key
	Node gmpls.TENode
}

// ReachabilityChanged reports that SPF has found or lost another router. The
// LSAs of a router that died stay for up to an hour, and should not be used
// (RFC 5250, section 3.1).
type ReachabilityChanged struct {
	Router    gmpls.RouterID
	Reachable bool
}

// NextHop is one way towards a destination. On an unnumbered interface the
// gateway is in no subnet, and has to be installed as on-link.
type NextHop struct {
	Interface gmpls.InterfaceID `json:"interface_id"`
	Gateway   netip.Addr        `json:"gateway"`
}

// Route is the set of shortest paths to a prefix that is not this router's own.
type Route struct {
	Prefix   netip.Prefix `json:"prefix"`
	Cost     uint32       `json:"cost"`
	NextHops []NextHop    `json:"next_hops"`
}

// RouteUpdated reports a new route, or one whose next hops have changed.
type RouteUpdated struct{ Route Route }

// RouteRemoved reports that a prefix can no longer be reached.
type RouteRemoved struct{ Prefix netip.Prefix }

// NeighbourChanged reports a step of the neighbour state machine.
type NeighbourChanged struct {
	Interface gmpls.InterfaceID
	Name      string // of the interface
	Router    gmpls.RouterID
	Address   netip.Addr
	From, To  NeighbourState
	// Reason starts with the RFC's name for the event.
	Reason string
}

// InterfaceChanged reports a step of the interface state machine.
type InterfaceChanged struct {
	Interface gmpls.InterfaceID
	Name      string
	From, To  InterfaceState
	Reason    string
}

// MismatchKind names a setting on which two routers must agree.
type MismatchKind string

// Kinds of mismatch.
const (
	MismatchMTU            MismatchKind = "mtu"
	MismatchTimers         MismatchKind = "timers"
	MismatchArea           MismatchKind = "area"
	MismatchAuthentication MismatchKind = "authentication"
	MismatchSubnet         MismatchKind = "subnet"
	MismatchOptions        MismatchKind = "options"
	MismatchRouterID       MismatchKind = "router-id"
	MismatchNetworkType    MismatchKind = "network-type"
)

// Mismatch reports a disagreement with another router. It is an event once,
// and stands in the interface's status until it is mended or the router falls silent.
type Mismatch struct {
	Interface gmpls.InterfaceID `json:"interface_id"`
	Name      string            `json:"interface"`
	Router    gmpls.RouterID    `json:"router_id"`
	Kind      MismatchKind      `json:"kind"`
	Detail    string            `json:"detail"`
}

// LimitReached reports, at most once a minute for each limit, that something was refused.
type LimitReached struct {
	What  string
	Limit int
}

func (LinkUpdated) event()         {}
func (LinkRemoved) event()         {}
func (NodeUpdated) event()         {}
func (NodeRemoved) event()         {}
func (ReachabilityChanged) event() {}
func (RouteUpdated) event()        {}
func (RouteRemoved) event()        {}
func (NeighbourChanged) event()    {}
func (InterfaceChanged) event()    {}
func (Mismatch) event()            {}
func (LimitReached) event()        {}

func (e LinkUpdated) String() string {
	return fmt.Sprintf("TE link %s to %s updated: metric %d, free channels %s", e.Link.Local, e.Link.Remote, e.Link.Metric, e.Link.Free)
}

func (e LinkRemoved) String() string {
	return fmt.Sprintf("TE link %s to %s removed", e.Link.Local, e.Link.Remote)
}

func (e NodeUpdated) String() string {
	return fmt.Sprintf("TE node %s %q updated", e.Node.Router, e.Node.Name)
}

func (e NodeRemoved) String() string {
	return fmt.Sprintf("TE node %s %q removed", e.Node.Router, e.Node.Name)
}

func (e ReachabilityChanged) String() string {
	if e.Reachable {
		return fmt.Sprintf("router %s is reachable", e.Router)
	}
	return fmt.Sprintf("router %s is unreachable", e.Router)
}

func (e RouteUpdated) String() string {
	hops := make([]string, len(e.Route.NextHops))
	for i, h := range e.Route.NextHops {
		hops[i] = fmt.Sprintf("%s on interface %d", h.Gateway, h.Interface)
	}
	return fmt.Sprintf("route to %s via %s", e.Route.Prefix, strings.Join(hops, " and "))
}

func (e RouteRemoved) String() string { return fmt.Sprintf("route to %s removed", e.Prefix) }

func (e NeighbourChanged) String() string {
	return fmt.Sprintf("neighbour %s on %s: %s to %s (%s)", e.Router, e.Name, e.From, e.To, e.Reason)
}

func (e InterfaceChanged) String() string {
	return fmt.Sprintf("interface %s: %s to %s (%s)", e.Name, e.From, e.To, e.Reason)
}

func (e Mismatch) String() string {
	return fmt.Sprintf("%s mismatch with %s on %s: %s", e.Kind, e.Router, e.Name, e.Detail)
}

func (e LimitReached) String() string {
	return fmt.Sprintf("the limit of %d %s is reached: more are refused", e.Limit, e.What)
}
