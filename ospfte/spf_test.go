package ospfte

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
)

// The twin is Floyd and Warshall's algorithm on the wiring itself.
func TestRoutesAreAllTheShortestPaths(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const size, far = 6, 1 << 20
		n := newNetwork(t, size, rapid.Uint64().Draw(t, "seed"))
		noTransit := rapid.IntRange(0, size).Draw(t, "router without transit")
		if noTransit < size {
			n.routers[noTransit].config.NoTransit = true
		}
		for range rapid.IntRange(1, 8).Draw(t, "segments") {
			template, members := Interface{}, 2
			if n.rand.IntN(3) == 0 {
				template, members = lan, 3
			}
			for _, p := range n.join(template, n.rand.Perm(size)[:members]...) {
				p.Cost = uint16(1 + n.rand.IntN(3))
			}
		}
		n.start().run(8 * time.Second)

		index := func(p *port) int { return slices.Index(n.routers, p.owner) }
		var cost [size][size]int
		for a, r := range n.routers {
			for b := range size {
				if a != b {
					cost[a][b] = far
				}
			}
			for _, p := range r.ports {
				for _, q := range p.peers {
					cost[a][index(q)] = min(cost[a][index(q)], int(p.Cost))
				}
			}
		}
		for via := range size {
			for k := 0; k < size*size && via != noTransit; k++ {
				a, b := k/size, k%size
				cost[a][b] = min(cost[a][b], cost[a][via]+cost[via][b])
			}
		}
		for a, r := range n.routers {
			for b, to := range n.routers {
				var want []NextHop
				for _, p := range r.ports {
					for _, q := range p.peers {
						via := index(q)
						if q != p && cost[a][b] < far && (via != noTransit || via == b) && int(p.Cost)+cost[via][b] == cost[a][b] {
							want = append(want, NextHop{p.ID, q.owner.iface(q.ID).addr})
						}
					}
				}
				expect(t, r.id.String()+" to "+to.id.String(), r.routes[to.prefix()], want[:min(len(want), maxNextHops)])
				expect(t, "reachable", r.Reachable(to.id), cost[a][b] < far)
			}
		}
	})
}

func TestRoutesGoRoundALostLink(t *testing.T) {
	n := newNetwork(t, 3, 1).chain(Interface{})
	n.join(Interface{}, 0, 2)
	n.start().run(5 * time.Second)
	a, c := n.routers[0], n.routers[2]
	for _, step := range []struct {
		up  bool
		via gmpls.InterfaceID
	}{{false, 1}, {true, 2}} {
		a.SetInterfaceUp(n.now, 2, step.up) // only one end notices
		a.flush()
		n.run(20 * time.Millisecond)
		expect(t, "way out", a.routes[c.prefix()][0].Interface, step.via)
		expect(t, "way back", c.routes[a.prefix()][0].Interface, step.via)
	}
}
