package ospfte

import (
	"crypto/sha256"
	"fmt"
	"net/netip"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/ospfte/wire"
)

func TestConvergesUnderChaos(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(2, 6).Draw(t, "routers")
		n := newNetwork(t, size, rapid.Uint64().Draw(t, "seed"))
		template := Interface{MTU: 576, Timers: rapid.SampledFrom([]Timers{{}, {}, RFCTimers()}).Draw(t, "timers")}
		if rapid.Bool().Draw(t, "broadcast") {
			shared := template
			shared.Network, shared.Priority = Broadcast, 1
			n.join(shared, []int{0, 1, 2, 3, 4, 5}[:size]...)
		} else {
			n.chain(template)
		}
		for range rapid.IntRange(0, 2).Draw(t, "more links") {
			n.join(template, n.rand.Perm(size)[:2]...)
		}
		n.chaos = 0.2
		n.start()
		want := map[Key]gmpls.TELink{}
		for range rapid.IntRange(1, 80).Draw(t, "steps") {
			r, id := n.routers[n.rand.IntN(size)], gmpls.InterfaceID(1+n.rand.IntN(8))
			switch dice := n.rand.IntN(20); {
			case dice == 0:
				for key := range want {
					if key.Router == r.id {
						delete(want, key)
					}
				}
				r.start()
			case dice < 5:
				r.Withdraw(n.now, id)
				delete(want, Key{r.id, uint32(id)})
			default:
				l := r.link(id, gmpls.FirstChannels(n.rand.IntN(80)))
				r.advertise(l)
				want[Key{r.id, uint32(id)}] = l
			}
			n.run(time.Duration(n.rand.Int64N(int64(n.routers[0].ifaces[0].Timers.Retransmit))))
		}
		n.converge(15 * time.Minute)
		expect(t, "TED", n.routers[0].links, want)
	})
}

func TestARunReplays(t *testing.T) {
	run := func() string {
		n := newNetwork(t, 5, 7).chain(Interface{})
		n.join(lan, 0, 2, 4)
		sum := sha256.New()
		n.chaos, n.tap = 0.2, func(_ *router, d gmpls.Datagram) bool {
			fmt.Fprint(sum, n.now, d)
			return true
		}
		for _, r := range n.start().routers {
			r.advertise(r.link(1, testGrid.All()))
		}
		n.routers[1].dead = true
		n.run(65 * time.Minute)
		fmt.Fprint(sum, n.routers[0].log)
		return string(sum.Sum(nil))
	}
	if first, second := run(), run(); first != second {
		t.Fatal("two runs from one seed differ")
	}
}

func TestASeriesOfChangesArrivesInTime(t *testing.T) {
	n := newNetwork(t, 14, 1).chain(Interface{}).start()
	n.run(time.Second)
	first, last := n.routers[0], n.routers[13]
	before := first.Counters().Retransmitted
	for k := range 300 {
		l := first.link(1, gmpls.Channels(gmpls.Channel(k%80)))
		first.advertise(l)
		n.within(20*time.Millisecond, func() error {
			if last.links[Key{first.id, 1}].Free != l.Free {
				return fmt.Errorf("change %d has not arrived", k)
			}
			return nil
		})
	}
	n.converge(time.Second)
	expect(t, "retransmissions", first.Counters().Retransmitted, before)
}

func TestChurnBacksOff(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{}).start()
	n.converge(time.Second)
	r := n.routers[0]
	var before Counters
	for k := range 40_000 {
		if k == 39_000 {
			before = r.Counters()
		}
		r.advertise(r.link(1, gmpls.Channels(gmpls.Channel(k%79))))
		n.run(time.Millisecond)
	}
	if got := r.Counters().Originated - before.Originated; got < 20 || got > 30 {
		t.Errorf("%d LSAs in the last second, want 20 to 30", got)
	}
	n.converge(time.Second)
	expect(t, "SPF runs", r.Counters().SPFRuns, before.SPFRuns)
}

func TestRFCTimersHoldBackOnlyTheirInterface(t *testing.T) {
	n := newNetwork(t, 4, 1)
	n.join(Interface{}, 0, 1)
	n.join(Interface{Timers: RFCTimers()}, 1, 2)
	n.join(Interface{}, 1, 3)
	n.start().converge(time.Minute)
	a, slow, fast := n.routers[0], n.routers[2], n.routers[3]
	dropped := slow.Counters().Dropped
	for c := range gmpls.Channel(80) {
		a.advertise(a.link(1, gmpls.Channels(c)))
		n.run(100 * time.Millisecond)
		expect(t, "over fast interfaces", fast.links[Key{a.id, 1}].Free, gmpls.Channels(c))
	}
	n.converge(5 * time.Second)
	expect(t, "instances in 10 s", slow.logged("TE link"), 3)
	expect(t, "dropped for MinLSArrival", slow.Counters().Dropped, dropped)
}

