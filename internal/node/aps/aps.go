// Package aps is the automatic protection switching of a unidirectional ring:
// the pair of 2x2 switches at a node's two ports.
//
// Traffic goes one way round, on the working fibres. The fibres of the other
// direction pass every channel straight through. When a span fails, the nodes at
// its ends loop the whole multiplex onto them, and it reaches the far end the
// long way round. RSVP-TE knows nothing of this: a Ring lies between the
// cross-connects that it asks for and those that the device is given.
package aps

import (
	"maps"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
)

// Ring is one node's part.
type Ring struct {
	in, out gmpls.InterfaceID
	grid    gmpls.Grid
	// looped says which of the two ports' spans have failed.
	looped map[gmpls.InterfaceID]bool
	asked  map[gmpls.CrossConnect]bool
	made   map[gmpls.CrossConnect]bool
}

// New returns the ring at a node that the traffic enters by one port and leaves
// by another. Found is what the device has, and asked the part of it that
// lightpaths have, as they would with no loop.
func New(in, out gmpls.InterfaceID, grid gmpls.Grid, found []gmpls.CrossConnect) (r *Ring, asked []gmpls.CrossConnect) {
	r = &Ring{in: in, out: out, grid: grid, looped: map[gmpls.InterfaceID]bool{}, asked: map[gmpls.CrossConnect]bool{}, made: map[gmpls.CrossConnect]bool{}}
	for _, x := range found {
		if r.made[x] = true; x.In.Port == out && x.Out.Port == in {
			continue
		}
		if x.In.Port == out {
			x.In.Port, r.looped[in] = in, true
		}
		if x.Out.Port == in {
			x.Out.Port, r.looped[out] = out, true
		}
		r.asked[x], asked = true, append(asked, x)
	}
	return r, asked
}

// Protects reports whether the fibre that leaves a port is kept for protection.
func (r *Ring) Protects(port gmpls.InterfaceID) bool { return port == r.in }

// Looped reports whether the node has turned the multiplex back at a port.
func (r *Ring) Looped(port gmpls.InterfaceID) bool { return r.looped[port] }

// Loop says whether the span at a port has failed.
func (r *Ring) Loop(port gmpls.InterfaceID, failed bool) { r.looped[port] = failed }

// Ask takes what lightpaths no longer want, and what they want. As on a device, a
// connect takes its output from whatever had it.
func (r *Ring) Ask(disconnect, connect []gmpls.CrossConnect) {
	for _, x := range disconnect {
		delete(r.asked, x)
	}
	for _, x := range connect {
		maps.DeleteFunc(r.asked, func(old gmpls.CrossConnect, _ bool) bool { return old.Out == x.Out })
		r.asked[x] = true
	}
}

// Place returns where a lightpath's cross-connect is now.
func (r *Ring) Place(x gmpls.CrossConnect) gmpls.CrossConnect {
	if x.In.Port == r.in && r.looped[r.in] {
		x.In.Port = r.out
	}
	if x.Out.Port == r.out && r.looped[r.out] {
		x.Out.Port = r.in
	}
	return x
}

// Standing returns the cross-connects of the protection fibre.
func (r *Ring) Standing() (all []gmpls.CrossConnect) {
	if r.looped[r.in] || r.looped[r.out] {
		return nil
	}
	for c := range r.grid.All().All() {
		slot := r.grid.Slot(c)
		all = append(all, gmpls.CrossConnect{In: gmpls.End{Port: r.out, Slot: slot}, Out: gmpls.End{Port: r.in, Slot: slot}})
	}
	return all
}

// Changes returns what the device has to do to catch up, in that order.
func (r *Ring) Changes() (disconnect, connect []gmpls.CrossConnect) {
	wanted := map[gmpls.CrossConnect]bool{}
	for _, x := range r.Standing() {
		wanted[x] = true
	}
	for x := range r.asked {
		if !r.looped[r.in] || !r.looped[r.out] { // a node that is cut off has nowhere to send
			wanted[r.Place(x)] = true
		}
	}
	lacking := func(all, from map[gmpls.CrossConnect]bool) []gmpls.CrossConnect {
		return slices.DeleteFunc(slices.SortedFunc(maps.Keys(all), gmpls.CrossConnect.Compare), func(x gmpls.CrossConnect) bool { return from[x] })
	}
	disconnect, connect = lacking(r.made, wanted), lacking(wanted, r.made)
	r.made = wanted
	return disconnect, connect
}

// Doubt takes changes that have failed, so that Changes returns them again.
func (r *Ring) Doubt(disconnect, connect []gmpls.CrossConnect) {
	for _, x := range connect {
		r.made[x] = false
	}
	for _, x := range disconnect {
		if _, again := r.made[x]; !again {
			r.made[x] = false
		}
	}
}

// Made reports whether the device has been given a cross-connect.
func (r *Ring) Made(x gmpls.CrossConnect) bool { return r.made[x] }
