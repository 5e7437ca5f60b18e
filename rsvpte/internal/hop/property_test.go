package hop

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// lossy loses, repeats and delays datagrams.
func lossy(t *rapid.T) func(gmpls.Datagram) []time.Duration {
	r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	loss := rapid.Float64Range(0, 0.6).Draw(t, "loss")
	return func(gmpls.Datagram) (delays []time.Duration) {
		for range 1 + r.IntN(2) {
			if r.Float64() >= loss {
				delays = append(delays, time.Duration(r.Int64N(int64(300*ms))))
			}
		}
		return delays
	}
}

// checkBooks holds the indexes and the budgets to the tables.
func checkBooks(t tester, l *Layer) {
	t.Helper()
	var total budget
	var retrying int
	for _, p := range l.order {
		var held budget
		var indexed int
		for _, s := range p.sent {
			held[outward] += recordBytes + len(s.objects)
			retrying += min(s.tries, 1)
		}
		for _, h := range p.heard {
			held[inward] += recordBytes + len(h.message)
			if p.heardByNumber[h.id] == h {
				indexed++
			}
		}
		if held != p.held || max(held[outward], held[inward]) > peerBytes || len(p.sent) != len(p.sentByNumber) || indexed != len(p.heardByNumber) {
			t.Fatalf("%s holds %v, booked as %v; indexes of %d for %d and %d for %d", p.id, held, p.held, len(p.sentByNumber), len(p.sent), len(p.heardByNumber), indexed)
		}
		total = budget{total[outward] + held[outward], total[inward] + held[inward]}
	}
	if total != l.held || retrying != l.retries.Len() || len(l.order) != len(l.peers) {
		t.Fatalf("the layer holds %v, booked as %v; %d retry with %d timers", total, l.held, retrying, l.retries.Len())
	}
}

func checkEmpty(t tester, l *Layer) {
	t.Helper()
	checkBooks(t, l)
	if l.held != (budget{}) || !l.Deadline().IsZero() {
		t.Fatalf("%s still holds %v bytes, with a deadline of %s", l.cfg.Router, l.held, l.Deadline())
	}
}

// Whatever the wire does, the receiver never steps back to an older message, gets
// no tear or Notify twice, and ends with what the sender has.
func TestReceiverConvergesInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var cfg Config
		if rapid.Bool().Draw(t, "signed") {
			cfg.Keys = []Key{{1, []byte("secret")}}
		}
		n := watching(t, cfg, cfg)
		n.send(n.a, pathTear(1))
		n.run(time.Second)
		n.b.got, n.wire = nil, lossy(t)

		var version int
		versioned := func(m wire.Message) wire.Message {
			version++
			b := m.Contents()
			b.Objects = slices.Insert(b.Objects, 1, wire.Object(wire.SessionAttribute{Name: strconv.Itoa(version)}))
			return wire.WithBody(m, b)
		}
		var last [4]wire.Message
		for range rapid.IntRange(1, 60).Draw(t, "steps") {
			tunnel := rapid.IntRange(0, len(last)-1).Draw(t, "tunnel")
			switch rapid.IntRange(0, 4).Draw(t, "action") {
			case 0:
				last[tunnel] = versioned(path(tunnel, ""))
				n.send(n.a, last[tunnel])
			case 1:
				last[tunnel] = versioned(pathTear(tunnel))
				n.send(n.a, last[tunnel])
				n.a.Forget(session(tunnel), sender)
			case 2:
				if _, ok := last[tunnel].(wire.Path); ok {
					n.refresh(n.a, last[tunnel])
				}
			case 3:
				n.send(n.a, versioned(notify(wire.LSPFailure, tunnel+len(last))))
			case 4:
				n.b.Forget(session(tunnel), sender)
			}
			n.run(time.Duration(rapid.IntRange(0, 400).Draw(t, "wait")) * ms)
			checkBooks(t, n.a.Layer)
			checkBooks(t, n.b.Layer)
		}
		n.wire = perfect
		n.run(5 * time.Second)

		check := func() map[wire.TunnelID]int {
			seen := map[wire.TunnelID]int{}
			for _, r := range n.b.got {
				s, _ := wire.Find[wire.Session](r.Message)
				if v := versionOf(r.Message); v > seen[s.Tunnel] && !r.Refresh || v == seen[s.Tunnel] && r.Message.Type() == wire.TypePath {
					seen[s.Tunnel] = v
				} else {
					t.Fatalf("%s came after version %d", describe(r), seen[s.Tunnel])
				}
			}
			return seen
		}
		check()
		for _, m := range last {
			if _, ok := m.(wire.Path); ok {
				n.refresh(n.a, m)
			}
		}
		n.run(40 * time.Second)
		seen := check()
		for tunnel, m := range last {
			// Only a tear whose every copy was lost is left to the timeout.
			if m != nil && seen[wire.TunnelID(tunnel)] != versionOf(m) && (m.Type() == wire.TypePath || n.a.Counters().Unacknowledged == 0) {
				t.Fatalf("tunnel %d is at version %d, want %d", tunnel, seen[wire.TunnelID(tunnel)], versionOf(m))
			}
		}
		n.a.Unwatch(routerB)
		n.b.Unwatch(routerA)
		n.run(5 * time.Minute)
		checkEmpty(t, n.a.Layer)
		checkEmpty(t, n.b.Layer)
	})
}

func versionOf(m wire.Message) int {
	a, _ := wire.Find[wire.SessionAttribute](m)
	v, _ := strconv.Atoi(a.Name)
	return v
}

// Each restart is reported once, loss alone is never taken for one, and the other
// events come in their order.
func TestHelloEventsUnderLoss(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := watching(t, Config{}, Config{RestartTime: time.Second})
		restarts := rapid.IntRange(0, 4).Draw(t, "restarts")
		for i := range restarts + 1 {
			n.wire = lossy(t)
			n.run(20 * time.Second)
			if i < restarts {
				n.boot(n.b, n.b.cfg)
				n.a.Probe(n.now, routerB)
				n.run(time.Second)
			}
			n.wire = perfect
			n.run(3 * time.Second)
		}
		state := Alive
		for _, e := range n.a.events {
			from, to := state, Alive
			switch e.(type) {
			case Lost:
				from, to = Alive, Silent
			case Gone:
				from, to = Silent, Dead
			case Back:
				if state == Alive {
					from = Silent
				}
			case Restarted:
				restarts--
			}
			if state != from {
				t.Fatalf("%T while %s", e, state)
			}
			state = to
		}
		if restarts != 0 || state != Alive {
			t.Fatalf("%d restarts were missed, and it ends %s: %#v", restarts, state, n.a.events)
		}
	})
}

func TestRunsReplay(t *testing.T) {
	run := func() string {
		n := watching(t, Config{}, Config{})
		n.wire = cut
		for i := range 50 {
			n.send(n.a, path(i, "x"))
		}
		n.run(10 * time.Second)
		n.wire = perfect
		n.run(5 * time.Second)
		if len(n.b.got) != 50 {
			t.Errorf("%d of 50 arrived", len(n.b.got))
		}
		return fmt.Sprint(n.sent)
	}
	if first := run(); first != run() {
		t.Error("two runs differ")
	}
}
