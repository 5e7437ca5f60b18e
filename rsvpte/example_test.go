package rsvpte_test

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte"
)

// oneLink is the least that Resources can be: one link, on which all is free.
type oneLink struct {
	rsvpte.Resources
	link rsvpte.Link
}

func (r oneLink) Link(id gmpls.InterfaceID) (rsvpte.Link, bool) { return r.link, id == r.link.ID }

func (r oneLink) Facing(gmpls.LinkID) (rsvpte.Link, rsvpte.Component, bool) {
	return r.link, r.link.Components[0], true
}

func (oneLink) Booked(gmpls.InterfaceID, rsvpte.Direction) gmpls.ChannelSet { return gmpls.Channels() }

func (oneLink) Book(gmpls.InterfaceID, rsvpte.Direction, gmpls.Channel, rsvpte.Owner) bool {
	return true
}

func (oneLink) BookAddDrop(gmpls.InterfaceID, rsvpte.Direction, rsvpte.Owner) (gmpls.InterfaceID, error) {
	return 100, nil
}

func Example() {
	const a, b gmpls.RouterID = 0x0aff0001, 0x0aff0002
	engines := map[gmpls.RouterID]*rsvpte.Engine{}
	for self, other := range map[gmpls.RouterID]gmpls.RouterID{a: b, b: a} {
		link := rsvpte.Link{ID: 1, Remote: gmpls.LinkID{Router: other, Interface: 1}, Components: []rsvpte.Component{{Port: 1, RemotePort: 1}}}
		engines[self], _ = rsvpte.New(rsvpte.Config{
			Router: self, Grid: gmpls.CentredGrid(0, 8), Resources: oneLink{link: link}, Rand: rand.New(rand.NewPCG(1, 2)),
		})
	}
	now := time.Unix(0, 0)
	route := gmpls.Route{Hops: []gmpls.Hop{{Link: gmpls.LinkID{Router: a, Interface: 1}}}, To: b}
	if _, err := engines[a].Setup(now, rsvpte.Request{Name: "first", Route: route}); err != nil {
		fmt.Println(err)
	}
	for range 4 {
		for _, id := range []gmpls.RouterID{a, b} {
			out := engines[id].Flush(now)
			for _, op := range out.Operations {
				fmt.Println(id, op.Action, op.CrossConnects[0])
				engines[id].Done(now, op.ID, nil)
			}
			for _, d := range out.Datagrams {
				engines[gmpls.RouterIDFrom(d.Dst)].Receive(now, d)
			}
			for _, event := range out.Events {
				if up, ok := event.(rsvpte.Up); ok {
					fmt.Println(up.Name, "is up on", up.Route.Hops[0].Label)
				}
			}
		}
	}
	// Output:
	// 10.255.0.2 connect port 1 at 193.3 THz to port 100
	// 10.255.0.1 connect port 100 to port 1 at 193.3 THz
	// first is up on 193.3 THz
}
