package lmp

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

func TestMeshIsDiscoveredWithoutATimeOut(t *testing.T) {
	w, n := newNetwork(t, 6)
	for i, a := range n {
		for _, b := range n[i+1:] {
			w.control(a, b)
			w.fibre(a, b)
		}
	}
	for _, x := range n {
		x.start()
	}
	w.run(10 * ms) // ten one-way trips
	n[2].wantLinks("1>1/2[1:2] 2>2/2[2:2] 3>4/3[3:3] 4>5/3[4:3] 5>6/3[5:3]")
	w.run(time.Second)
	for _, x := range n {
		wantCount[TELinkUp](x, 5)
		wantCount[AlarmRaised](x, 0)
		if c := x.Counters(); c.Retransmitted != 0 {
			t.Errorf("%+v", c)
		}
	}
	t.Logf("a node of degree 5 sent %v", n[2].Counters().Sent)
}

func TestPortsAddedAndRemovedWhileRunning(t *testing.T) {
	w, a, b := pair(t, 0)
	w.start()
	w.fibre(a, b)
	for _, n := range w.nodes {
		w.run(5 * time.Minute)
		n.do(func() {
			if err := n.AddPort(w.now, Port{ID: 1}); err != nil {
				t.Fatal(err)
			}
		})
	}
	w.run(20 * ms)
	a.wantLinks("1>2/1[1:1]")
	b.do(func() { b.RemovePort(w.now, 1) })
	w.run(5 * ms)
	a.wantLinks("")
	b.wantLinks("")
}

func bundle(n *node) {
	for i := range n.config.Ports {
		n.config.Ports[i].Link = 50
	}
}

func TestBundle(t *testing.T) {
	w, a, b := pair(t, 3)
	bundle(a)
	bundle(b)
	w.start()
	a.wantLinks("50>2/50[1:1 2:2 3:3]")
	w.cut(end{a, 2})
	w.run(5 * ms)
	a.wantLinks("50>2/50[1:1 3:3]")
	w.plug(end{a, 2}, end{b, 2})
	w.run(20 * ms)
	b.wantLinks("50>1/50[1:1 2:2 3:3]")
	wantCount[TELinkDown](a, 0)
}

func TestBundleAtOneEndOnly(t *testing.T) {
	w, a, b := pair(t, 2)
	bundle(a)
	w.start()
	w.run(time.Minute)
	a.wantLinks("50>2/1[1:1]")
	b.wantLinks("1>1/50[1:1]")
	w.wantAlarms("miswired 1/2 2/2")

	bundle(b)
	b.start()
	w.run(time.Second)
	a.wantLinks("50>2/50[1:1 2:2]")
	w.wantAlarms()
}

// swap pulls out both fibres of two ports and plugs them in the other way round.
func (w *network) swap(x, y end) {
	farX, farY := w.fibres[x], w.fibres[y]
	for _, e := range []end{x, y, farX, farY} {
		w.cut(e)
	}
	w.run(time.Second)
	for _, ends := range [][2]end{{x, farY}, {farY, x}, {y, farX}, {farX, y}} {
		w.plug(ends[0], ends[1])
	}
	w.run(50 * ms)
}

func TestSwappedFibres(t *testing.T) {
	w, n := line(t, 3)
	w.swap(end{n[1], 1}, end{n[1], 2})
	n[1].wantLinks("1>3/1[1:1] 2>1/1[2:1]")
	n[0].wantLinks("1>2/2[1:2]")
	wantCount[PortMoved](n[1], 2)
	w.wantAlarms()
}

func TestSwapAgainstExpectation(t *testing.T) {
	w, a, b := pair(t, 2)
	a.config.Ports[0].Expect = end{b, 1}.linkID()
	w.start()
	w.swap(end{a, 1}, end{a, 2})
	w.run(time.Minute)
	w.wantAlarms("miswired 1/1 2/2")
	a.wantLinks("2>2/1[2:1]")
	b.wantLinks("1>1/2[1:2]")
	wantCount[TELinkUp](a, 3)
	w.swap(end{a, 1}, end{a, 2})
	w.wantAlarms()
	a.wantLinks("1>2/1[1:1] 2>2/2[2:2]")
}

