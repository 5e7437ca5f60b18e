package ospfte_test

import (
	"fmt"
	"log"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/ospfte"
)

// Two routers on one unnumbered wire: the second learns the first's TE link.
func Example() {
	now := time.Unix(1_800_000_000, 0)
	var routers [2]*ospfte.Engine
	for k := range routers {
		e, err := ospfte.New(ospfte.Config{Router: gmpls.RouterID(0x0aff0001 + k), Grid: gmpls.CentredGrid(0, 8)})
		if err == nil {
			err = e.AddInterface(now, ospfte.Interface{ID: 1, Name: "ctl0"})
		}
		if err != nil {
			log.Fatal(err)
		}
		e.SetInterfaceUp(now, 1, true)
		routers[k] = e
	}
	if err := routers[0].Advertise(now, gmpls.TELink{
		Local: gmpls.LinkID{Interface: 5}, Remote: gmpls.LinkID{Router: 0x0aff0002, Interface: 6},
		Metric: 35, Switching: gmpls.SwitchingWSON, Encoding: gmpls.EncodingLambda, Free: gmpls.Channels(1, 2, 3, 7),
	}); err != nil {
		log.Fatal(err)
	}

	for range 10 {
		now = now.Add(time.Millisecond)
		for k, e := range routers {
			e.Tick(now)
			out := e.Flush(now)
			for _, d := range out.Datagrams {
				routers[1-k].Receive(now, d)
			}
			for _, event := range out.Events {
				switch event.(type) {
				case ospfte.LinkUpdated, ospfte.RouteUpdated:
					if k == 1 {
						fmt.Println(event)
					}
				}
			}
		}
	}
	// Output:
	// TE link 10.255.0.1/5 to 10.255.0.2/6 updated: metric 35, free channels 1-3,7
	// route to 10.255.0.1/32 via 10.255.0.1 on interface 1
}
