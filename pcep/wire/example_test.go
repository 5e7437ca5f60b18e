package wire_test

import (
	"fmt"
	"net/netip"

	"github.com/lightloom/lightloom/pcep/wire"
)

func Example() {
	mandatory := wire.Header{Mandatory: true}
	b, _ := wire.Marshal(&wire.PCReq{Objects: wire.Objects{
		&wire.RP{Header: mandatory, ID: 1, Bidirectional: true},
		&wire.EndPoints{Header: mandatory, Source: netip.MustParseAddr("10.255.0.1"), Destination: netip.MustParseAddr("10.255.0.3")},
	}})
	m, _ := wire.Parse(b)
	for request := range m.Contents().ByRequest() {
		fmt.Println(m.Type(), wire.Find[*wire.RP](request).ID, "to", wire.Find[*wire.EndPoints](request).Destination)
	}
	// Output: PCReq 1 to 10.255.0.3
}
