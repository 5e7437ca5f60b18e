package wire_test

import (
	"encoding/hex"
	"errors"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/rsvpte/wire"
)

// The fields of RFC 7581, sections 2.1, 4 and 4.4: block 1, and a fixed 3R regenerator.
const blockOne, threeR = " 00000008 00000001 ", " 00040008 00000001 68000000 0000 "

func TestHopAttributes(t *testing.T) {
	ours := "00040020 011a" + blockOne + "c0000000" + threeR
	if got := hex.EncodeToString(wire.Regeneration(0).TLVs); got != strings.ReplaceAll(ours, " ", "") {
		t.Errorf("a regenerator is written as %s", got)
	}
	for name, c := range map[string]struct {
		tlvs    string
		flags   wire.HopFlags
		want    bool
		problem wire.Problem
	}{
		"ours":                {tlvs: ours, want: true},
		"a block each way":    {tlvs: "0004003c 011a" + blockOne + "80000000" + threeR + "011a" + blockOne + "40000000" + threeR, want: true},
		"one way only":        {tlvs: "00040020 011a" + blockOne + "80000000" + threeR, problem: wire.BadExplicitRoute},
		"one way twice":       {tlvs: "0004003c 011a" + blockOne + "c0000000" + threeR + "011a" + blockOne + "40000000" + threeR, problem: wire.BadExplicitRoute},
		"a block for no way":  {tlvs: "0004003c 011a" + blockOne + "c0000000" + threeR + "011a" + blockOne + "00000000" + threeR, problem: wire.BadExplicitRoute},
		"no processing":       {tlvs: "00040014 010e" + blockOne + "c0000000 0000"},
		"no block":            {tlvs: "0004000c 0206 01000000 0000", problem: wire.BadExplicitRoute},
		"random assignment":   {tlvs: "0004000c 0206 02000000 0000", problem: wire.UnsupportedAssignment},
		"too long":            {tlvs: "00040020 011a0000", problem: wire.BadExplicitRoute},
		"no length":           {tlvs: "00040000", problem: wire.BadExplicitRoute},
		"unknown, optional":   {tlvs: "00630005 01000000" + ours, want: true},
		"unknown, compulsory": {tlvs: "00630004", flags: wire.AttributesRequired, problem: wire.Problem{Code: 29, Value: 99}},
	} {
		tlvs, err := hex.DecodeString(strings.ReplaceAll(c.tlvs, " ", ""))
		if err != nil {
			t.Fatal(err)
		}
		got, err := wire.HopAttributes{Flags: c.flags, TLVs: tlvs}.Regenerates(true)
		var problem wire.Problem
		if fault, ok := errors.AsType[*wire.Error](err); ok {
			problem = fault.Problem
		}
		if got != c.want || problem != c.problem {
			t.Errorf("%s: got %t and %v", name, got, err)
		}
	}
}

func FuzzHopAttributes(f *testing.F) {
	f.Add(wire.Regeneration(0).TLVs)
	f.Fuzz(func(t *testing.T, tlvs []byte) {
		regenerates, err := wire.HopAttributes{TLVs: tlvs}.Regenerates(true)
		if fault, ok := errors.AsType[*wire.Error](err); err != nil && (regenerates || !ok || fault.Problem == wire.Problem{}) {
			t.Fatalf("got %t and %v, which cannot be sent back", regenerates, err)
		}
	})
}