func TestCrossedStrands(t *testing.T) {
	w, a, b := pair(t, 2)
	w.fibres[end{a, 1}], w.fibres[end{a, 2}] = end{b, 2}, end{b, 1}
	w.start()
	w.run(time.Minute)
	a.wantLinks("")
	b.wantLinks("")
	if got := a.Alarms(); len(got) != 2 || got[0].Detail != "10.0.0.1/1 transmits to 10.0.0.2/2 but receives from 10.0.0.2/1" {
		t.Fatalf("%v", got)
	}
	w.cut(end{a, 1})
	w.cut(end{a, 2})
	w.plug(end{a, 1}, end{b, 1})
	w.plug(end{a, 2}, end{b, 2})
	w.run(50 * ms)
	a.wantLinks("1>2/1[1:1] 2>2/2[2:2]")
	w.wantAlarms()
}

func TestGridMismatchInStrictMode(t *testing.T) {
	for _, other := range []gmpls.Grid{gmpls.CentredGrid(0, 9), gmpls.CentredGrid(50*gmpls.GHz, 8)} {
		w, a, b := pair(t, 1)
		b.config.Grid = other
		w.start()
		w.run(time.Minute)
		w.wantAlarms("grid-mismatch 1/1 2/1")
		for _, n := range w.nodes {
			wantCount[TELinkUp](n, 0)
			if d := n.Alarms()[0].Detail; !strings.Contains(d, other.String()) || !strings.Contains(d, testGrid.String()) {
				t.Errorf("%q does not name both grids", d)
			}
		}
		b.config.Grid = testGrid
		b.start()
		w.run(50 * ms)
		w.wantAlarms()
		a.wantLinks("1>2/1[1:1]")
		b.wantLinks("1>1/1[1:1]")
	}
}

func TestBandwidthIsNegotiated(t *testing.T) {
	w, a, b := pair(t, 1)
	a.config.Ports[0].Bandwidth, b.config.Ports[0].Bandwidth = 40*gmpls.Gbps, 8*gmpls.Gbps
	// The Nack alone must tell the faster end.
	w.filter = func(from *node, _ *gmpls.Datagram, m wire.Message) bool {
		return from == a || m.Type() != wire.TypeLinkSummary
	}
	w.start()
	for _, n := range w.nodes {
		if got := n.Status().TELinks[0].Components; len(got) != 1 || got[0].Bandwidth != 8*gmpls.Gbps {
			t.Errorf("%+v", got)
		}
	}
	wantCount[AlarmRaised](a, 0)
}

func TestUnverifiedPorts(t *testing.T) {
	for _, both := range []bool{true, false} {
		w, a, b := pair(t, 1)
		a.config.Ports[0] = Port{ID: 1, NoVerify: true, Expect: end{b, 1}.linkID()}
		if both {
			b.config.Ports[0] = Port{ID: 1, NoVerify: true, Expect: end{a, 1}.linkID()}
		}
		w.start()
		b.wantLinks("1>1/1[1:1]")
		w.cut(end{a, 1})
		w.run(5 * ms)
		a.wantLinks("")
		w.plug(end{a, 1}, end{b, 1})
		w.run(20 * ms)
		a.wantLinks("1>2/1[1:1]")
		b.wantLinks("1>1/1[1:1]")
		if sent := a.Counters().Sent["Test"] + b.Counters().Sent["Test"]; sent != 0 {
			t.Errorf("%d Test messages", sent)
		}
	}
}

func TestUnverifiedPortsThatDisagree(t *testing.T) {
	w, a, b := pair(t, 1)
	a.config.Ports[0] = Port{ID: 1, NoVerify: true, Expect: end{b, 1}.linkID()}
	b.config.Ports[0] = Port{ID: 1, NoVerify: true, Expect: end{a, 7}.linkID()}
	w.start()
	w.wantAlarms("miswired 1/1 2/1", "miswired 1/7 2/1")
	wantCount[TELinkUp](a, 0)
}

