package lmp

import (
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// lightpath returns five nodes in a row, with every channel passed from left to right.
func lightpath(t failer) (*network, []*node) {
	w, n := line(t, 5)
	for _, x := range n[1:4] {
		x.feeds = map[gmpls.InterfaceID]gmpls.InterfaceID{2: 1}
	}
	return w, n
}

// shine reports channel 3 at each node, the farthest first, so that every
// ChannelStatus overtakes the darkness.
func (w *network) shine(nodes []*node, lit bool) {
	for i := range nodes {
		n := nodes[len(nodes)-1-i]
		n.do(func() { n.SetChannelLight(w.now, 1, 3, lit) })
		w.run(5 * ms)
	}
}

func TestCutIsPinnedOnOneSpan(t *testing.T) {
	for _, both := range []bool{false, true} {
		w, n := lightpath(t)
		w.shine(n[3:], false)
		w.cut(end{n[1], 2})
		want := []Direction{Transmit, Receive}
		if both {
			w.cut(end{n[2], 1})
			want = []Direction{Both, Both}
		}
		w.run(time.Minute)
		w.wantAlarms("span-fault 2/2 3/1")
		n[1].wantLinks("1>1/1[1:1]")
		n[2].wantLinks("2>4/1[2:1]")
		for i, d := range want {
			if got := n[1+i].Alarms()[0].Direction; got != d {
				t.Errorf("direction %s, want %s", got, d)
			}
		}

		w.plug(end{n[1], 2}, end{n[2], 1})
		w.plug(end{n[2], 1}, end{n[1], 2})
		w.shine(n[3:], true)
		w.run(10 * ms)
		n[1].wantLinks("1>1/1[1:1] 2>3/1[2:1]")
		w.run(time.Second)
		w.wantAlarms()
		for _, i := range []int{0, 3, 4} {
			wantCount[AlarmRaised](n[i], 0)
		}
	}
}

func TestOneChannelIsPinnedOnOneSpan(t *testing.T) {
	w, n := lightpath(t)
	w.shine(n[2:], false)
	w.run(time.Second)
	w.wantAlarms("span-fault 2/2 3/1")
	n[1].wantLinks("1>1/1[1:1] 2>3/1[2:1]")
	for _, x := range n[1:3] {
		if got := x.Alarms()[0].Channels; got != gmpls.Channels(3) {
			t.Errorf("channels %s", got)
		}
	}
	// A second fault, further up, hides the first.
	w.shine(n[1:2], false)
	w.run(time.Second)
	w.wantAlarms("span-fault 1/1 2/1")
	w.shine(n[1:], true)
	w.run(time.Second)
	w.wantAlarms()
}

func TestVerdictIsAskedForWhenNoneComes(t *testing.T) {
	w, n := line(t, 2)
	w.filter = func(from *node, _ *gmpls.Datagram, m wire.Message) bool {
		return from != n[0] || m.Type() != wire.TypeChannelStatus
	}
	w.shine(n[1:], false)
	w.run(100 * ms)
	wantCount[AlarmRaised](n[1], 0)
	w.run(200 * ms)
	wantCount[AlarmRaised](n[1], 1)
}

func TestFaultIsLearntWhenControlReturns(t *testing.T) {
	w, n := line(t, 2)
	a := n[0]
	w.filter = func(*node, *gmpls.Datagram, wire.Message) bool { return false }
	w.run(5 * time.Second)
	w.cut(end{a, 1})
	a.wantLinks("1>2/1[1:1]!")
	w.filter = nil
	w.run(9 * time.Second)
	a.wantLinks("")

	a.start() // and after a restart
	w.run(50 * ms)
	wantCount[TELinkUp](a, 0)
	if got := a.Alarms(); len(got) != 1 || got[0].Direction != Transmit {
		t.Errorf("%v", got)
	}
}

func TestOneWayCutWithControlInTheFibre(t *testing.T) {
	w, n := line(t, 2)
	a, b := n[0], n[1]
	w.filter = func(from *node, _ *gmpls.Datagram, _ wire.Message) bool { return from != a }
	w.cut(end{a, 1})
	w.run(5 * ms)
	a.wantLinks("")
	w.run(time.Minute)
	w.filter = nil
	w.plug(end{a, 1}, end{b, 1})
	w.run(50 * ms)
	a.wantLinks("1>2/1[1:1]")
	b.wantLinks("1>1/1[1:1]")
	w.wantAlarms()
}

func TestWholeLinkFailureAndActivation(t *testing.T) {
	w, n := line(t, 2)
	a, b, one := n[0], n[1], wire.Unnumbered(1)
	state := func() string { return a.Status().DataLinks[0].Transmit }
	for _, active := range []bool{true, false} {
		m := &wire.ChannelStatus{LocalLink: one, ID: b.messageID(), Channels: []wire.ChannelState{{Interface: one, Active: active, Signal: wire.SignalOK}}}
		if a.inject(b.config.Router.Addr(), marshal(t, m)); (state() == "Up/Alloc") != active {
			t.Errorf("%s with the Active bit %t", state(), active)
		}
	}
	if a.SetAllocated(w.now, 1, true); state() != "Up/Alloc" {
		t.Errorf("%s when allocated", state())
	}
	a.inject(b.config.Router.Addr(), marshal(t, &wire.ChannelStatus{LocalLink: one, ID: b.messageID()}))
	if a.wantLinks(""); state() != "Down" {
		t.Errorf("%s after the failure", state())
	}
}

// However darkness comes and goes, and whatever becomes of the messages, the
// alarm ends up on the span above the first dark node.
func TestLocalisationSettlesUnderLoss(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, n := lightpath(t)
		w.rand = rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		w.loss, w.duplication, w.jitter = 0.2, 0.2, 30*ms
		spans := [][]string{1: {"span-fault 1/1 2/1"}, {"span-fault 2/2 3/1"}, {"span-fault 3/2 4/1"}, {"span-fault 4/2 5/1"}, nil}
		var firstDark int
		for _, firstDark = range rapid.SliceOfN(rapid.IntRange(1, 5), 1, 6).Draw(t, "first dark node") {
			w.shine(n[1:firstDark], true)
			w.shine(n[firstDark:], false)
			w.run(time.Duration(rapid.IntRange(0, 400).Draw(t, "pause")) * ms)
		}
		w.run(5 * time.Second)
		w.loss = 0
		w.run(20 * time.Second)
		w.wantAlarms(spans[firstDark]...)
		if firstDark < 5 && (len(n[firstDark].Alarms()) != 1 || len(n[firstDark-1].Alarms()) != 1) {
			t.Fatalf("only one end has the alarm\n%s\n%s", n[firstDark-1].log(), n[firstDark].log())
		}
	})
}

