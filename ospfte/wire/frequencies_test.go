package wire

import (
	"fmt"
	"testing"

	"github.com/lightloom/lightloom/gmpls"
)

// RFC 8363, section 4.1.2: n = -1 to 7 are free, and then -1 and 0 are not.
func TestFrequenciesOfTheRFCsExample(t *testing.T) {
	grid := gmpls.Grid{Spacing: gmpls.SliceWidth, First: -1, Channels: 5, Flexible: true}
	for want, set := range map[string]gmpls.ChannelSet{
		"000b001080000000000500005ffff009ff800000": grid.All(),
		"000b001080000000000400005ffff0093f800000": grid.All().Without(0),
	} {
		b := FrequenciesOf(grid, set, 0x80).appendTo(nil)
		var c Capability
		if err := eachTLV(b, c.parseFrequencies); fmt.Sprintf("%x", b) != want || err != nil || c.Frequencies[0].Channels(grid) != set {
			t.Errorf("%s gives %x, which reads as %+v (%v)", set, b, c.Frequencies, err)
		}
	}
}
