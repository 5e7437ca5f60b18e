package gmpls_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
)

// The example of RFC 7699, appendix A: 50 GHz at 193.05 THz.
func TestFlexibleLabel(t *testing.T) {
	l := gmpls.FlexibleLabel(-8, 4)
	slot, _ := l.Slot()
	if got := fmt.Sprintf("%x", l.Append(nil)); got != "6a00fff800040000" || slot != (gmpls.Slot{Centre: 193_050 * gmpls.GHz, Width: 50 * gmpls.GHz}) {
		t.Errorf("got %s, %+v", got, slot)
	}
	if _, ok := (gmpls.Grid{Spacing: 50 * gmpls.GHz, First: -4, Channels: 8}).Channel(l); ok {
		t.Error("a fixed grid took a flexible label")
	}
}

func TestBlocks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := gmpls.Grid{Spacing: gmpls.SliceWidth, First: rapid.IntRange(-600, 9).Draw(t, "first"), Channels: gmpls.MaxChannels, Flexible: true}
		b := gmpls.Block{First: gmpls.Channel(rapid.IntRange(0, 511).Draw(t, "at")), Width: rapid.IntRange(1, 200).Draw(t, "width")}
		last := b.First + gmpls.Channel(b.Width-1)
		slot, _ := g.BlockLabel(b).Slot()
		if got, ok := g.Block(g.BlockLabel(b)); got != b || ok != g.Has(last) || 2*slot.Centre != g.Slot(b.First).Centre+g.Slot(last).Centre {
			t.Fatalf("got %+v, %v at %+v", got, ok, slot)
		}
		set := g.All()
		for _, c := range rapid.SliceOfN(rapid.IntRange(0, 511), 0, 9).Draw(t, "taken") {
			set = set.Without(gmpls.Channel(c))
		}
		starts := set.Starts(b.Width)
		for b.First = range gmpls.MaxChannels {
			if fits := b.Channels().Intersect(set).Len() == b.Width; starts.Has(b.First) != fits {
				t.Fatalf("%+v fits %s: %v", b, set, fits)
			}
		}
	})
}

func TestParseBandwidth(t *testing.T) {
	for text, want := range map[string]gmpls.Bandwidth{
		"100G": 1e11, "100": 1e11, "2.5 Gbit/s": 2.5e9, "400mbps": 4e8, "1T": 1e12, "64000 bps": 64e3,
		"": 0, "G": 0, "-1G": 0, "0": 0, "NaN": 0, "inf": 0, "1GG": 0, "100GHz": 0,
	} {
		if got, err := gmpls.ParseBandwidth(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %g, %v", text, got, err)
		}
	}
}
