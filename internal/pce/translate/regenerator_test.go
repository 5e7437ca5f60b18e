package translate

import (
	"net/netip"
	"reflect"
	"testing"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/pcep/wire"
)

func TestARegeneratorIsInBothKindsOfRoute(t *testing.T) {
	label := gmpls.CentredGrid(0, 4).Label(1)
	want := gmpls.Route{To: gmpls.RouterIDFrom(netip.MustParseAddr("10.0.0.3")), Hops: []gmpls.Hop{
		{Link: gmpls.LinkID{Router: 1, Interface: 1}, Label: label},
		{Link: gmpls.LinkID{Router: 2, Interface: 2}, Label: label, Regenerated: true},
	}}
	ero, rro := AppendRoute(nil, want), record(want)
	if got, err := Route(ero); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the ERO reads as %v, %v", got, err)
	}
	if got := recorded(rro); !reflect.DeepEqual(got.Hops, want.Hops) {
		t.Errorf("the RRO reads as %v", got)
	}
	if ero[4].Raw[1] != 1 || rro[4].Raw[1] != 0 {
		t.Errorf("the R bit belongs in the ERO only: %x and %x", ero[4].Raw, rro[4].Raw)
	}
	ero[4] = wire.Subobject{Type: hopAttributes, Raw: []byte{0, 1, 0, 99, 0, 4}}
	if _, err := Route(ero); err == nil {
		t.Error("an unknown attribute was passed over")
	}
}
