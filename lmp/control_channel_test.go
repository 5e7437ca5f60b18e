package lmp

import (
	"math"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

func TestLateStarterIsFoundAtOnce(t *testing.T) {
	for late := range 2 {
		w, _, _ := pair(t, 1)
		w.nodes[1-late].start()
		w.run(time.Minute)
		w.nodes[late].start()
		w.run(20 * ms)
		w.nodes[0].wantLinks("1>2/1[1:1]")
		w.nodes[1].wantLinks("1>1/1[1:1]")
	}
}

func TestPassiveAndBroadcastInterfaces(t *testing.T) {
	w, a, b := pair(t, 1)
	a.config.Interfaces[0].Broadcast, b.config.Interfaces[0].Passive = true, true
	w.start()
	a.wantLinks("1>2/1[1:1]")
	if dst, configs := w.capture[0].Dst, b.Counters().Sent["Config"]; dst != broadcast || configs != 0 {
		t.Errorf("the first Config went to %s, and the passive end sent %d", dst, configs)
	}
}

func TestConfigNackNegotiatesHello(t *testing.T) {
	w, a, b := pair(t, 1)
	a.config.Timers = Timers{Hello: 150 * ms, HelloDead: 500 * ms, MinHello: 100 * ms}
	b.config.Timers = Timers{Hello: 20 * ms}
	w.start()
	for _, n := range w.nodes {
		if c := n.Status().ControlChannels[0]; c.State != "Up" || c.HelloMS != 150 || c.HelloDeadMS != 500 {
			t.Errorf("%+v", c)
		}
	}
	if a.Counters().Sent["ConfigNack"] == 0 {
		t.Error("no ConfigNack was sent")
	}
}

func TestNoKeepAliveAndUnknownConfig(t *testing.T) {
	w, a, b := pair(t, 0)
	a.start()
	config := &wire.Config{LocalCCID: 7, ID: 1, LocalNode: b.config.Router}
	config.Unknown = []wire.Object{{Class: wire.ClassConfig, CType: 2, Body: make([]byte, 4)}}
	replies := a.inject(b.config.Router.Addr(), marshal(t, config))
	if nack, ok := replies[0].(*wire.ConfigNack); !ok || len(nack.Unknown) != 1 {
		t.Fatalf("the reply is %+v", replies[0])
	}
	config.ID, config.Unknown, config.Hello = 2, nil, &wire.HelloConfig{}
	a.inject(b.config.Router.Addr(), marshal(t, config))
	w.run(time.Minute)
	if c := a.Status().ControlChannels[0]; c.State != "Up" || a.Counters().Sent["Hello"] != 0 {
		t.Errorf("%+v after %v", c, a.Counters().Sent)
	}
}

func TestFailoverThenDegradedThenBack(t *testing.T) {
	w, a, b := pair(t, 1)
	w.control(a, b)
	a.newPort()
	b.newPort()
	w.start()
	wantCount[ControlChannelUp](a, 2)

	w.filter = func(_ *node, d *gmpls.Datagram, _ wire.Message) bool { return d.Interface != 101 }
	w.cut(end{a, 1}) // before anybody has noticed that the first channel is dead
	w.run(50 * ms)
	a.wantLinks("")
	w.run(5 * time.Second)
	wantCount[ControlChannelDown](a, 1)
	w.plug(end{a, 1}, end{b, 1})
	w.run(50 * ms)
	a.wantLinks("1>2/1[1:1]")
	wantCount[TELinkDegraded](a, 0)

	for _, up := range []bool{false, true} {
		for _, n := range w.nodes {
			n.do(func() { n.SetInterface(w.now, 102, up) })
		}
		w.run(20 * ms)
		a.wantLinks(map[bool]string{false: "1>2/1[1:1]!", true: "1>2/1[1:1]"}[up])
	}
	wantCount[TELinkDown](a, 1)
}

func TestConfiguredPeer(t *testing.T) {
	w, n := newNetwork(t, 3)
	w.fibre(n[0], n[1])
	n[0].config.Peers = []netip.Addr{n[1].config.Router.Addr()}
	n[1].config.Peers = []netip.Addr{n[0].config.Router.Addr()}
	n[2].config.Peers = n[1].config.Peers // not listed in return
	w.start()
	n[0].wantLinks("1>2/1[1:1]")
	wantCount[ControlChannelUp](n[0], 1)
}

func TestSharedEthernet(t *testing.T) {
	for _, told := range []bool{true, false} {
		w, n := newNetwork(t, 4)
		w.control(n...)
		for i := range n {
			w.fibre(n[i], n[(i+1)%4])
			n[i].config.Interfaces[0].Shared = told
		}
		w.start()
		n[0].wantLinks("1>2/1[1:1] 2>4/2[2:2]")
		n[2].kill()
		n[2].start()
		w.run(50 * ms)
		n[2].wantLinks("1>2/2[1:2] 2>4/1[2:1]")
		w.run(time.Minute)
		for _, x := range n {
			wantCount[ControlChannelUp](x, 3)
			wantCount[ControlChannelDown](x, 0)
		}
	}
}

func TestShutdownAndReturn(t *testing.T) {
	w, n := line(t, 2)
	a, b := n[0], n[1]
	b.do(func() { b.Shutdown(w.now) })
	if b.Stopped() {
		t.Error("stopped before the neighbour answered")
	}
	w.run(5 * ms)
	a.wantLinks("1>2/1[1:1]!")
	if reason := eventsOf[ControlChannelDown](a)[0].Reason; !b.Stopped() || !b.Deadline().IsZero() || !strings.Contains(reason, "shut") {
		t.Errorf("stopped: %t, deadline %v, reason %q", b.Stopped(), b.Deadline(), reason)
	}
	w.run(time.Minute)
	b.start()
	w.run(20 * ms)
	a.wantLinks("1>2/1[1:1]")

	b.kill()
	a.do(func() { a.Shutdown(w.now) })
	w.run(5 * time.Second)
	if !a.Stopped() {
		t.Error("still waiting for a dead neighbour")
	}
}

func TestRemoveOneOfTwoChannels(t *testing.T) {
	w, a, b := pair(t, 1)
	w.control(a, b)
	w.start()
	a.do(func() { a.RemoveInterface(w.now, 101) })
	w.run(5 * ms)
	wantCount[ControlChannelDown](b, 1)
	w.run(time.Minute)
	wantCount[TELinkDegraded](b, 0)
	if got := a.Status().ControlChannels; len(got) != 1 {
		t.Errorf("%+v", got)
	}
}

func TestRestartWithdrawsNothing(t *testing.T) {
	for who := range 2 {
		w, n := line(t, 2)
		restarted, other := n[who], n[1-who]
		want := restarted.links()
		w.run(10 * time.Second)
		restarted.kill()
		w.run(time.Second)
		other.events = nil
		// The LinkSummary alone must bring the link back.
		w.filter = func(_ *node, _ *gmpls.Datagram, m wire.Message) bool { return m.Type() != wire.TypeTest }
		restarted.start()
		w.run(10 * ms)
		restarted.wantLinks(want)
		w.run(time.Minute)
		if len(other.events) != 1 || other.events[0] != Event(NeighbourRestarted{restarted.cfg.Router}) || restarted.Counters().Sent["ChannelStatusRequest"] == 0 {
			t.Errorf("the neighbour saw %v; the restarted node sent %v", other.events, restarted.Counters().Sent)
		}
		if flags := w.capture[len(w.capture)-1].Payload[2]; flags != 0 {
			t.Errorf("flags are still %#x", flags)
		}
	}
}

func TestWrapAround(t *testing.T) {
	w, n := line(t, 2)
	w.run(3 * time.Second)
	for _, x := range n {
		x.lastMessageID = math.MaxUint32 - 3
		x.channels[0].txSeq, x.channels[0].rcvSeq = math.MaxUint32-2, math.MaxUint32-3
		x.link(1).heardSummary = latest{math.MaxUint32 - 3, true}
	}
	for range 3 {
		w.cut(end{n[0], 1})
		w.run(3 * time.Second)
		n[0].wantLinks("")
		w.plug(end{n[0], 1}, end{n[1], 1})
		w.run(50 * ms)
		n[0].wantLinks("1>2/1[1:1]")
	}
	wantCount[ControlChannelDown](n[0], 0)
	if seq, id := n[0].channels[0].txSeq, n[0].lastMessageID; seq < 2 || seq > 20 || id > 100 {
		t.Errorf("TxSeqNum %d and Message_Id %d have not wrapped", seq, id)
	}
}

func TestOldMessagesAreDropped(t *testing.T) {
	w, n := line(t, 2)
	a, b := n[0], n[1]
	w.run(5 * time.Second)
	w.cut(end{a, 1})
	w.run(5 * ms)
	w.plug(end{a, 1}, end{b, 1})
	w.run(50 * ms)
	a.events = nil
	old, one := b.lastMessageID-1000, wire.Unnumbered(1)
	for _, m := range []wire.Message{
		&wire.Config{LocalCCID: 101, ID: old, LocalNode: b.config.Router, Hello: &wire.HelloConfig{}},
		&wire.Hello{LocalCCID: 101, TxSeq: 2, RcvSeq: 2},
		&wire.Hello{LocalCCID: 101, TxSeq: 0},
		&wire.LinkSummary{ID: old, Link: wire.TELink{Local: one, Remote: one}, DataLinks: []wire.DataLink{{Local: one, Remote: wire.Unnumbered(9)}}},
		&wire.ChannelStatus{LocalLink: one, ID: old, Channels: []wire.ChannelState{{Interface: one, Signal: wire.SignalFail}}},
	} {
		before := a.Counters().Dropped
		if replies := a.inject(b.config.Router.Addr(), marshal(t, m)); len(replies) > 0 || len(a.events) > 0 || a.Counters().Dropped != before+1 {
			t.Errorf("an old %s caused %v and %v", m.Type(), replies, a.events)
		}
	}
}

func TestStarvedNodeKeepsItsNeighbour(t *testing.T) {
	w, n := line(t, 2)
	a := n[0]
	w.now = w.now.Add(10 * time.Second) // neither node has run
	w.run(5 * time.Second)
	wantCount[ControlChannelDown](a, 0)
	n[1].kill()
	w.run(4 * time.Second)
	wantCount[ControlChannelDown](a, 1)
}

func TestJunkTakesNothingDownAndKeepsNobodyOut(t *testing.T) {
	w, n := newNetwork(t, 3)
	a := n[0]
	for _, b := range n[1:] {
		w.control(a, b)
		w.fibre(a, b)
	}
	a.config.MaxNeighbours = 8
	a.start()
	n[1].start()
	w.run(50 * ms)
	for i := range 5000 {
		stranger := gmpls.RouterID(w.rand.Uint32N(200<<24) + 1)
		b := marshal(t, &wire.Config{LocalCCID: 1, ID: 1, LocalNode: stranger, Hello: &wire.HelloConfig{IntervalMS: 100, DeadMS: 60000}})
		a.inject(stranger.Addr(), b[:len(b)-i%2])
		w.run(2 * ms)
		if i == 2500 {
			n[2].start()
		}
		if len(a.neighbours) > 8 {
			t.Fatalf("%d neighbours", len(a.neighbours))
		}
	}
	a.wantLinks("1>2/1[1:1] 2>3/1[2:1]")
	wantCount[ControlChannelDown](a, 0)
	w.run(2 * time.Minute)
	if got, bad := len(a.channels), a.Counters().Malformed; got != 2 || bad != 2500 {
		t.Errorf("%d channels are left, and %d messages were malformed", got, bad)
	}
}

func TestIdleCost(t *testing.T) {
	w, n := newNetwork(t, 4)
	a := n[0]
	for _, b := range n[1:] {
		w.control(a, b)
		w.fibre(a, b)
	}
	a.newPort() // lit, but leading nowhere
	a.config.Ports = append(a.config.Ports, Port{ID: 9, Dark: true})
	w.start()
	w.run(10 * time.Minute)
	a.wakeUps = 0
	w.run(10 * time.Minute)
	t.Logf("%d wake-ups in 600 s", a.wakeUps)
	if a.wakeUps > 800 {
		t.Errorf("%d wake-ups in 600 s", a.wakeUps)
	}
}

func TestStrangersWithoutKeepAliveKeepNobodyOut(t *testing.T) {
	w, n := newNetwork(t, 3)
	a := n[0]
	for _, b := range n[1:] {
		w.control(a, b)
		w.fibre(a, b)
	}
	a.config.MaxNeighbours = 4
	a.start()
	n[1].start()
	w.run(50 * ms)
	for i := range gmpls.RouterID(20) {
		stranger := 11<<24 + i
		a.inject(stranger.Addr(), marshal(t, &wire.Config{LocalCCID: 1, ID: 1, LocalNode: stranger, Hello: &wire.HelloConfig{}}))
	}
	n[2].start()
	w.run(50 * ms)
	a.wantLinks("1>2/1[1:1] 2>3/1[2:1]")
}
