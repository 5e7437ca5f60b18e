package lmp_test

import (
	"fmt"
	"log"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp"
)

// Two nodes share a control wire and a fibre. Neither is told of the other.
func Example() {
	routers := [2]gmpls.RouterID{0x0a000001, 0x0a000002}
	ports := [2]gmpls.InterfaceID{1, 7}
	var engines [2]*lmp.Engine
	for i := range engines {
		var err error
		engines[i], err = lmp.New(lmp.Config{
			Router:     routers[i],
			Grid:       gmpls.CentredGrid(0, 8),
			Interfaces: []lmp.Interface{{ID: 100}},
			Ports:      []lmp.Port{{ID: ports[i]}},
		})
		if err != nil {
			log.Fatal(err)
		}
	}

	now := time.Unix(0, 0)
	for turn := range 12 {
		near, far := turn%2, 1-turn%2
		out := engines[near].Flush(now)
		for _, d := range out.Datagrams {
			d.Src = routers[near].Addr()
			engines[far].Receive(now, d)
		}
		for _, d := range out.Tests {
			engines[far].ReceiveTest(now, ports[far], d.Payload)
		}
		for _, event := range out.Events {
			if near == 0 {
				fmt.Println(event)
			}
		}
	}
	// Output:
	// control channel to 10.0.0.2 on interface 100 is up
	// TE link 1 to 10.0.0.2/7 is up on ports [1]
}
