package client_test

import (
	"context"
	"fmt"
	"log"
	"net/netip"
	"time"

	"github.com/lightloom/lightloom/pcep/client"
	"github.com/lightloom/lightloom/pcep/wire"
)

// In place of examplePCE, give the address of "pce serve --topology ring3".
func Example() {
	address, stop := examplePCE()
	defer stop()

	c, err := client.New(client.Config{Servers: []string{address}})
	if err != nil {
		log.Print(err)
		return
	}
	defer c.Close()
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	reply, err := c.Request(ctx, &wire.RP{Bidirectional: true}, &wire.EndPoints{
		Header: wire.Header{Mandatory: true},
		Source: netip.MustParseAddr("10.255.0.1"), Destination: netip.MustParseAddr("10.255.0.3"),
	})
	ero := wire.Find[*wire.ERO](reply)
	if ero == nil {
		log.Print("no path: ", err)
		return
	}
	for _, s := range ero.Subobjects {
		switch s.Type {
		case wire.SubobjectUnnumbered:
			fmt.Println("link", s.Link)
		case wire.SubobjectLabel:
			fmt.Println("on", s.Label)
		}
	}
	// Output:
	// link 10.255.0.1/2
	// on 193.3 THz
}
