package ospfte

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/ospfte/wire"
)

const hop = 100 * time.Microsecond

var testGrid = gmpls.CentredGrid(0, 80)

type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

// network runs engines under virtual time.
type network struct {
	t        tester
	now      time.Time
	rand     *rand.Rand
	routers  []*router
	segments int
	flights  timer.Queue[*flight]
	// chaos is the chance of each of loss, duplication and reordering.
	chaos float64
	// tap sees every packet sent, and drops it by returning false.
	tap func(from *router, d gmpls.Datagram) bool
}

type flight struct {
	to *router
	d  gmpls.Datagram
}

// router is an engine, its wiring, and the fold of its events.
type router struct {
	*Engine
	net    *network
	id     gmpls.RouterID
	config Config
	ports  []*port
	dead   bool

	log       []Event
	links     map[Key]gmpls.TELink
	nodes     map[Key]gmpls.TENode
	routes    map[netip.Prefix][]NextHop
	reachable map[gmpls.RouterID]bool
}

type port struct {
	Interface
	owner *router
	peers []*port
}

func newNetwork(t tester, routers int, seed uint64) *network {
	n := &network{t: t, now: time.Unix(1_800_000_000, 0), rand: rand.New(rand.NewPCG(seed, 1))}
	for k := range routers {
		id := gmpls.RouterID(0x0aff0001 + k)
		n.routers = append(n.routers, &router{net: n, id: id, config: Config{Router: id, Grid: testGrid}, dead: true})
	}
	return n
}

// join wires routers together. A broadcast segment gets addresses.
func (n *network) join(template Interface, members ...int) []*port {
	n.segments++
	var ports []*port
	for k, m := range members {
		r := n.routers[m]
		p := &port{Interface: template, owner: r}
		p.ID = gmpls.InterfaceID(len(r.ports) + 1)
		if template.Network == Broadcast {
			p.Address = netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 0, byte(n.segments), byte(k + 1)}), 24)
		}
		r.ports, ports = append(r.ports, p), append(ports, p)
	}
	for _, p := range ports {
		p.peers = ports
	}
	return ports
}

func (n *network) chain(template Interface) *network {
	for k := 1; k < len(n.routers); k++ {
		n.join(template, k-1, k)
	}
	return n
}

func (n *network) must(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatalf("%v", err)
	}
}

// start gives the router a new engine, as after a crash.
func (r *router) start() {
	var err error
	r.Engine, err = New(r.config)
	r.net.must(err)
	r.dead, r.log = false, nil
	r.links, r.nodes = map[Key]gmpls.TELink{}, map[Key]gmpls.TENode{}
	r.routes, r.reachable = map[netip.Prefix][]NextHop{}, map[gmpls.RouterID]bool{}
	for _, p := range r.ports {
		r.net.must(r.AddInterface(r.net.now, p.Interface))
		r.SetInterfaceUp(r.net.now, p.ID, true)
	}
	r.flush()
}

func (n *network) start() *network {
	for _, r := range n.routers {
		r.start()
	}
	return n
}

func (r *router) link(id gmpls.InterfaceID, free gmpls.ChannelSet) gmpls.TELink {
	return gmpls.TELink{
		Local: gmpls.LinkID{Router: r.id, Interface: id}, Remote: gmpls.LinkID{Router: r.id + 1, Interface: 9},
		Metric: 35, Switching: gmpls.SwitchingWSON, Encoding: gmpls.EncodingLambda, Free: free,
	}
}

func (r *router) advertise(l gmpls.TELink) {
	r.net.must(r.Advertise(r.net.now, l))
	r.flush()
}

func (r *router) prefix() netip.Prefix { return netip.PrefixFrom(r.id.Addr(), 32) }

func (r *router) flush() {
	out := r.Flush(r.net.now)
	for _, event := range out.Events {
		r.fold(event)
	}
	for _, d := range out.Datagrams {
		if r.net.tap == nil || r.net.tap(r, d) {
			r.net.carry(r.ports[d.Interface-1], d)
		}
	}
}

func (r *router) fold(event Event) {
	switch e := event.(type) {
	case LinkUpdated:
		r.links[e.Key] = e.Link
	case LinkRemoved:
		if !reflect.DeepEqual(r.links[e.Key], e.Link) {
			r.net.t.Fatalf("%s, but its last value was %v", e, r.links[e.Key])
		}
		delete(r.links, e.Key)
	case NodeUpdated:
		r.nodes[e.Key] = e.Node
	case NodeRemoved:
		delete(r.nodes, e.Key)
	case RouteUpdated:
		r.routes[e.Route.Prefix] = e.Route.NextHops
	case RouteRemoved:
		delete(r.routes, e.Prefix)
	case ReachabilityChanged:
		r.reachable[e.Router] = e.Reachable
	}
	if len(r.log) < 20_000 && len(r.net.routers) < 20 {
		r.log = append(r.log, event)
	}
}

// logged counts the events whose text holds a phrase.
func (r *router) logged(phrase string) (count int) {
	for _, e := range r.log {
		if strings.Contains(e.String(), phrase) {
			count++
		}
	}
	return count
}

