package wire

import (
	"bytes"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/gosnmp/gosnmp"
)

func sample() PDU {
	return PDU{Kind: Response, ID: math.MaxInt32, Bindings: []Binding{
		{OID{1, 3, math.MaxUint32}, Int(-129)},
		{OID{1, 3, 128}, Unsigned(uint32(math.MaxUint32))},
		{OID{1, 3, 0}, Value{Type: Counter64, Number: -1}},
		{OID{1, 3, 1}, Pointer(OID{0, 0})},
		{OID{1, 3, 2}, Text(string(make([]byte, 300)))},
	}}
}

func TestAnotherDecoderAgrees(t *testing.T) {
	b, _ := Message{Version: V2c, Community: "c", Scoped: Scoped{PDU: sample()}}.Marshal()
	got, err := (&gosnmp.GoSNMP{}).SnmpDecodePacket(b)
	if err != nil {
		t.Fatal(err)
	}
	want := []gosnmp.SnmpPDU{
		{Name: ".1.3.4294967295", Type: gosnmp.Integer, Value: -129},
		{Name: ".1.3.128", Type: gosnmp.Gauge32, Value: uint(math.MaxUint32)},
		{Name: ".1.3.0", Type: gosnmp.Counter64, Value: uint64(math.MaxUint64)},
		{Name: ".1.3.1", Type: gosnmp.ObjectIdentifier, Value: ".0.0"},
		{Name: ".1.3.2", Type: gosnmp.OctetString, Value: make([]byte, 300)},
	}
	if diff := cmp.Diff(want, got.Variables); diff != "" {
		t.Error(diff)
	}
}

func TestAMessageThatIsCutShortIsRefused(t *testing.T) {
	b, _ := Message{Version: V3, MaxSize: MinSize, Scoped: Scoped{PDU: sample()}}.Marshal()
	for n := range len(b) + 1 {
		if _, err := Parse(b[:n]); (err == nil) != (n == len(b)) {
			t.Errorf("%d of %d bytes give %v", n, len(b), err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, m := range []Message{
		{Version: V2c, Community: "c", Scoped: Scoped{PDU: sample()}},
		{Version: V3, MaxSize: MinSize, Flags: Authenticated, Digest: []byte("digest"), Scoped: Scoped{"engine", "context", sample()}},
		{Version: V3, MaxSize: MinSize, Flags: Authenticated | Private, Salt: []byte("salt"), Encrypted: []byte("secret")},
	} {
		b, _ := m.Marshal()
		f.Add(b)
	}
	f.Add(Scoped{PDU: sample()}.Append(nil))
	f.Fuzz(func(t *testing.T, b []byte) {
		_, _ = ParseScoped(b)
		_, _ = ParseBindings(b)
		m, err := Parse(b)
		if err != nil || m.Version != V2c && m.Version != V3 {
			return
		}
		written, digest := m.Marshal()
		again, err := Parse(written)
		if diff := cmp.Diff(m, again, cmpopts.EquateEmpty()); err != nil || diff != "" || !bytes.Equal(digest, m.Digest) {
			t.Errorf("%v, digest %x\n%s", err, digest, diff)
		}
	})
}
