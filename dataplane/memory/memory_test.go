package memory_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/dataplanetest"
	"github.com/lightloom/lightloom/dataplane/internal/memorybench"
	"github.com/lightloom/lightloom/dataplane/memory"
	"github.com/lightloom/lightloom/gmpls"
)

func TestConformance(t *testing.T) {
	dataplanetest.Run(t, func(t *testing.T) dataplanetest.Bench { return memorybench.New(t) })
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