func TestMinLSArrival(t *testing.T) {
	n := newNetwork(t, 2, 1)
	p := n.join(Interface{Timers: RFCTimers()}, 0, 1)[0]
	n.start().converge(time.Minute)
	key := wire.LSAKey{Type: wire.LSOpaqueArea, ID: wire.OpaqueID(200, 1), Router: 9}
	for sequence, want := range []wire.Sequence{0, 0, 2} {
		p.say(update(sealed(key, wire.Sequence(sequence), nil)))
		n.run(600 * time.Millisecond)
		expect(t, "sequence", n.routers[1].holds(key).Sequence, want)
	}
}

func TestANewerInstanceIsSentBackOnceInMinLSArrival(t *testing.T) {
	n := newNetwork(t, 2, 1)
	p := n.join(Interface{Timers: RFCTimers()}, 0, 1)[0]
	n.start().converge(time.Minute)
	n.run(time.Minute)
	r, key := n.routers[1], wire.LSAKey{Type: wire.LSOpaqueArea, ID: wire.OpaqueID(200, 1), Router: 9}
	p.say(update(sealed(key, 5, nil)))
	before := r.Counters().Sent.LinkStateUpdate
	for range 15 {
		p.say(update(sealed(key, 4, nil)))
		n.run(100 * time.Millisecond)
	}
	expect(t, "updates in 1.5 s", r.Counters().Sent.LinkStateUpdate-before, 2)
}

func TestSequenceWraps(t *testing.T) {
	n := newNetwork(t, 3, 1).chain(Interface{}).start()
	a, c := n.routers[0], n.routers[2]
	a.advertise(a.link(1, gmpls.Channels(1)))
	n.converge(time.Second)
	key := a.teKey(1).LSAKey
	n.routers[1].ports[0].say(update(sealed(key, wire.MaxSequence-1, nil)))
	n.run(time.Second)
	expect(t, "sequence", c.holds(key).Sequence, wire.MaxSequence)
	a.advertise(a.link(1, gmpls.Channels(2)))
	n.converge(3 * time.Second)
	expect(t, "sequence", c.holds(key).Sequence, wire.InitialSequence)
	expect(t, "channels", c.links[Key{a.id, 1}].Free, gmpls.Channels(2))
}

func TestRefreshAndMaxAge(t *testing.T) {
	n := newNetwork(t, 3, 1).chain(Interface{Timers: Timers{Hello: time.Minute}}).start()
	a, c := n.routers[0], n.routers[2]
	for _, r := range n.routers {
		r.advertise(r.link(1, testGrid.All()))
	}
	n.converge(time.Second)
	c.dead = true
	n.run(10 * time.Minute)
	expect(t, "links of a router that died stay", len(a.links), 3)
	expect(t, "but it is reachable", a.Reachable(c.id), false)
	a.log = nil
	wakeUps := 0
	_, _ = n.until(2*time.Hour, func() error { wakeUps++; return errNotYet })
	expect(t, "events, which a refresh must not cause", fmt.Sprint(a.log), `[TE node 10.255.0.3 "" removed TE link 10.255.0.3/1 to 10.255.0.4/9 removed]`)
	expect(t, "LSAs", a.Status().LSAs, 6)
	if wakeUps > 1200 {
		t.Errorf("%d wake-ups in two idle hours", wakeUps)
	}
}

func TestOwnOlderLSAsAfterARestart(t *testing.T) {
	n := newNetwork(t, 3, 1).chain(Interface{}).start()
	a, c := n.routers[0], n.routers[2]
	n.must(a.SetNode(n.now, gmpls.TENode{Name: "old"}))
	for k := range gmpls.Channel(9) {
		a.advertise(a.link(gmpls.InterfaceID(1+k%3), gmpls.Channels(k)))
		n.converge(time.Second)
	}
	a.start()
	changed, same := a.link(1, gmpls.Channels(70)), a.link(2, gmpls.Channels(7))
	changed.Remote = gmpls.LinkID{Router: 77, Interface: 4}
	a.advertise(changed)
	a.advertise(same)
	n.converge(time.Second)
	expect(t, "links", c.links, map[Key]gmpls.TELink{{a.id, 1}: changed, {a.id, 2}: same})
	expect(t, "node", c.nodes[Key{Router: a.id}], gmpls.TENode{Router: a.id})
	expect(t, "sequence", c.holds(a.teKey(2).LSAKey).Sequence, wire.InitialSequence+3)
}

