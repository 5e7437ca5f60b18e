package memory_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/dataplanetest"
	"github.com/lightloom/lightloom/dataplane/memory"
	"github.com/lightloom/lightloom/gmpls"
)

type bench struct {
	t        *testing.T
	network  memory.Network
	switches []*memory.Switch
	far      map[dataplanetest.Socket]dataplanetest.Socket
}

func TestConformance(t *testing.T) {
	dataplanetest.Run(t, func(t *testing.T) dataplanetest.Bench {
		return &bench{t: t, far: map[dataplanetest.Socket]dataplanetest.Socket{}}
	})
}

func (b *bench) socket(s dataplanetest.Socket) memory.Socket {
	return memory.Socket{Switch: b.switches[s.Switch], Port: s.Port}
}

func (b *bench) Switch(ports []dataplane.PortConfig) dataplane.Switch {
	s := b.network.NewSwitch()
	for _, p := range ports {
		if err := s.AddPort(p); err != nil {
			b.t.Fatal(err)
		}
	}
	b.switches = append(b.switches, s)
	return s
}

func (b *bench) Plug(x, y dataplanetest.Socket) {
	b.far[x], b.far[y] = y, x
	b.network.Plug(b.socket(x), b.socket(y))
}

func (b *bench) Cut(from dataplanetest.Socket, both bool) {
	b.network.Cut(b.socket(from))
	if both {
		b.network.Cut(b.socket(b.far[from]))
	}
}

func (b *bench) Mend(from dataplanetest.Socket) {
	b.network.Mend(b.socket(from))
	b.network.Mend(b.socket(b.far[from]))
}

func (b *bench) Send(from dataplanetest.Socket, _ int) (reached []dataplanetest.Socket) {
	for _, s := range b.network.Send(b.socket(from), 64) {
		reached = append(reached, dataplanetest.Socket{Switch: slices.Index(b.switches, s.Switch), Port: s.Port})
	}
	return reached
}

func Example() {
	var network memory.Network
	a, b := network.NewSwitch(), network.NewSwitch()
	for _, s := range []*memory.Switch{a, b} {
		_ = s.AddPort(dataplane.PortConfig{ID: 1, Kind: dataplane.Line})
		_ = s.AddPort(dataplane.PortConfig{ID: 2, Kind: dataplane.AddDrop})
	}
	network.Plug(memory.Socket{Switch: a, Port: 1}, memory.Socket{Switch: b, Port: 1})

	client, channel := gmpls.End{Port: 2}, gmpls.End{Port: 1, Slot: gmpls.CentredGrid(0, 8).Slot(0)}
	_ = a.Connect(context.Background(), gmpls.CrossConnect{In: client, Out: channel})
	_ = b.Connect(context.Background(), gmpls.CrossConnect{In: channel, Out: client})

	reached := network.Send(memory.Socket{Switch: a, Port: 2}, 64)
	fmt.Println(len(reached), reached[0].Switch == b, reached[0].Port)
	// Output: 1 true 2
}
