package rsvpte_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/node/ledger"
	"github.com/lightloom/lightloom/rsvpte"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// lastTo returns the objects of the latest message of a type that a node was sent.
func (n *network) lastTo(i int, t wire.Type) (objects []wire.Object) {
	for _, d := range n.sent {
		if m, _ := wire.Parse(d.Payload); m.Type() == t && d.Dst == routerID(i).Addr() {
			objects = m.Contents().Objects
		}
	}
	return objects
}

func count(messages []wire.Message, t wire.Type) (n int) {
	for _, m := range messages {
		if m.Type() == t {
			n++
		}
	}
	return n
}

func TestChangesGoOnAtOnce(t *testing.T) {
	elsewhere := wire.RecordRoute{wire.Prefix{Address: routerID(7), Bits: 32}}
	exit := wire.Unnumbered{Link: gmpls.LinkID{Router: routerID(1), Interface: 12}}
	for name, c := range map[string]struct {
		kind   wire.Type
		object wire.Object
	}{
		"TSPEC":       {wire.TypePath, wire.SenderTSpec{Rate: 1}},
		"ADSPEC":      {wire.TypePath, wire.Unknown{Class: wire.ClassAdSpec, CType: 2, Data: make([]byte, 4)}},
		"ERO":         {wire.TypePath, wire.ExplicitRoute{exit, wire.Unnumbered{Link: gmpls.LinkID{Router: routerID(2), Interface: client}}}},
		"RRO in Path": {wire.TypePath, elsewhere},
		"FLOWSPEC":    {wire.TypeResv, wire.FlowSpec{Rate: 1}},
		"RRO in Resv": {wire.TypeResv, elsewhere},
	} {
		t.Run(name, func(t *testing.T) {
			n := newRing(t, 3)
			n.establish(rsvpte.Request{Route: n.route(0, 2, 0)})
			objects := n.lastTo(1, c.kind)
			onward := func() int {
				if c.kind == wire.TypePath {
					return count(n.inject(path(objects)), c.kind)
				}
				return count(n.inject(wire.Resv{Body: wire.Body{Objects: objects}}), c.kind)
			}
			equal(t, "messages for a refresh", onward(), 0)
			if class, _ := wire.Kind(c.object); class == wire.ClassFlowSpec { // it comes before its filter
				objects = append([]wire.Object{c.object}, without(objects, class)...)
			} else {
				objects = with(objects, c.object)
			}
			equal(t, "messages for a change", onward(), 1)
			equal(t, "messages for its refresh", onward(), 0)
		})
	}
}

func TestRequestForConfirmationIsForwardedOnce(t *testing.T) {
	n := newRing(t, 3)
	n.establish(rsvpte.Request{Route: n.route(0, 2, 0)})
	objects := with(n.lastTo(1, wire.TypeResv), wire.ResvConfirm{Receiver: routerID(2)})
	equal(t, "Resvs at once", count(n.inject(wire.Resv{Body: wire.Body{Objects: objects}}), wire.TypeResv), 1)
	n.nodes[2].dead = true // lest its own refresh take the request back
	n.run(2 * time.Minute)
	equal(t, "ResvConfs", n.nodes[0].Counters().Sent.ResvConf, 1)
}

func TestRefreshWithAnotherRateIsAdmittedAgain(t *testing.T) {
	const gigabit = 125e6 // in bytes a second
	for _, c := range []struct {
		rate     float64
		refusals int
		reserved gmpls.Bandwidth
	}{{2 * gigabit, 0, 2}, {5 * gigabit, 0, 5}, {11 * gigabit, 1, 0}, {math.NaN(), 1, 2}, {math.Inf(1), 1, 2}, {-1, 1, 2}} {
		n := newRing(t, 2)
		for i, at := range n.nodes {
			var err error
			at.book, err = ledger.New(ledger.Config{Grid: rsvpte.PacketGrid(), FirstSpare: firstSpare, Spares: 1})
			n.must(err)
			at.Engine, err = rsvpte.New(rsvpte.Config{Router: routerID(i), Grid: grid, Resources: at.book, Rand: rand.New(rand.NewPCG(1, 2)), Plain: true, Packets: true})
			n.must(err)
			for _, link := range at.links {
				link.Components[0].Capacity = 10 * gmpls.Gbps
			}
			n.discover(i)
		}
		n.lenient = true
		n.establish(rsvpte.Request{Route: n.route(0, 1, -1), Bandwidth: 2 * gmpls.Gbps})
		before := n.nodes[1].Counters().Sent.PathErr
		n.inject(path(with(n.lastTo(1, wire.TypePath), wire.SenderTSpec{Rate: float32(c.rate)})))
		n.nodes[0].dead = true // lest it ask for its own rate again
		n.run(time.Second)
		equal(t, "refusals", int(n.nodes[1].Counters().Sent.PathErr-before), c.refusals)
		equal(t, "reserved", n.nodes[1].Reserved(west), c.reserved*gmpls.Gbps)
	}
}

func TestANewRecordIsReportedOnlyOnRequest(t *testing.T) {
	for asked, reports := range map[bool]int{false: 0, true: 1} {
		n := newRing(t, 3, func(n *network) { n.records = asked })
		up := n.establish(rsvpte.Request{Route: n.route(1, -1, 1)})
		n.run(2 * time.Minute) // refreshes are no news
		resv := wire.Resv{Body: wire.Body{Objects: n.lastTo(1, wire.TypeResv)}}
		record, _ := wire.Find[wire.RecordRoute](resv)
		resv.Objects = with(resv.Objects, append(wire.RecordRoute{wire.Prefix{Address: routerID(2), Bits: 32}}, record...))
		n.inject(resv)
		n.inject(resv)
		equal(t, "reports", len(events[rsvpte.Recorded](n, up.Key)), reports)
	}
}
