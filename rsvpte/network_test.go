package rsvpte_test

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/node/ledger"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/rsvpte"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// tester is what *testing.T and *rapid.T have in common.
type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Each node of a ring has these ports. A link's id is its first port's plus 10.
const (
	west, east  gmpls.InterfaceID = 1, 2
	client      gmpls.InterfaceID = 100
	otherClient gmpls.InterfaceID = 101
	firstSpare  gmpls.InterfaceID = 1000

	latency = 100 * time.Microsecond
)

// grid has channels on both sides of n = 0.
var grid = gmpls.Grid{Spacing: 100 * gmpls.GHz, First: -2, Channels: 8}

var errDevice = errors.New("the mirror is stuck")

func routerID(i int) gmpls.RouterID { return gmpls.RouterID(0x0aff0001 + i) }

type node struct {
	*rsvpte.Engine
	book   *ledger.Ledger
	links  []rsvpte.Link
	events []rsvpte.Event
	// fabric is the device: cross-connects by output, and whose they are.
	fabric    map[gmpls.End]crossing
	busyUntil time.Time
	dead      bool
	restarted bool
}

type crossing struct {
	in  gmpls.End
	key rsvpte.Key
}

// network is a ring of engines under virtual time. A chain is a part of it.
type network struct {
	t          tester
	now        time.Time
	nodes      []*node
	spares     int
	limit      int
	deviceName string
	// modern nodes have Hellos and RFC 2961.
	modern bool
	// records has them report changes of recorded routes.
	records bool
	guide   rsvpte.Guide
	// border and expand are for a network of several domains.
	border func(i int) *rsvpte.Border
	expand func(i int, x rsvpte.Expansion) ([]gmpls.Hop, wire.Problem)
	// lenient lets light leak, and messages go to nodes that do not exist.
	lenient bool
	agenda  timer.Queue[*func()]
	sent    []gmpls.Datagram
	// transit returns a message's delay, or a negative one to lose it.
	transit func(from int, m wire.Message) time.Duration
	device  func(at int, op rsvpte.Operation) (time.Duration, error)
}

func newRing(t tester, size int, options ...func(*network)) *network {
	n := &network{
		t: t, now: time.Unix(1e9, 0), spares: 4,
		border:  func(int) *rsvpte.Border { return nil },
		transit: func(int, wire.Message) time.Duration { return latency },
		device:  func(int, rsvpte.Operation) (time.Duration, error) { return 0, nil },
	}
	for _, o := range options {
		o(n)
	}
	for i := range size {
		link := func(port, remote gmpls.InterfaceID, to int) rsvpte.Link {
			return rsvpte.Link{
				ID: port + 10, Remote: gmpls.LinkID{Router: routerID(to % size), Interface: remote + 10},
				Components: []rsvpte.Component{{Port: port, RemotePort: remote}},
			}
		}
		n.nodes = append(n.nodes, &node{fabric: map[gmpls.End]crossing{}, links: []rsvpte.Link{link(west, east, i+size-1), link(east, west, i+1)}})
		n.boot(i)
		n.discover(i)
	}
	return n
}

// boot gives a node a new engine and an empty ledger. Its device is untouched.
func (n *network) boot(i int) {
	var err error
	at := n.nodes[i]
	at.book, err = ledger.New(ledger.Config{Grid: grid, Clients: []gmpls.InterfaceID{client, otherClient}, FirstSpare: firstSpare, Spares: n.spares, Regenerators: 2})
	n.must(err)
	at.Engine, err = rsvpte.New(rsvpte.Config{Router: routerID(i), Grid: grid, Resources: at.book, Guide: n.guide, Rand: rand.New(rand.NewPCG(1, uint64(i))), MaxLSPs: n.limit, Device: n.deviceName, Started: n.now, Restarted: at.restarted, ReportRecords: n.records, Plain: !n.modern, RecoveryTime: time.Minute, Border: n.border(i)})
	n.must(err)
}

func (n *network) discover(i int) {
	for _, link := range n.nodes[i].links {
		n.nodes[i].book.SetLink(link)
	}
}

func (n *network) must(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatalf("%v", err)
	}
}

