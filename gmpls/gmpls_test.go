package gmpls_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
)

func Example() {
	grid := gmpls.CentredGrid(0, 8)
	free := grid.All().Minus(gmpls.Channels(0, 3)).Intersect(gmpls.Channels(0, 1, 2, 3, 5))
	c, _ := free.Lowest()
	fmt.Println(grid)
	fmt.Printf("%s free; channel %d is %s, %.2f nm\n", free, c, grid.Label(c), grid.Slot(c).Centre.Nanometres())
	// Output:
	// 8 channels of 100 GHz from 193.3 THz
	// 1-2,5 free; channel 1 is 193.4 THz, 1550.12 nm
}

func TestChannelSetAgreesWithAMap(t *testing.T) {
	channels := rapid.SliceOf(rapid.Map(rapid.IntRange(0, gmpls.MaxChannels-1), func(i int) gmpls.Channel { return gmpls.Channel(i) }))
	rapid.Check(t, func(t *rapid.T) {
		a, b := channels.Draw(t, "a"), channels.Draw(t, "b")
		check := func(what string, got gmpls.ChannelSet, rule func(inA, inB bool) bool) {
			want := map[gmpls.Channel]bool{}
			for _, c := range slices.Concat(a, b) {
				if rule(slices.Contains(a, c), slices.Contains(b, c)) {
					want[c] = true
				}
			}
			sorted := slices.Sorted(maps.Keys(want))
			lowest, some := got.Lowest()
			if !slices.Equal(slices.Collect(got.All()), sorted) || got.Len() != len(want) || some == got.IsEmpty() || some && lowest != sorted[0] {
				t.Fatalf("%s is %s, want %v", what, got, sorted)
			}
			var back gmpls.ChannelSet
			if text, err := json.Marshal(got); err != nil || json.Unmarshal(text, &back) != nil || back != got {
				t.Fatalf("%s came back from JSON as %s", got, back)
			}
		}
		x, y := gmpls.Channels(a...), gmpls.Channels(b...)
		check("union", x.Union(y), func(a, b bool) bool { return a || b })
		check("intersection", x.Intersect(y), func(a, b bool) bool { return a && b })
		check("difference", x.Minus(y), func(a, b bool) bool { return a && !b })
	})
}

func TestFirstChannels(t *testing.T) {
	for n := range gmpls.MaxChannels + 1 {
		if s := gmpls.FirstChannels(n); s.Len() != n || s.Has(gmpls.Channel(n)) {
			t.Fatalf("the first %d are %s", n, s)
		}
	}
}

func TestLambdaLabels(t *testing.T) {
	for _, c := range []struct {
		spacing gmpls.Frequency
		n       int
		word    uint32
		centre  string
	}{
		{50 * gmpls.GHz, 5, 0x24000005, "193.35 THz"}, // RFC 6205, appendix A
		{100 * gmpls.GHz, -11, 0x2200fff5, "192.0 THz"},
		{12_500 * gmpls.MHz, 1, 0x28000001, "193.1125 THz"},
	} {
		if l := gmpls.LambdaLabel(c.spacing, c.n); l.Word() != c.word || l.String() != c.centre {
			t.Errorf("n = %d at %s is %#x, %s", c.n, c.spacing, l.Word(), l)
		}
	}
	grid := gmpls.CentredGrid(0, 80)
	if c, ok := grid.Channel(grid.Label(79)); !ok || c != 79 || grid.Spacing != 50*gmpls.GHz {
		t.Errorf("the last channel of %s is %d", grid, c)
	}
	if c, ok := grid.Channel(gmpls.LambdaLabel(100*gmpls.GHz, 0)); ok {
		t.Errorf("a label of another spacing is channel %d", c)
	}
}

func TestGridsThatCannotBe(t *testing.T) {
	for want, grid := range map[string]gmpls.Grid{
		"spacing of 33 GHz": gmpls.CentredGrid(33*gmpls.GHz, 8),
		"not 0":             gmpls.CentredGrid(0, 0),
		"not 513":           gmpls.CentredGrid(0, 513),
		"do not fit":        gmpls.CentredGrid(100*gmpls.GHz, 400),
	} {
		if err := grid.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := gmpls.CentredGrid(0, 400).Validate(); err != nil {
		t.Error(err)
	}
}

func FuzzParseLabel(f *testing.F) {
	f.Add([]byte{0x24, 0, 0, 5})
	f.Add(make([]byte, 13))
	f.Fuzz(func(t *testing.T, b []byte) {
		if l, err := gmpls.ParseLabel(b); err == nil && (!bytes.Equal(l.Append(nil), b) || l.String() == "") {
			t.Fatalf("% x came back as % x", b, l.Append(nil))
		}
	})
}
