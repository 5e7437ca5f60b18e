package ospfte

import (
	"encoding/json"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/ospfte/wire"
)

var lan = Interface{Network: Broadcast, Priority: 1}

func TestFullWithinAFewRoundTrips(t *testing.T) {
	for second := range 2 { // as slave, then as master
		n := newNetwork(t, 2, 1).chain(Interface{})
		n.routers[1-second].start()
		n.run(700 * time.Millisecond)
		n.routers[second].start()
		n.within(5*2*hop, func() error {
			if len(n.routers[0].routes) == 0 || len(n.routers[1].routes) == 0 {
				return errNotYet
			}
			return nil
		})
		expect(t, "state", n.routers[0].Status().Neighbours[0].State, NeighbourFull)
	}
}

func TestElection(t *testing.T) {
	n := newNetwork(t, 5, 1)
	ports := n.join(lan, 0, 1, 2, 3, 4)
	ports[0].Priority, ports[3].Priority, ports[4].Priority = 5, 0, 200
	states := func(want ...InterfaceState) {
		t.Helper()
		for k, state := range want {
			if r := n.routers[k]; !r.dead {
				expect(t, "state of "+r.id.String(), r.Status().Interfaces[0].State, state)
			}
		}
	}
	for _, r := range n.routers[:4] {
		r.start()
	}
	n.converge(4 * time.Second)
	states(InterfaceDR, InterfaceDROther, InterfaceBackup, InterfaceDROther)
	expect(t, "between two others", n.routers[1].Status().Neighbours[2].State, NeighbourTwoWay)
	expect(t, "next hop", n.routers[1].routes[n.routers[3].prefix()], []NextHop{{1, ports[3].Address.Addr()}})

	n.routers[4].start() // a late router neither waits nor takes over
	n.converge(time.Second)
	states(InterfaceDR, InterfaceDROther, InterfaceBackup, InterfaceDROther, InterfaceDROther)

	n.routers[0].dead = true
	n.run(11 * time.Second)
	n.converge(time.Second)
	states(InterfaceDown, InterfaceDROther, InterfaceDR, InterfaceDROther, InterfaceBackup)
	expect(t, "the dead DR is reachable", n.routers[1].Reachable(n.routers[0].id), false)

	n.routers[0].start() // and flushes the network LSA of its former life
	n.converge(2 * time.Second)
	old := wire.LSAKey{Type: wire.LSNetwork, ID: addressID(ports[0].Address.Addr()), Router: n.routers[0].id}
	expect(t, "old network LSA", n.routers[3].holds(old), nil)
}

func TestMismatchIsNamedOnceAtBothEnds(t *testing.T) {
	key := wire.Key{Algorithm: wire.HMACSHA256, ID: 1, Secret: "sesame"}
	for _, c := range []struct {
		kind   MismatchKind
		detail string
		spoil  func(*port)
	}{
		{MismatchMTU, "9500", func(p *port) { p.MTU = 9500 }},
		{MismatchTimers, "10 s and 40 s", func(p *port) { p.Timers = RFCTimers() }},
		{MismatchArea, "0.0.0.7", func(p *port) { p.owner.config.Area = 7 }},
		{MismatchAuthentication, "key 1 is not", func(p *port) { p.Key.Secret = "barley" }},
		{MismatchAuthentication, "key id", func(p *port) { p.Key.ID = 2 }},
		{MismatchAuthentication, "none", func(p *port) { p.Key = wire.Key{} }},
		{MismatchAuthentication, "digest has", func(p *port) { p.Key.Algorithm = wire.MD5 }},
		{MismatchSubnet, "255.255.0.0", func(p *port) { p.Address = netip.PrefixFrom(p.Address.Addr(), 16) }},
		{MismatchRouterID, "our router id", func(p *port) { p.owner.config.Router-- }},
	} {
		t.Run(string(c.kind)+" "+c.detail, func(t *testing.T) {
			n := newNetwork(t, 2, 1)
			p := n.join(Interface{Network: Broadcast, Priority: 1, Key: key}, 0, 1)[1]
			goodPort, goodConfig := p.Interface, p.owner.config
			c.spoil(p)
			n.start().run(5 * time.Minute)
			for _, r := range n.routers {
				expect(t, "events", r.logged("mismatch"), 1)
				expect(t, "routes", len(r.routes), 0)
				expect(t, "kind", r.Status().Interfaces[0].Mismatches[0].Kind, c.kind)
				status, err := json.Marshal(r.Status())
				if err != nil || !strings.Contains(string(status), c.detail) || strings.Contains(string(status), key.Secret) {
					t.Fatalf("status %s, %v", status, err)
				}
				var back Status
				n.must(json.Unmarshal(status, &back))
				expect(t, "status through JSON", back, r.Status())
			}
			p.Interface, p.owner.config = goodPort, goodConfig
			p.owner.start()
			n.run(3 * time.Minute)
			n.converge(time.Second)
			expect(t, "mismatches once mended", n.routers[0].Status().Interfaces[0].Mismatches, nil)
		})
	}
}