func (n *network) carry(from *port, d gmpls.Datagram) {
	for _, p := range from.peers {
		if p == from || !d.Dst.IsMulticast() && d.Dst != p.Address.Addr() || n.rand.Float64() < n.chaos {
			continue
		}
		d.Interface = p.ID
		for again := true; again; again = n.rand.Float64() < n.chaos {
			delay := hop
			if n.rand.Float64() < n.chaos {
				delay += time.Duration(n.rand.Int64N(int64(50 * time.Millisecond)))
			}
			n.flights.Set(&flight{p.owner, d}, n.now.Add(delay))
		}
	}
}

// until runs until check passes, and returns how long that took, or check's
// last complaint at the limit.
func (n *network) until(limit time.Duration, check func() error) (time.Duration, error) {
	start := n.now
	for {
		err := check()
		if err == nil {
			return n.now.Sub(start), nil
		}
		next := n.flights.Next()
		for _, r := range n.routers {
			if !r.dead {
				next = timer.Earliest(next, r.Deadline())
			}
		}
		if next.IsZero() || next.After(start.Add(limit)) {
			n.now = start.Add(limit)
			return limit, err
		}
		n.now = later(n.now, next)
		for f, ok := n.flights.Pop(n.now); ok; f, ok = n.flights.Pop(n.now) {
			if !f.to.dead {
				f.to.Receive(n.now, f.d)
			}
		}
		for _, r := range n.routers {
			if !r.dead {
				r.Tick(n.now)
				r.flush()
			}
		}
	}
}

var errNotYet = fmt.Errorf("not yet")

func (n *network) run(d time.Duration) { _, _ = n.until(d, func() error { return errNotYet }) }

func (n *network) within(limit time.Duration, check func() error) time.Duration {
	n.t.Helper()
	took, err := n.until(limit, check)
	if err != nil {
		n.t.Fatalf("after %s: %v", limit, err)
	}
	return took
}

func (n *network) converge(limit time.Duration) time.Duration {
	n.t.Helper()
	return n.within(limit, n.converged)
}

// converged passes when the live routers have one database and one TED, reach
// each other, and owe each other nothing.
func (n *network) converged() error {
	live := slices.DeleteFunc(slices.Clone(n.routers), func(r *router) bool { return r.dead })
	for _, r := range live {
		if !r.Synchronised() || len(r.db.maxAged) > 0 {
			return fmt.Errorf("%s is not synchronised: %+v", r.id, r.Status().Neighbours)
		}
		for _, nb := range r.Status().Neighbours {
			if nb.Unacknowledged > 0 {
				return fmt.Errorf("%s awaits acknowledgements from %s", r.id, nb.Router)
			}
		}
		for _, o := range live {
			if o != r && (!r.Reachable(o.id) || !r.reachable[o.id] || r.routes[o.prefix()] == nil) {
				return fmt.Errorf("%s does not reach %s", r.id, o.id)
			}
		}
	}
	want := live[0].instances()
	for _, r := range live[1:] {
		if got := r.instances(); !slices.Equal(got, want) {
			only := func(a, b []LSAStatus) []LSAStatus {
				return slices.DeleteFunc(slices.Clone(a), func(l LSAStatus) bool { return slices.Contains(b, l) })
			}
			return fmt.Errorf("only %s has %v, only %s has %v", r.id, only(got, want), live[0].id, only(want, got))
		}
		if !reflect.DeepEqual(r.links, live[0].links) || !reflect.DeepEqual(r.nodes, live[0].nodes) {
			n.t.Fatalf("%s and %s have one database and two TEDs", r.id, live[0].id)
		}
	}
	return nil
}

func (r *router) instances() []LSAStatus {
	list := slices.DeleteFunc(r.Database(r.net.now), func(l LSAStatus) bool { return l.Interface != 0 })
	for k := range list {
		list[k].AgeSeconds = 0
	}
	return list
}

func (r *router) holds(k wire.LSAKey) *entry {
	for key, en := range r.db.entries {
		if key.LSAKey == k {
			return en
		}
	}
	return nil
}

// say sends a packet in a port's name, as a router of another make might.
func (p *port) say(m wire.Message) {
	r := p.owner
	m.Common().Router = r.id
	b, err := p.Key.Sign(m, uint32(r.net.now.Unix()))
	r.net.must(err)
	r.net.carry(p, gmpls.Datagram{Src: r.iface(p.ID).addr, Dst: wire.AllSPFRouters(), Payload: b})
}

func sealed(k wire.LSAKey, sequence wire.Sequence, body []byte) wire.LSA {
	l := wire.LSA{LSAHeader: wire.LSAHeader{LSAKey: k, Sequence: sequence, Age: 1}, Body: body}
	l.Seal()
	return l
}

func update(lsas ...wire.LSA) *wire.LinkStateUpdate { return &wire.LinkStateUpdate{LSAs: lsas} }

func expect[T any](t tester, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}
