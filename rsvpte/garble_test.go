package rsvpte_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// eastward routes hop by hop round a ring.
type eastward struct{ cleared }

func (eastward) NextLink(h rsvpte.Heading) (gmpls.InterfaceID, bool) {
	return east + 10, h.Passable(east + 10)
}

func (eastward) Pick(from gmpls.ChannelSet) gmpls.Channel {
	c, _ := from.Lowest()
	return c
}

// FuzzGarbledRun has a ring with every kind of LSP hear its own messages again,
// with objects dropped, altered or taken from other messages. Light may then go
// astray, but no engine may crash, and all state must time out.
func FuzzGarbledRun(f *testing.F) {
	for seed := range uint64(200) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		r := rand.New(rand.NewPCG(seed, 0))
		n := newRing(t, 4, func(n *network) { n.guide, n.lenient = eastward{}, true })
		keys := []rsvpte.Key{n.pair(bridged, spare), n.nodes[1].Open(n.now, routerID(3))}
		for _, q := range []rsvpte.Request{
			{Route: n.route(1, 2, 2), Tunnel: keys[1], Recovery: backup},
			{Route: gmpls.Route{To: routerID(3)}, Loose: &rsvpte.Loose{Through: []gmpls.RouterID{routerID(2)}}},
			{Route: n.route(1, 2, 4), Unidirectional: true, Return: n.route(3, 2, 4)},
			{Route: regenerate(n.route(1, 3, 5), 1, 6)},
		} {
			key, err := n.nodes[1].Setup(n.now, q)
			n.must(err)
			keys = append(keys, key)
		}
		n.run(time.Duration(r.IntN(12)) * latency)
		n.nodes[0].Release(n.now, keys[0], rsvpte.Leg(r.IntN(3)))
		n.light(r.IntN(4), r.IntN(2) == 0)
		for range 30 {
			n.run(time.Duration(r.IntN(4)) * latency)
			d := n.sent[r.IntN(len(n.sent))]
			d.Payload = n.garble(r, d.Payload)
			n.nodes[index(gmpls.RouterIDFrom(d.Dst))].Receive(n.now, d)
		}
		n.run(time.Second)
		for _, key := range keys {
			n.teardown(key)
		}
		n.run(20 * time.Minute)
		n.clean()
	})
}

func (n *network) garble(r *rand.Rand, raw []byte) []byte {
	m, _ := wire.Parse(raw)
	b := m.Contents()
	for range 1 + r.IntN(2) {
		other, _ := wire.Parse(n.sent[r.IntN(len(n.sent))].Payload)
		o := other.Contents().Objects[r.IntN(len(other.Contents().Objects))]
		if class, _ := wire.Kind(o); r.IntN(4) == 0 {
			b.Objects = without(b.Objects, class)
		} else {
			b.Objects = with(b.Objects, o)
		}
	}
	garbled, err := wire.Marshal(wire.WithBody(m, b))
	n.must(err)
	if r.IntN(2) == 0 {
		garbled[2], garbled[3] = 0, 0 // no checksum
		garbled[r.IntN(len(garbled))] ^= 1 << r.IntN(8)
		// A sender may ask for its state to last for weeks.
		if m, _ := wire.Parse(garbled); m != nil && slices.ContainsFunc(m.Contents().Objects, func(o wire.Object) bool {
			values, ok := o.(wire.TimeValues)
			return ok && values.Refresh > time.Minute
		}) {
			return raw
		}
	}
	return garbled
}
