// Package memorybench is the conformance bench of the memory driver, and of the
// emulated devices that stand on it.
package memorybench

import (
	"slices"
	"testing"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/dataplanetest"
	"github.com/lightloom/lightloom/dataplane/memory"
)

// Bench implements dataplanetest.Bench.
type Bench struct {
	t        *testing.T
	network  memory.Network
	switches []*memory.Switch
	far      map[dataplanetest.Socket]dataplanetest.Socket
}

// New returns an empty bench.
func New(t *testing.T) *Bench {
	return &Bench{t: t, far: map[dataplanetest.Socket]dataplanetest.Socket{}}
}

func (b *Bench) socket(s dataplanetest.Socket) memory.Socket {
	return memory.Socket{Switch: b.switches[s.Switch], Port: s.Port}
}

// Switch implements dataplanetest.Bench.
func (b *Bench) Switch(ports []dataplane.PortConfig) dataplane.Switch {
	s := b.network.NewSwitch()
	for _, p := range ports {
		if err := s.AddPort(p); err != nil {
			b.t.Fatal(err)
		}
	}
	b.switches = append(b.switches, s)
	return s
}

// Plug implements dataplanetest.Bench.
func (b *Bench) Plug(x, y dataplanetest.Socket) {
	b.far[x], b.far[y] = y, x
	b.network.Plug(b.socket(x), b.socket(y))
}

// Cut implements dataplanetest.Bench.
func (b *Bench) Cut(from dataplanetest.Socket, both bool) {
	b.network.Cut(b.socket(from))
	if both {
		b.network.Cut(b.socket(b.far[from]))
	}
}

// Mend implements dataplanetest.Bench.
func (b *Bench) Mend(from dataplanetest.Socket) {
	b.network.Mend(b.socket(from))
	b.network.Mend(b.socket(b.far[from]))
}

// Send implements dataplanetest.Bench.
func (b *Bench) Send(from dataplanetest.Socket, _ int) (reached []dataplanetest.Socket) {
	for _, s := range b.network.Send(b.socket(from), 64) {
		reached = append(reached, dataplanetest.Socket{Switch: slices.Index(b.switches, s.Switch), Port: s.Port})
	}
	return reached
}
