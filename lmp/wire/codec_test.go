package wire

import (
	"bytes"
	"encoding/hex"
	"errors"
	"net/netip"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lightloom/lightloom/gmpls"
)

// samples has all twenty messages with each kind of identifier.
func samples() []Message {
	var all []Message
	address := func(s string) ID { return Numbered(netip.MustParseAddr(s)) }
	for _, ids := range [][2]ID{
		{Unnumbered(11), Unnumbered(12)},
		{address("192.0.2.1"), address("192.0.2.2")},
		{address("2001:db8::1"), address("2001:db8::2")},
	} {
		a, b := ids[0], ids[1]
		hello := &HelloConfig{true, 150, 500}
		states := []ChannelState{{a, true, false, SignalFail}, {b, false, true, SignalOK}}
		links := []DataLink{{true, DataLinkPort | DataLinkAllocated, a, b, []Subobject{
			Switching{gmpls.SwitchingLambda, gmpls.EncodingLambda, 125000, 250000},
			Wavelength(0x22000002),
			Extension{11, 0x22000001, gmpls.Fibre{Km: 35, Attenuation: 0.2, PMD: 0.1}},
			UnknownSubobject{200, []byte{1, 2}},
		}}, {Flags: DataLinkFailed, Local: b, Remote: a}}
		all = append(all,
			&Config{Common{Flags: FlagRestart}, 1, 2, 0x0a000001, hello},
			&ConfigAck{Common{}, 1, 0x0a000001, 2, 3, 0x0a000002},
			&ConfigNack{Common{}, 1, 0x0a000001, 2, 3, 0x0a000002, hello},
			&Hello{Common{Flags: FlagControlChannelDown}, 1, 5, 4},
			&BeginVerify{Common{}, a, 6, b, VerifyOffer{false, VerifyPorts, 20, 3, gmpls.EncodingLambda, 0, TransportPayload, 125000, 9}},
			&BeginVerifyAck{Common{}, a, 6, VerifyAnswer{false, 1000, TransportPayload}, 77},
			&BeginVerifyNack{Common{}, a, 6, VerifyUnwilling},
			&EndVerify{Common{}, 7, 77},
			&EndVerifyAck{Common{}, 7, 77},
			&Test{Common{}, a, 77},
			&TestStatusSuccess{Common{}, a, 8, b, a, 77},
			&TestStatusFailure{Common{}, 9, 77},
			&TestStatusAck{Common{}, 9, 77},
			&LinkSummary{Common{}, 10, TELink{false, FaultManagement | LinkVerification, a, b}, links},
			&LinkSummaryAck{Common{}, 10},
			&LinkSummaryNack{Common{}, 10, SummaryRenegotiate, links},
			&ChannelStatus{Common{}, a, 11, states},
			&ChannelStatusAck{Common{}, 11},
			&ChannelStatusRequest{Common{}, a, 12, []ID{a, b}},
			&ChannelStatusResponse{Common{}, 12, states},
		)
	}
	return all
}

func marshal(t testing.TB, m Message) []byte {
	t.Helper()
	b, err := Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestRoundTrip(t *testing.T) {
	for _, m := range samples() {
		m.Header().Unknown = []Object{{true, 250, 127, []byte{1, 2, 3, 4}}}
		b := marshal(t, m)
		got, err := Parse(b)
		if diff := cmp.Diff(m, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", m.Type(), err, diff)
		}
		for n := range b {
			if _, err := Parse(b[:n]); err == nil {
				t.Errorf("%s cut to %d bytes was accepted", m.Type(), n)
			}
		}
	}
}

func TestBadMessages(t *testing.T) {
	const id, link = "0105000800000007", "030b0010 00000000 00000001 00000002"
	nack := func(code SummaryError) Message { return &LinkSummaryNack{Ack: 7, Code: code} }
	for _, c := range []struct {
		start, objects, reason string
		reply                  Message
	}{
		{"20000004", "", "version 2", nil},
		{"10000015", "", "message type 21", nil},
		{"10000008", "01050000", "object's length", nil},
		{"10000008", "01050006 0000", "object's length", nil},
		{"10000008", id, "VERIFY_ID is missing", nil},
		{"10000008", id + id, "MESSAGE_ID occurs twice", nil},
		{"10000008", "01050004", "MESSAGE_ID is malformed", nil},
		{"10000005", id + "09080004", "unknown C-Type 9", &BeginVerifyNack{Ack: 7, Code: VerifyUnknownCType}},
		{"1000000e", id + "090b0004", "TE_LINK has", nack(SummaryUnknownTELinkCType)},
		{"1000000e", id + "030b0004", "TE_LINK is malformed", nack(SummaryInvalidTELink)},
		{"1000000e", id + link + "090c0004", "DATA_LINK has", nack(SummaryUnknownDataLinkCType)},
		{"1000000e", id + link + "030c0014 00000000 00000001 00000002 01000000", "DATA_LINK is malformed", nack(SummaryInvalidDataLink)},
	} {
		b, err := hex.DecodeString(strings.ReplaceAll(c.start+"00000000"+c.objects, " ", ""))
		if err != nil {
			t.Fatal(err)
		}
		b[5] = byte(len(b))
		var bad *Error
		if _, err := Parse(b); !errors.As(err, &bad) || !strings.Contains(err.Error(), c.reason) || !cmp.Equal(bad.Reply, c.reply) {
			t.Errorf("%x: got %#v, want %q and reply %v", b, err, c.reason, c.reply)
		}
	}
}

func TestUnencodable(t *testing.T) {
	one := Unnumbered(1)
	for want, m := range map[string]Message{
		"CONFIG is missing": &Config{},
		"another kind":      &ChannelStatusRequest{LocalLink: one, Interfaces: []ID{one, Numbered(netip.IPv6Loopback())}},
		"more than 65535":   &Hello{Common: Common{Unknown: []Object{{Body: make([]byte, 1<<16)}}}},
	} {
		if _, err := Marshal(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, m := range samples() {
		f.Add(marshal(f, m))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		m, err := Parse(b)
		if err != nil {
			return
		}
		first := marshal(t, m)
		again, err := Parse(first)
		if err != nil {
			t.Fatalf("%x: %v", first, err)
		}
		if second := marshal(t, again); !bytes.Equal(first, second) {
			t.Fatalf("%x became %x", first, second)
		}
	})
}
