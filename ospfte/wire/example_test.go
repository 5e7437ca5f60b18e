package wire_test

import (
	"fmt"
	"log"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/ospfte/wire"
)

func Example() {
	key := wire.Key{Algorithm: wire.HMACSHA256, ID: 1, Secret: "sesame"}
	packet, err := key.Sign(&wire.Hello{
		Header: wire.Header{Router: 0x0aff0001}, HelloSeconds: 10, DeadSeconds: 40, Neighbours: []gmpls.RouterID{0x0aff0002},
	}, 1)
	if err != nil {
		log.Fatal(err)
	}

	if err := key.Verify(packet); err != nil {
		log.Fatal(err)
	}
	m, err := wire.Parse(packet)
	if err != nil {
		log.Fatal(err)
	}
	if hello, ok := m.(*wire.Hello); ok {
		fmt.Println(hello.Router, "hears", hello.Neighbours)
	}
	// Output: 10.255.0.1 hears [10.255.0.2]
}