// route goes east, or west for a negative number of hops. A negative channel is no label.
func (n *network) route(from, hops int, channel gmpls.Channel) gmpls.Route {
	step, link := 1, east+10
	if hops < 0 {
		step, link, hops = len(n.nodes)-1, west+10, -hops
	}
	var r gmpls.Route
	for range hops {
		hop := gmpls.Hop{Link: gmpls.LinkID{Router: routerID(from), Interface: link}}
		if channel >= 0 {
			hop.Label = grid.Label(channel)
		}
		r.Hops, from = append(r.Hops, hop), (from+step)%len(n.nodes)
	}
	r.To = routerID(from)
	return r
}

func index(r gmpls.RouterID) int { return int(r - routerID(0)) }

func (n *network) setup(r rsvpte.Request) rsvpte.Key {
	n.t.Helper()
	key, err := n.nodes[index(r.Route.Hops[0].Link.Router)].Setup(n.now, r)
	n.must(err)
	return key
}

func (n *network) establish(r rsvpte.Request) rsvpte.Up {
	n.t.Helper()
	key := n.setup(r)
	n.run(time.Second)
	return event[rsvpte.Up](n, key)
}

func (n *network) teardown(key rsvpte.Key) { n.nodes[index(key.Head)].Teardown(n.now, key) }

// light cuts or mends the fibres east of a node.
func (n *network) light(i int, lit bool) {
	for port, at := range map[gmpls.InterfaceID]*node{east: n.nodes[i], west: n.nodes[(i+1)%len(n.nodes)]} {
		if setDark(at.book, port, !lit); lit {
			at.PortRestored(n.now, port)
		} else {
			at.PortFailed(n.now, port)
		}
	}
}

func (n *network) at(when time.Time, do func()) { n.agenda.Set(&do, when) }

func (n *network) run(d time.Duration) {
	for end := n.now.Add(d); ; {
		next := end
		for i, at := range n.nodes {
			if !at.dead {
				at.Tick(n.now)
				n.flush(i)
				next = timer.Earliest(next, at.Deadline())
			}
		}
		if do, ok := n.agenda.Pop(n.now); ok {
			(*do)()
		} else if n.now.Equal(end) {
			return
		} else {
			n.now = timer.Earliest(next, n.agenda.Next())
		}
	}
}

func (n *network) flush(i int) {
	at := n.nodes[i]
	out := at.Flush(n.now)
	at.events = append(at.events, out.Events...)
	for _, d := range out.Datagrams {
		m, err := wire.Parse(d.Payload)
		n.must(err)
		if m.Type() == wire.TypeHello && !n.modern || n.lenient && uint(index(gmpls.RouterIDFrom(d.Dst))) >= uint(len(n.nodes)) {
			continue
		}
		if n.sent = append(n.sent, d); n.lenient && len(n.sent) > 20_000 {
			n.t.Fatalf("messages breed: node %d sends %s a %T%+v", i, d.Dst, m, m)
		}
		if delay, to := n.transit(i, m), n.nodes[index(gmpls.RouterIDFrom(d.Dst))]; delay >= 0 {
			n.at(n.now.Add(delay), func() {
				if !to.dead {
					to.Receive(n.now, d)
				}
			})
		}
	}
	for _, x := range out.Expansions {
		n.at(n.now.Add(latency), func() {
			hops, problem := n.expand(i, x)
			at.Expanded(n.now, x.ID, hops, problem)
		})
	}
	for _, op := range out.Operations {
		took, err := n.device(i, op)
		if at.busyUntil.Before(n.now) {
			at.busyUntil = n.now
		}
		at.busyUntil = at.busyUntil.Add(took)
		n.at(at.busyUntil, func() {
			n.apply(at, op, err)
			at.Done(n.now, op.ID, err)
		})
	}
}

// apply does an operation, or only its first cross-connect if it fails.
func (n *network) apply(at *node, op rsvpte.Operation, err error) {
	for i, x := range op.CrossConnects {
		if old, ok := at.fabric[x.Out]; ok && old.key != op.Key && !n.lenient {
			n.t.Fatalf("%s for %s meets the cross-connect of %s at %s", op.Action, op.Key, old.key, x.Out)
		}
		switch {
		case err != nil && i > 0:
		case op.Action == rsvpte.Connect:
			at.fabric[x.Out] = crossing{x.In, op.Key}
		case at.fabric[x.Out].in == x.In:
			delete(at.fabric, x.Out)
		}
	}
	for i, at := range n.nodes {
		for out := range at.fabric {
			if out.Whole() && !n.lenient {
				n.source(i, out.Port)
			}
		}
	}
}