func TestAuthenticationAcrossARestart(t *testing.T) {
	for a := wire.Simple; a <= wire.HMACSHA512; a++ {
		n := newNetwork(t, 2, 1).chain(Interface{Key: wire.Key{Algorithm: a, ID: 3, Secret: "sesame"}})
		var first gmpls.Datagram
		n.tap = func(_ *router, d gmpls.Datagram) bool {
			if first.Payload == nil {
				first = d
			}
			return true
		}
		n.start().run(5 * time.Second)
		n.routers[0].start()
		n.converge(200 * time.Millisecond)
		r := n.routers[1]
		expect(t, "failures", r.Counters().AuthenticationFailures, 0)
		if a >= wire.MD5 { // the first hello lists nobody, and would reset the adjacency
			r.Receive(n.now, first)
			expect(t, "replays refused", r.Counters().AuthenticationFailures, 1)
			expect(t, "state", r.Status().Neighbours[0].State, NeighbourFull)
		}
	}
}

func TestJunkTakesNoAdjacencyDown(t *testing.T) {
	for _, template := range []Interface{{}, lan} {
		n := newNetwork(t, 2, 1).chain(template)
		r := n.routers[0]
		r.config.Limits.Neighbours = 5
		n.start().converge(4 * time.Second)
		r.log = nil
		hellos := r.Counters().Sent.Hello
		for k := range 5000 {
			h := r.ifaces[0].hello()
			h.Router = gmpls.RouterID(1 + k)
			if k%100 == 0 {
				h.Neighbours = []gmpls.RouterID{r.id}
			}
			b, err := wire.Marshal(h)
			n.must(err)
			if k%3 == 1 {
				b = b[:n.rand.IntN(len(b))]
			}
			r.Receive(n.now, gmpls.Datagram{Interface: 1, Src: netip.AddrFrom4([4]byte{10, 0, 1, byte(3 + k%250)}), Dst: wire.AllSPFRouters(), Payload: b})
			if n.run(4 * time.Millisecond); len(r.Status().Neighbours) > 5 {
				t.Fatalf("%d neighbours", len(r.Status().Neighbours))
			}
		}
		expect(t, "changes of the real neighbour", r.logged("neighbour "+n.routers[1].id.String()+" on"), 0)
		expect(t, "malformed", r.Counters().Malformed, 1667)
		if sent := r.Counters().Sent.Hello - hellos; sent > 150 {
			t.Errorf("%d hellos in 20 s", sent)
		}
		expect(t, "limit events", r.logged("limit of 5 neighbours"), int(template.Network))
	}
}

func TestAnotherRouterTakesTheWire(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{}).start()
	n.converge(time.Second)
	r, old := n.routers[1], n.routers[1].id
	r.id, r.config.Router = 99, 99
	r.start()
	n.converge(8 * time.Second)
	expect(t, "the old neighbour is reachable", n.routers[0].Reachable(old), false)
}

func TestShutdown(t *testing.T) {
	for _, template := range []Interface{{}, lan, {Timers: RFCTimers()}} {
		n := newNetwork(t, 3, 1).chain(template).start()
		a, c := n.routers[0], n.routers[2]
		c.advertise(c.link(1, testGrid.All()))
		n.converge(time.Minute)
		n.run(time.Minute)
		c.Shutdown(n.now)
		c.flush()
		n.run(3 * hop)
		expect(t, "links and nodes left", len(a.links)+len(a.nodes), 0)
		expect(t, "route", a.routes[c.prefix()], nil)
		expect(t, "reachable", a.reachable[c.id], false)
		expect(t, "its own routes", len(c.routes), 0)
		expect(t, "its deadline", c.Deadline(), time.Time{})
		c.start()
		n.converge(time.Minute)
	}
}

