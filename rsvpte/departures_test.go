package rsvpte

import (
	"testing"

	"github.com/lightloom/lightloom/rsvpte/wire"
)

func TestTheLatestDeparturesAreKept(t *testing.T) {
	var d departures
	id := func(i int) Owner { return Owner{Key: Key{Tunnel: wire.TunnelID(i)}} }
	for i := range maxDepartures {
		d.add(id(i), departure{})
	}
	d.add(id(0), departure{})
	d.add(id(maxDepartures), departure{})
	for i, want := range []bool{true, false, true} {
		if _, kept := d.find(id(i)); kept != want || d.tunnels[id(i).Key] > 0 != want {
			t.Errorf("LSP %d: kept is %t, with %d of its tunnel", i, kept, d.tunnels[id(i).Key])
		}
	}
	if len(d.byID) != maxDepartures || len(d.tunnels) != maxDepartures {
		t.Errorf("%d LSPs of %d tunnels are kept", len(d.byID), len(d.tunnels))
	}
}
