package wire

import (
	"bytes"
	"encoding/hex"
	"errors"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/google/gopacket"
)

var alike = cmp.Options{cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{}), cmpopts.EquateEmpty()}

func marshal(t testing.TB, m Message) []byte {
	t.Helper()
	b, err := Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// message puts a common header before objects that are given in hex.
func message(t testing.TB, typ MessageType, objects string) []byte {
	body := unhex(t, objects)
	return append(be.AppendUint16([]byte{0x20, byte(typ)}, uint16(len(body)+4)), body...)
}

func TestSamplesComeBackWhole(t *testing.T) {
	var reused Decoder
	for _, s := range samples() {
		b := marshal(t, s.message)
		if s.hex != "" && !bytes.Equal(b, unhex(t, s.hex)) {
			t.Errorf("%s is\n%x, want\n%x", s.name, b, unhex(t, s.hex))
		}
		for _, d := range []*Decoder{nil, &reused} {
			input := bytes.Clone(b)
			m, err := d.Parse(input)
			clear(input)
			if diff := cmp.Diff(s.message, m, alike); err != nil || diff != "" {
				t.Errorf("%s: %v\n%s", s.name, err, diff)
			}
		}
		reused.Reset()
	}
}

func TestWhatIsNotKnownIsKept(t *testing.T) {
	for name, b := range map[string][]byte{
		"TLV":             message(t, TypePCReq, "02120014 00000000 00000001 ffe00003 01020300"),
		"vendor object":   message(t, TypePCReq, "2210000c 00007ed9 01020304"),
		"object type":     message(t, TypePCReq, "04f20008 01020304"),
		"subobject":       message(t, TypePCRep, "0710000c a4080009 00010000"),
		"waveband label":  message(t, TypePCRep, "07100014 03100003 00000001 00000002 00000003"),
		"RP flags":        message(t, TypePCReq, "0212000c 80001f40 00000001"),
		"message":         message(t, 252, "010203"),
		"bare capability": message(t, TypeOpen, "01100014 201e7800 00220005 00000001 01000000"),
	} {
		m, err := Parse(b)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if again := marshal(t, m); !bytes.Equal(again, b) {
			t.Errorf("%s is\n%x, and encodes back as\n%x", name, b, again)
		}
	}
}

func TestFaults(t *testing.T) {
	for _, c := range []struct {
		name string
		b    []byte
		code Code
		kept bool // the message's other objects can still be used
	}{
		{"nothing", nil, CodeInvalidOpen, false},
		{"version", unhex(t, "40020004"), CodeInvalidOpen, false},
		{"length below a header", unhex(t, "20020003"), CodeInvalidOpen, false},
		{"object of no length", message(t, TypePCReq, "02120000"), CodeInvalidOpen, false},
		{"object past the end", message(t, TypePCReq, "0212000c 00000000"), CodeInvalidOpen, false},
		{"short RP", message(t, TypePCReq, "02120008 00000000"), CodeMalformedObject, true},
		{"long END-POINTS", message(t, TypePCReq, "04120010 00000001 00000002 00000003"), CodeMalformedObject, true},
		{"TLV past the end", message(t, TypePCReq, "02120010 00000000 00000001 0001ffff"), CodeMalformedObject, true},
		{"subobject of no length", message(t, TypePCRep, "07100008 01000000"), CodeMalformedObject, true},
		{"prefix of 33 bits", message(t, TypePCRep, "0710000c 01080a00 00012100"), CodeMalformedObject, true},
		{"OPEN version", message(t, TypeOpen, "01100008 401e7800"), CodeInvalidOpen, true},
		{"no setup types", message(t, TypeOpen, "01100010 201e7800 00220004 00000000"), CodeMalformedObject, true},
		{"empty generalized bandwidth", message(t, TypePCReq, "0530000c 00000000 02000000"), CodeBadBandwidth, true},
		{"restriction's action", message(t, TypePCReq, "2a100014 00000001 00090008 02000000 00000004"), CodeRWASyntax, true},
	} {
		m, err := Parse(c.b)
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Code != c.code || (m != nil) != c.kept {
			t.Errorf("%s: got %v and %v, want %v", c.name, m, err, c.code)
		} else if c.kept && !bytes.Equal(marshal(t, m), c.b) {
			t.Errorf("%s does not encode back", c.name)
		}
	}
}

func TestLongestMessage(t *testing.T) {
	ero := &ERO{Subobjects: slices.Repeat([]Subobject{NodeSubobject(1)}, 8190)}
	m, err := Parse(marshal(t, &PCRep{Objects{ero}}))
	if err != nil || len(Find[*ERO](m.Contents()).Subobjects) != 8190 {
		t.Errorf("a route of 8190 hops did not come back: %v", err)
	}
	ero.Subobjects = append(ero.Subobjects, NodeSubobject(1))
	if b, err := Append([]byte{1}, &PCRep{Objects{ero}}); err == nil || len(b) != 1 {
		t.Errorf("a message past the limit gave %d bytes and %v", len(b), err)
	}
}

func TestGroups(t *testing.T) {
	sizes := func(groups []Objects) (n []int) {
		for _, g := range groups {
			n = append(n, len(g))
		}
		return n
	}
	got := [][]int{
		sizes(slices.Collect(Objects{&SVEC{}, &RP{}, &EndPoints{}, &RawObject{Class: ClassRP}}.ByRequest())),
		sizes(slices.Collect(Objects{&SRP{}, &LSP{}, &ERO{}, &LSP{}, &SRP{}, &SRP{}, &LSP{}}.ByLSP())),
		sizes(slices.Collect(Objects{&ErrorObject{}, &RP{}, &RP{}, &ErrorObject{}, &SRP{}, &ErrorObject{}}.BySubject())),
	}
	if diff := cmp.Diff([][]int{{1, 2, 1}, {3, 1, 1, 2}, {1, 3, 2}}, got); diff != "" {
		t.Error(diff)
	}
}

func TestLayer(t *testing.T) {
	want := []Message{samples()[0].message, &Keepalive{}}
	buffer := gopacket.NewSerializeBuffer()
	if err := (&Layer{Messages: want}).SerializeTo(buffer, gopacket.SerializeOptions{}); err != nil {
		t.Fatal(err)
	}
	p := gopacket.NewPacket(append(buffer.Bytes(), 0x20, 2), LayerType, gopacket.Default)
	if diff := cmp.Diff(want, p.Layer(LayerType).(*Layer).Messages, alike); diff != "" || !p.Metadata().Truncated {
		t.Errorf("truncated: %t\n%s", p.Metadata().Truncated, diff)
	}
}

func FuzzParse(f *testing.F) {
	for _, s := range samples() {
		f.Add(marshal(f, s.message))
	}
	var reused Decoder
	f.Fuzz(func(t *testing.T, b []byte) {
		if len(b) >= HeaderLength {
			b = bytes.Clone(b)
			be.PutUint16(b[2:], uint16(len(b)))
		}
		m, fault := Parse(b)
		if m == nil {
			return
		}
		once := marshal(t, m)
		reused.Reset()
		again, err := reused.Parse(once)
		if again == nil || (err == nil) != (fault == nil) {
			t.Fatalf("%x gave %v, and encodes as %x, which gives %v", b, fault, once, err)
		}
		if twice := marshal(t, again); !bytes.Equal(once, twice) {
			t.Fatalf("%x encodes as %x and then as %x", b, once, twice)
		}
	})
}