func TestExtendedMode(t *testing.T) {
	fibre := gmpls.Fibre{Km: 35.1, Attenuation: 0.2, PMD: 0.1}
	for _, mode := range []Mode{Extended, Strict} {
		w, a, b := pair(t, 1)
		a.config.Mode, b.config.Mode = Extended, mode
		a.config.Ports[0].Fibre, a.config.Ports[0].ControlWavelength = fibre, testGrid.Label(0)
		w.start()
		b.wantLinks("1>1/1[1:1]")
		s := b.Status()
		learnt := s.TELinks[0].Components[0].Fibre == fibre && s.DataLinks[0].RemoteControlWavelength == testGrid.Slot(0).Centre
		if learnt != (mode == Extended) || a.Status().Neighbours[0].Mode != mode {
			t.Errorf("with a %s neighbour: %+v", mode, s)
		}
	}
}

func TestFallbackWhenTheExtensionIsRefused(t *testing.T) {
	w, a, b := pair(t, 1)
	a.config.Mode = Extended
	var offers []bool
	w.filter = func(from *node, _ *gmpls.Datagram, m wire.Message) bool {
		summary, ok := m.(*wire.LinkSummary)
		if !ok || from != a {
			return true
		}
		extended := len(subobjects[wire.Extension](summary.DataLinks[0])) > 0
		if offers = append(offers, extended); extended {
			nack := marshal(t, &wire.LinkSummaryNack{Ack: summary.ID, Code: wire.SummaryInvalidDataLink})
			w.queue.Set(&task{func() { a.inject(b.config.Router.Addr(), nack) }}, w.now)
		}
		return !extended
	}
	w.start()
	a.wantLinks("1>2/1[1:1]")
	wantCount[AlarmRaised](a, 0)
	if !slices.Equal(offers, []bool{true, false}) {
		t.Errorf("extension offered: %v", offers)
	}
}

func TestVerificationThatHearsNothingFails(t *testing.T) {
	w, n := line(t, 2)
	a, from := n[0], n[1].config.Router.Addr()
	begin := &wire.BeginVerify{LocalLink: wire.Unnumbered(0), ID: 1, Offer: wire.VerifyOffer{DataLinks: 1, Transport: 1}}
	if nack, ok := a.inject(from, marshal(t, begin))[0].(*wire.BeginVerifyNack); !ok || nack.Code != wire.VerifyBadTransport {
		t.Errorf("the reply is %+v", nack)
	}
	begin.Offer.Transport = wire.TransportPayload
	b := marshal(t, begin)
	a.inject(from, b)
	w.run(3 * time.Second)
	if sent := a.Counters().Sent["TestStatusFailure"]; sent != 1 || len(a.listeners) != 0 {
		t.Errorf("%d failures, %d listeners", sent, len(a.listeners))
	}
	b[len(b)-24] = 9 // BEGIN_VERIFY's C-Type
	if nack, ok := a.inject(from, b)[0].(*wire.BeginVerifyNack); !ok || nack.Code != wire.VerifyUnknownCType {
		t.Errorf("the reply is %+v", nack)
	}
}

func TestOnlyACounterOfferIsNegotiableInANack(t *testing.T) {
	w, a, b := pair(t, 2)
	for i := range 2 {
		a.config.Ports[i].Link, a.config.Ports[i].Bandwidth = 1, 40*gmpls.Gbps
		b.config.Ports[i].Link, b.config.Ports[i].Bandwidth = 1, 8*gmpls.Gbps
	}
	b.config.Ports[1].Switching = gmpls.SwitchingPacket
	negotiable := map[gmpls.InterfaceID]bool{}
	w.filter = func(from *node, _ *gmpls.Datagram, m wire.Message) bool {
		if nack, ok := m.(*wire.LinkSummaryNack); ok && from == b {
			for _, d := range nack.DataLinks {
				negotiable[d.Local.Number()] = negotiable[d.Local.Number()] || d.Negotiable
			}
		}
		return from == a || m.Type() != wire.TypeLinkSummary
	}
	w.start()
	if refused, listed := negotiable[2]; !negotiable[1] || !listed || refused {
		t.Errorf("the N bits by port are %v", negotiable)
	}
	a.wantLinks("1>2/1[1:1]")
	w.wantAlarms("grid-mismatch 1/2 2/2")
}