func TestStaleReportOfADarkChannelIsCorrected(t *testing.T) {
	w, n := line(t, 2)
	a, b := n[0], n[1]
	a.inject(b.config.Router.Addr(), marshal(t, &wire.ChannelStatus{
		LocalLink: wire.Unnumbered(1), ID: b.messageID(),
		Channels: []wire.ChannelState{{Interface: channelID(b.port(1), 3), Signal: wire.SignalFail}},
	}))
	w.run(time.Second)
	wantCount[AlarmRaised](a, 1)
	w.wantAlarms()
}

func TestCutBeforeTheTransmitterKnowsThePort(t *testing.T) {
	w, a, b := pair(t, 1)
	// a hears of its Test only after b has gone dark and said so.
	var late []byte
	w.filter = func(from *node, d *gmpls.Datagram, m wire.Message) bool {
		if from == b && m.Type() == wire.TypeTestStatusSuccess {
			late = d.Payload
			return false
		}
		return from == a || m.Type() != wire.TypeLinkSummary
	}
	w.start()
	w.cut(end{a, 1})
	w.run(5 * ms)
	a.inject(b.config.Router.Addr(), late)
	w.run(50 * ms)
	a.wantLinks("")
	wantCount[AlarmRaised](a, 1)
}

func TestCutDuringAnOutageThatOneEndNoticed(t *testing.T) {
	w, n := line(t, 2)
	a, b := n[0], n[1]
	w.run(time.Second)
	b.do(func() { b.SetInterface(w.now, 101, false) })
	w.cut(end{a, 1})
	b.do(func() { b.SetInterface(w.now, 101, true) })
	w.run(20 * ms)
	wantCount[ControlChannelDown](a, 0)
	a.wantLinks("")
}

func TestStatusResponseIsNeverEmpty(t *testing.T) {
	_, n := line(t, 2)
	a, b := n[0], n[1]
	m := &wire.ChannelStatusRequest{LocalLink: wire.Unnumbered(1), ID: b.messageID(), Interfaces: []wire.ID{wire.Unnumbered(77)}}
	replies := a.inject(b.config.Router.Addr(), marshal(t, m))
	if r, ok := replies[0].(*wire.ChannelStatusResponse); !ok || len(r.Channels) == 0 {
		t.Errorf("the reply is %+v", replies[0])
	}
}
