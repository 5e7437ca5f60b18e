package rsvpte_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// The harness also checks, after each device operation, that no light leaks.
func TestNeverBookedTwiceAndNothingLeft(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const size = 5
		n := newRing(t, size, func(n *network) { n.spares, n.modern = 2, rapid.Bool().Draw(t, "modern") })
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		loss := rapid.SampledFrom([]float64{0, 0.05, 0.3}).Draw(t, "loss")
		faults := rapid.SampledFrom([]float64{0, 0.05, 0.3}).Draw(t, "device errors")
		durations := rapid.SampledFrom([]time.Duration{1, time.Millisecond, 60 * time.Millisecond})
		jitter, slowness := durations.Draw(t, "jitter"), durations.Draw(t, "slowness")
		n.transit = func(int, wire.Message) time.Duration {
			if random.Float64() < loss {
				return -1
			}
			return latency + time.Duration(random.Int64N(int64(jitter)))
		}
		n.device = func(int, rsvpte.Operation) (took time.Duration, err error) {
			if random.Float64() < faults {
				err = errDevice
			}
			return time.Duration(random.Int64N(int64(slowness))), err
		}
		var keys []rsvpte.Key
		ports := []gmpls.InterfaceID{0, 0, client, otherClient}
		for range rapid.IntRange(1, 120).Draw(t, "steps") {
			switch at, action := random.IntN(size), random.IntN(20); {
			case action < 10:
				hops := (1 + random.IntN(size-1)) * (1 - 2*random.IntN(2))
				route := n.route(at, hops, gmpls.Channel(random.IntN(4)-2))
				for i := 1; i < len(route.Hops) && !route.Hops[0].Label.IsZero(); i++ {
					if random.IntN(2) == 0 {
						route = regenerate(route, i, gmpls.Channel(random.IntN(3)))
					}
				}
				key, err := n.nodes[at].Setup(n.now, rsvpte.Request{
					Route: route, Unidirectional: random.IntN(3) == 0,
					IngressPort: ports[random.IntN(4)], EgressPort: ports[random.IntN(4)],
				})
				if err == nil {
					keys = append(keys, key)
				}
			case action < 17 && len(keys) > 0:
				n.teardown(keys[max(0, len(keys)-1-random.IntN(6))])
			default:
				n.light(at, random.IntN(5) > 0)
			}
			n.run([]time.Duration{0, 0, latency, 3 * time.Millisecond, 100 * time.Millisecond, 20 * time.Second}[random.IntN(6)])
			n.audit()
		}
		loss, faults = 0, 0
		n.run(5 * time.Minute)
		for _, key := range keys {
			if s, ok := n.nodes[index(key.Head)].LSP(key); ok {
				equal(t, "state of a lasting LSP", s.State, rsvpte.StateUp)
				if up := event[rsvpte.Up](n, key); s.Bidirectional {
					n.flows(up, true)
				}
			}
			n.teardown(key)
		}
		n.run(time.Minute)
		n.clean()
		for _, key := range keys {
			all := events[rsvpte.Event](n, key)
			equal[rsvpte.Event](t, "last event", all[len(all)-1], event[rsvpte.Removed](n, key))
		}
	})
}

// audit checks that each node's LSPs use no lane twice, and that the ledger
// holds just what they use.
func (n *network) audit() {
	for i, at := range n.nodes {
		var used []ledgerEntry
		pool := at.book.Regenerators()
		for _, s := range at.LSPs() {
			if s.Regenerated && !s.SharesRegenerator {
				pool.Free++
			}
			for d, side := range map[rsvpte.Direction]rsvpte.Side{rsvpte.Incoming: s.In, rsvpte.Outgoing: s.Out} {
				for _, one := range []rsvpte.Direction{rsvpte.Incoming, rsvpte.Outgoing} {
					entry := ledgerEntry{gmpls.End{Port: side.Port, Slot: side.Slot}, one, s.Key}
					if side.Port != 0 && (one == d || s.Bidirectional) && !slices.Contains(used, entry) { // a tunnel shares with itself
						used = append(used, entry)
					}
				}
			}
		}
		equal(n.t, "regenerators free or in use", pool.Free, pool.Total)
		bookings := at.book.Bookings()
		for _, b := range bookings {
			end := gmpls.End{Port: b.Port}
			if !b.AddDrop {
				end.Slot = grid.Slot(b.Channel)
			}
			if !slices.Contains(used, ledgerEntry{end, b.Direction, b.Owner.Key}) {
				n.t.Fatalf("node %d: no LSP uses %+v", i, b)
			}
		}
		equal(n.t, "lanes in use against bookings", len(used), len(bookings))
	}
}

type ledgerEntry struct {
	end       gmpls.End
	direction rsvpte.Direction
	key       rsvpte.Key
}
