package hop

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

func TestBadConfig(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"router id":     func(c *Config) { c.Router = 0 },
		"random source": func(c *Config) { c.Rand = nil },
		"at least 1ms":  func(c *Config) { c.Hello = -1 },
		"49 days":       func(c *Config) { c.RecoveryTime = 2000 * time.Hour },
		"48 bits":       func(c *Config) { c.Keys = []Key{{1 << 48, []byte("x")}} },
		"no secret":     func(c *Config) { c.Keys = []Key{{ID: 1}} },
		"two keys":      func(c *Config) { c.Keys = []Key{{1, []byte("x")}, {1, []byte("y")}} },
	} {
		cfg := Config{Router: routerA, Rand: rand.New(rand.NewPCG(0, 0))}
		change(&cfg)
		if _, err := New(start, cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFullTablesStillPassMessages(t *testing.T) {
	n := newPair(t, Config{}, Config{})
	const count = 400
	for i := range count {
		b := path(i, "x").Contents()
		b.Objects = append(b.Objects, wire.Unknown{Class: 250, Data: make([]byte, 60000)})
		n.must(n.a.Send(n.now, routerB, wire.Path{Body: b}))
		n.inject(numbered(wire.Path{Body: b}, 1, wire.MessageNumber(i)))
	}
	if sent := len(n.a.Flush(n.now).Datagrams); sent != count || len(n.b.got) != count {
		t.Errorf("%d were sent and %d given up, of %d", sent, len(n.b.got), count)
	}
	n.wire = cut
	for _, e := range []*end{n.a, n.b} {
		checkBooks(t, e.Layer)
		if e.Counters().Overflows == 0 {
			t.Errorf("%s never overflowed", e.cfg.Router)
		}
	}
	n.run(5 * time.Minute)
	checkEmpty(t, n.a.Layer)
	checkEmpty(t, n.b.Layer)
}

func TestStrangersDoNotPushOutANeighbour(t *testing.T) {
	n := watching(t, Config{}, Config{})
	for i := range gmpls.RouterID(maxPeers + 100) {
		n.inject(numbered(wire.PathTear{Body: body(session(1), wire.Hop{Address: i + 1}, sender)}, 1, 1))
	}
	checkBooks(t, n.b.Layer)
	if peers := n.b.Neighbours(); len(peers) != maxPeers || peers[maxPeers-1].Hello != Alive {
		t.Errorf("%d peers, the last %+v", len(peers), peers[len(peers)-1])
	}
}

func TestLongSummaryCausesLittleWork(t *testing.T) {
	n := established(t, Config{}, Config{})
	numbers := slices.Concat(slices.Repeat([]wire.MessageNumber{1}, 8000), slices.Repeat([]wire.MessageNumber{99}, 8000))
	n.inject(wire.Srefresh{Body: body(wire.MessageIDList{Epoch: n.a.epoch, Numbers: numbers})})
	n.expect(n.b, "Path 1 x again")
	n.run(time.Second)
	if got := n.a.Counters().NacksReceived; got != maxAcks {
		t.Errorf("%d NACKs, want %d", got, maxAcks)
	}
}

// FuzzReceive gives two datagrams to each kind of node, while it has state.
func FuzzReceive(f *testing.F) {
	sent := everyMessage(f, Config{}).sent
	for i, d := range sent[1:] {
		first, second := slices.Clone(sent[i].Payload), slices.Clone(d.Payload)
		clear(first[2:4]) // no checksum, so that changes get past it
		clear(second[2:4])
		f.Add(first, second, uint8(i))
	}
	f.Fuzz(func(t *testing.T, first, second []byte, kind uint8) {
		cfg := []Config{{}, {}, {Plain: true}, {Keys: []Key{{1, []byte("secret")}}}}[kind%4]
		n := watching(t, cfg, cfg)
		for _, b := range [][]byte{first, second} {
			n.deliver(gmpls.Datagram{Src: routerA.Addr(), Dst: routerB.Addr(), Payload: b})
			n.deliver(gmpls.Datagram{Src: routerB.Addr(), Dst: routerA.Addr(), Payload: b})
			n.run(20 * ms)
			checkBooks(t, n.a.Layer)
			checkBooks(t, n.b.Layer)
		}
		for _, r := range n.b.got {
			if r.Message == nil && r.Err == nil || cfg.Keys != nil {
				t.Fatalf("gave up %+v", r)
			}
		}
		n.a.Unwatch(routerB)
		n.b.Unwatch(routerA)
		n.run(time.Hour)
		checkEmpty(t, n.a.Layer)
		checkEmpty(t, n.b.Layer)
		for _, d := range n.sent {
			if _, err := wire.Parse(d.Payload); err != nil {
				t.Fatalf("sent %x: %v", d.Payload, err)
			}
		}
	})
}