func TestReconfigure(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{}).start()
	n.converge(time.Second)
	a := n.routers[0]
	n.must(a.AddInterface(n.now, Interface{ID: 1, Cost: 77}))
	n.run(100 * time.Millisecond)
	expect(t, "cost", a.Routes()[0].Cost, 77)
	expect(t, "resets", a.logged("KillNbr"), 0)
	n.must(a.AddInterface(n.now, Interface{ID: 1, Address: netip.MustParsePrefix("192.0.2.1/30")}))
	a.flush()
	n.converge(time.Second)
	expect(t, "resets", a.logged("KillNbr"), 1)
	expect(t, "route to the subnet", n.routers[1].routes[netip.MustParsePrefix("192.0.2.0/30")], []NextHop{{1, netip.MustParseAddr("192.0.2.1")}})
	a.RemoveInterface(n.now, 1)
	n.run(time.Second)
	expect(t, "interfaces and routes", len(a.Status().Interfaces)+len(a.routes), 0)
}

func TestBadInterface(t *testing.T) {
	for cause, c := range map[string]Interface{
		"no id":            {},
		"MTU of 68":        {ID: 1, MTU: 68},
		"needs an address": {ID: 1, Network: Broadcast},
		"not an IPv4":      {ID: 1, Address: netip.MustParsePrefix("2001:db8::1/64")},
		"at most 8 bytes":  {ID: 1, Key: wire.Key{Algorithm: wire.Simple, Secret: "123456789"}},
		"dead interval":    {ID: 1, Timers: Timers{Dead: time.Second}},
		"whole seconds":    {ID: 1, Timers: Timers{Hello: 1500 * time.Millisecond}},
	} {
		if err := c.Validate(); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error with %q, got %v", cause, err)
		}
	}
}

func TestSlaveLeavesAnExchangeThatTheMasterKnowsNothingOf(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{}).start()
	n.converge(time.Second)
	slave, master := n.routers[0], n.routers[1]
	n.tap = func(*router, gmpls.Datagram) bool { return false }
	master.ports[0].say(&wire.DatabaseDescription{MTU: 1500, Options: ourOptions, Flags: firstFlags, Sequence: 5})
	n.run(2 * hop)
	n.tap = nil
	expect(t, "slave", slave.Status().Neighbours[0].State, NeighbourExchange)
	expect(t, "master", slave.logged("Full to ExStart")-master.logged("Full to ExStart"), 1)
	n.converge(11 * time.Second)
}

func TestLateCopiesOfAnExchangeAreIgnored(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{})
	slave, master := n.routers[0], n.routers[1]
	var copies []gmpls.Datagram
	n.tap = func(from *router, d gmpls.Datagram) bool {
		if from == master && wire.Type(d.Payload[1]) == wire.TypeDatabaseDescription {
			copies = append(copies, d)
		}
		return true
	}
	n.start().run(40 * time.Millisecond)
	for _, d := range copies {
		slave.Receive(n.now, d)
	}
	n.converge(time.Second)
	expect(t, "copies", len(copies), 2)
	expect(t, "restarts", slave.logged("SeqNumberMismatch"), 0)
}

func TestSlaveDoesNotAnswerOneFirstPacketTwoWays(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{}).start()
	n.run(time.Second)
	n.routers[1].dead = true // the test speaks for it
	first := &wire.DatabaseDescription{Options: ourOptions, Flags: firstFlags, Sequence: 5}
	stray := &wire.DatabaseDescription{Options: ourOptions, Flags: wire.FlagMaster, Sequence: 99}
	for _, step := range []struct {
		m    *wire.DatabaseDescription
		want NeighbourState
	}{{first, NeighbourExchange}, {stray, NeighbourExStart}, {first, NeighbourExStart}, {first, NeighbourExchange}} {
		n.routers[1].ports[0].say(step.m)
		n.run(200 * time.Millisecond)
		expect(t, "state", n.routers[0].Status().Neighbours[0].State, step.want)
	}
}

func TestAPacketForAnotherAddressIsDropped(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{}).start()
	n.converge(time.Second)
	r, peer := n.routers[0], n.routers[1]
	goodbye := peer.ifaces[0].hello()
	goodbye.Router = peer.id
	b, err := wire.Marshal(goodbye)
	n.must(err)
	for _, c := range []struct {
		to   netip.Addr
		want NeighbourState
	}{
		{netip.MustParseAddr("192.0.2.1"), NeighbourFull},
		{netip.MustParseAddr("224.0.0.1"), NeighbourFull},
		{wire.AllDRouters(), NeighbourFull},
		{r.id.Addr(), NeighbourInit},
	} {
		r.Receive(n.now, gmpls.Datagram{Interface: 1, Src: peer.id.Addr(), Dst: c.to, Payload: b})
		expect(t, "state after a hello to "+c.to.String(), r.Status().Neighbours[0].State, c.want)
	}
}
