package rsvpte_test

import (
	"testing"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// drain hands output straight to its receivers, and returns the number of events.
func (n *network) drain(at *node) (events int) {
	out := at.Flush(n.now)
	for _, op := range out.Operations {
		at.Done(n.now, op.ID, nil)
	}
	for _, d := range out.Datagrams {
		to := n.nodes[index(gmpls.RouterIDFrom(d.Dst))]
		to.Receive(n.now, d)
		events += n.drain(to)
	}
	if len(out.Operations) > 0 {
		events += n.drain(at)
	}
	return events + len(out.Events)
}

// BenchmarkFourHops sets all five nodes' work for a set-up and its teardown
// beside that of only decoding and encoding the same messages.
func BenchmarkFourHops(b *testing.B) {
	n := newRing(b, 5)
	r := rsvpte.Request{Name: "benchmark", Route: n.route(0, 4, 3)}
	n.teardown(n.establish(r).Key)
	n.run(10 * latency)
	b.Run("codec", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			for _, d := range n.sent {
				m, _ := wire.Parse(d.Payload)
				_, err := wire.Marshal(m)
				n.must(err)
			}
		}
	})
	b.Run("engines", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			key := n.setup(r)
			events := n.drain(n.nodes[0])
			n.teardown(key)
			if events += n.drain(n.nodes[0]); events != 2 {
				b.Fatalf("%d events", events)
			}
		}
	})
}