func TestMoreLSAsThanTheMTU(t *testing.T) {
	n := newNetwork(t, 3, 1).chain(Interface{MTU: 576, Key: wire.Key{Algorithm: wire.HMACSHA512, Secret: "s"}})
	a := n.routers[0]
	a.start()
	for id := range gmpls.InterfaceID(500) {
		a.advertise(a.link(id+1, testGrid.All()))
	}
	huge := a.link(501, testGrid.All())
	huge.SRLGs = make([]gmpls.SRLG, 600)
	a.advertise(huge)
	n.tap = func(_ *router, d gmpls.Datagram) bool {
		m, err := wire.Parse(d.Payload)
		n.must(err)
		if u, ok := m.(*wire.LinkStateUpdate); len(d.Payload)+ipHeaderLen > 576 && (!ok || len(u.LSAs) > 1) {
			t.Fatalf("a %s of %d bytes", m.Type(), len(d.Payload))
		}
		return true
	}
	n.routers[1].start()
	n.routers[2].start()
	n.converge(400 * time.Millisecond)
	expect(t, "links", len(n.routers[2].links), 501)
}

func TestRetransmissionIsBounded(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{}).start()
	n.converge(time.Second)
	a := n.routers[0]
	n.tap = func(_ *router, d gmpls.Datagram) bool { return wire.Type(d.Payload[1]) == wire.TypeHello }
	for id := range gmpls.InterfaceID(2000) {
		a.advertise(a.link(id+1, testGrid.All()))
	}
	before := a.Counters().Sent.LinkStateUpdate
	n.run(time.Minute)
	if sent := a.Counters().Sent.LinkStateUpdate - before; sent > 600 {
		t.Errorf("%d updates in a minute to a neighbour that acknowledges none", sent)
	}
	n.tap = nil
	n.converge(15 * time.Second)
}

func TestOtherLSAsKeepToTheirScope(t *testing.T) {
	n := newNetwork(t, 4, 1).chain(Interface{})
	for _, r := range n.routers[:3] {
		r.start()
	}
	n.converge(time.Second)
	reach := map[wire.LSType]int{3: 3, 4: 3, 5: 3, 9: 1, 10: 3, 11: 3, 7: 0, 42: 0}
	lsa := func(kind wire.LSType) wire.LSA {
		return sealed(wire.LSAKey{Type: kind, ID: wire.OpaqueID(200, 5), Router: 9}, 1, []byte("sixteen bytes..."))
	}
	for kind := range reach {
		n.routers[0].ports[0].say(update(lsa(kind)))
	}
	n.run(time.Second)
	n.routers[3].start() // learns by database exchange
	n.run(time.Second)
	for kind, hops := range reach {
		for k := 1; k <= 3; k++ {
			en := n.routers[k].holds(lsa(kind).LSAKey)
			expect(t, fmt.Sprintf("%s at %d hops", kind, k), en != nil && en.ChecksumValid(), k <= hops)
		}
	}
	n.routers[1].SetInterfaceUp(n.now, 1, false)
	expect(t, "link-local LSA of a dead interface", n.routers[1].holds(lsa(9).LSAKey), nil)
}

func TestNoOpaqueLSAsForAPlainRouter(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{})
	a, plain := n.routers[0], n.routers[1]
	n.tap = func(from *router, d gmpls.Datagram) bool {
		m, err := wire.Parse(d.Payload)
		n.must(err)
		dd, ok := m.(*wire.DatabaseDescription)
		if ok && from == plain {
			dd.Options &^= wire.OptionOpaque
			plain.ports[0].say(dd)
		}
		return !ok || from != plain
	}
	n.start()
	a.advertise(a.link(1, testGrid.All()))
	n.run(time.Second)
	a.advertise(a.link(2, testGrid.All()))
	n.run(time.Second)
	expect(t, "LSAs", plain.Status().LSAs, 2)
	expect(t, "gateway", plain.routes[a.prefix()], []NextHop{{1, netip.MustParseAddr("10.255.0.1")}})
}

func TestDatabaseLimits(t *testing.T) {
	for _, limits := range []Limits{{LSAs: 50}, {DatabaseBytes: 5000}} {
		n := newNetwork(t, 2, 1).chain(Interface{})
		a, b := n.routers[0], n.routers[1]
		b.config.Limits = limits
		n.start()
		for id := range gmpls.InterfaceID(300) {
			a.advertise(a.link(id+1, testGrid.All()))
			if id == 150 { // half by exchange, and half by flooding
				n.run(time.Second)
			}
		}
		n.run(30 * time.Second)
		if held := b.Status().LSAs; held < 30 || held > 50 {
			t.Errorf("%d LSAs under %+v", held, limits)
		}
		expect(t, "events", b.logged("limit of"), 1)
		expect(t, "state", b.Status().Neighbours[0].State, NeighbourFull)
		expect(t, "reachable", b.Reachable(a.id), true)
		expect(t, "unacknowledged", a.Status().Neighbours[0].Unacknowledged, 0)
	}
}