// source follows the light at a drop port back to an add port, and fails the
// test if it gets there through the cross-connects of two LSPs.
func (n *network) source(i int, port gmpls.InterfaceID) (from gmpls.LinkID, lit bool) {
	out, keys := gmpls.End{Port: port}, map[rsvpte.Key]bool{}
	for range 2 * len(n.nodes) {
		x, ok := n.nodes[i].fabric[out]
		if !ok {
			break
		}
		if keys[x.key] = true; x.in.Whole() {
			if len(keys) > 1 {
				n.t.Fatalf("light leaks between %v", slices.Collect(maps.Keys(keys)))
			}
			return gmpls.LinkID{Router: routerID(i), Interface: x.in.Port}, true
		}
		link, _ := n.nodes[i].book.LinkAt(x.in.Port)
		for _, c := range link.Components {
			if c.Port == x.in.Port {
				i, out = index(link.Remote.Router), gmpls.End{Port: c.RemotePort, Slot: x.in.Slot}
			}
		}
	}
	return from, false
}

// flows fails the test unless light passes an LSP forwards, and backwards as said.
func (n *network) flows(up rsvpte.Up, backwards bool) {
	n.t.Helper()
	if from, _ := n.source(index(up.Key.Tail), up.EgressPort); from != (gmpls.LinkID{Router: up.Key.Head, Interface: up.IngressPort}) {
		n.t.Fatalf("%s: the egress port has light from %s", up, from)
	}
	from, _ := n.source(index(up.Key.Head), up.IngressPort)
	if (from == gmpls.LinkID{Router: up.Key.Tail, Interface: up.EgressPort}) != backwards {
		n.t.Fatalf("%s: the ingress port has light from %s", up, from)
	}
}

// clean fails the test if any node holds anything.
func (n *network) clean() {
	n.t.Helper()
	for i, at := range n.nodes {
		if !at.dead && (len(at.LSPs())+len(at.book.Bookings())+len(at.fabric) > 0 || at.book.Regenerators().Free != 2) {
			n.t.Fatalf("node %d keeps %+v, %v and %v", i, at.LSPs(), at.book.Bookings(), at.fabric)
		}
	}
	n.run(5 * time.Minute) // for the Hellos to stop
	for i, at := range n.nodes {
		if !at.dead && !at.Deadline().IsZero() {
			n.t.Fatalf("node %d keeps the deadline %s", i, at.Deadline())
		}
	}
}

func keyOf(e rsvpte.Event) rsvpte.Key {
	switch e := e.(type) {
	case rsvpte.Up:
		return e.Key
	case rsvpte.Failed:
		return e.Key
	case rsvpte.Down:
		return e.Key
	case rsvpte.Impaired:
		return e.Key
	case rsvpte.Restored:
		return e.Key
	case rsvpte.Confirmed:
		return e.Key
	case rsvpte.Recorded:
		return e.Key
	case rsvpte.Deselected:
		return e.Key
	}
	return e.(rsvpte.Removed).Key
}

func events[E rsvpte.Event](n *network, key rsvpte.Key) []E {
	var found []E
	for _, e := range n.nodes[index(key.Head)].events {
		if typed, ok := e.(E); ok && keyOf(e) == key {
			found = append(found, typed)
		}
	}
	return found
}

// event returns an LSP's one event of a type.
func event[E rsvpte.Event](n *network, key rsvpte.Key) E {
	n.t.Helper()
	found := events[E](n, key)
	if len(found) != 1 {
		n.t.Fatalf("want one %T, got %v", *new(E), events[rsvpte.Event](n, key))
	}
	return found[0]
}

// lose drops the next count messages of a type from a node.
func (n *network) lose(from int, t wire.Type, count int) {
	before := n.transit
	n.transit = func(i int, m wire.Message) time.Duration {
		if i == from && m.Type() == t && count > 0 {
			count--
			return -1
		}
		return before(i, m)
	}
}

func equal[T comparable](t tester, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

// setDark marks the component at a port as dark, or as lit again.
func setDark(book *ledger.Ledger, port gmpls.InterfaceID, dark bool) {
	if link, ok := book.LinkAt(port); ok {
		link.Components = slices.Clone(link.Components)
		link.Components[slices.IndexFunc(link.Components, func(c rsvpte.Component) bool { return c.Port == port })].Dark = dark
		book.SetLink(link)
	}
}