// BenchmarkStart brings up 200 routers together. The baseline, in the same run,
// is the fewest copies of LSAs that would give every router every LSA.
func BenchmarkStart(b *testing.B) {
	const size = 200
	for b.Loop() {
		n := newNetwork(b, size, 1).chain(Interface{})
		for k := range size / 2 {
			n.join(Interface{}, 2*k, (2*k+17)%size)
		}
		copies := 0
		n.tap = func(_ *router, d gmpls.Datagram) bool {
			if wire.Type(d.Payload[1]) == wire.TypeLinkStateUpdate {
				copies += int(d.Payload[26])<<8 | int(d.Payload[27])
			}
			return true
		}
		for _, r := range n.start().routers {
			for _, p := range r.ports {
				r.advertise(r.link(p.ID, testGrid.All()))
			}
		}
		n.run(time.Second)
		b.StopTimer()
		n.converge(0)
		b.ReportMetric(float64(copies)/float64(n.routers[0].Status().LSAs*(size-1)), "copies/least")
		b.ReportMetric(float64(n.routers[0].Counters().SPFRuns), "SPFs/router")
		b.StartTimer()
	}
}

// The LS checksum counts bytes modulo 255, so to it eight free channels look
// like eight that are taken.
func TestRestartWithABitmapOfTheSameChecksum(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{}).start()
	a := n.routers[0]
	for _, free := range []gmpls.ChannelSet{testGrid.All(), {}} {
		a.start()
		a.advertise(a.link(1, free))
		n.converge(time.Second)
		expect(t, "free", n.routers[1].links[Key{a.id, 1}].Free, free)
	}
}

// A restarted router flushes an LSA of its former life, and then wants it after all.
func TestAnLSAFlushedAfterARestartKeepsItsSequence(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{}).start()
	a := n.routers[0]
	for range 2 {
		a.start()
		n.converge(time.Second)
		a.advertise(a.link(1, testGrid.All()))
		n.converge(time.Second)
	}
	expect(t, "sequence", n.routers[1].holds(a.teKey(1).LSAKey).Sequence, wire.InitialSequence+1)
}

func TestAFlushedLSAThatIsDescribedAgainIsSentBack(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{}).start()
	n.converge(time.Second)
	slave, master := n.routers[0], n.routers[1].ports[0]
	n.routers[1].dead = true // the test speaks for it
	live := sealed(wire.LSAKey{Type: wire.LSOpaqueArea, ID: 1, Router: 9}, 1, nil)
	flushed := live
	flushed.Age = wire.MaxAge
	master.say(&wire.DatabaseDescription{Options: ourOptions, Flags: firstFlags, Sequence: 5})
	master.say(update(flushed))
	master.say(&wire.DatabaseDescription{Options: ourOptions, Flags: wire.FlagMaster, Sequence: 6, LSAs: []wire.LSAHeader{live.LSAHeader}})
	n.run(time.Second)
	expect(t, "on the retransmission list", slave.ifaces[0].neighbours[0].owesAck(lsaKey{LSAKey: live.LSAKey}), true)
}

func TestAnUpdateFromARoutersFormerLifeIsFlushed(t *testing.T) {
	n := newNetwork(t, 2, 1).chain(Interface{}).start()
	a := n.routers[0]
	n.run(20 * time.Millisecond)
	key := a.teKey(4).LSAKey
	a.ports[0].say(update(sealed(key, 5, nil)))
	n.run(2 * hop)
	expect(t, "sequence", n.routers[1].holds(key).Sequence, 5)
	n.converge(time.Second)
	expect(t, "LSA", n.routers[1].holds(key), nil)
}

func TestAFlushThatOvertakesItsLSA(t *testing.T) {
	n := newNetwork(t, 3, 1).chain(Interface{}).start()
	n.run(time.Second)
	a := n.routers[0]
	live := sealed(a.teKey(4).LSAKey, 1, nil)
	flushed := live
	flushed.Age = wire.MaxAge
	for _, l := range []wire.LSA{flushed, live} {
		a.ports[0].say(update(l))
		n.run(40 * time.Millisecond)
	}
	n.converge(time.Second)
	expect(t, "LSA", n.routers[2].holds(live.LSAKey), nil)
}
