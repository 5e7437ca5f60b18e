package pcep

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/pcep/wire"
)

var epoch = time.Unix(1e9, 0)

func encode(messages ...wire.Message) (b []byte) {
	for _, m := range messages {
		b, _ = wire.Append(b, m)
	}
	return b
}

func open(keepalive, dead time.Duration, tlvs ...wire.TLV) *wire.Open {
	return &wire.Open{Objects: wire.Objects{&wire.OpenObject{Keepalive: keepalive * time.Second, DeadTimer: dead * time.Second, TLVs: tlvs}}}
}

func proposal(keepalive, dead time.Duration) *wire.PCErr {
	return &wire.PCErr{Objects: wire.Objects{&wire.ErrorObject{Code: wire.CodeNegotiable}, open(keepalive, dead).Objects[0]}}
}

func notification(n wire.Notice, seconds time.Duration, ids ...wire.RequestID) *wire.PCNtf {
	m, o := &wire.PCNtf{}, &wire.Notification{Notice: n}
	for _, id := range ids {
		m.Objects = append(m.Objects, &wire.RP{ID: id})
	}
	if seconds > 0 {
		o.TLVs = wire.TLVs{wire.OverloadedDuration(seconds * time.Second)}
	}
	m.Objects = append(m.Objects, o)
	return m
}

// said writes a stream in short, such as "Open:30 PCErr:1/4:10 Close:2".
func said(t testing.TB, b []byte) string {
	var words []string
	for len(b) > 0 {
		n, _ := wire.Length(b)
		m, err := wire.Parse(b[:n])
		if err != nil {
			t.Fatal(err)
		}
		word := m.Type().String()
		for _, o := range m.Contents() {
			switch o := o.(type) {
			case *wire.OpenObject:
				word += fmt.Sprintf(":%d", o.Keepalive/time.Second)
			case *wire.ErrorObject:
				word += fmt.Sprintf(":%d/%d", o.Code.Type, o.Code.Value)
			case *wire.CloseObject:
				word += fmt.Sprintf(":%d", o.Reason)
			}
		}
		words, b = append(words, word), b[n:]
	}
	return strings.Join(words, " ")
}

// step is bytes from the peer or, with none, a wait.
type step struct {
	hear  []byte
	wait  time.Duration
	say   string
	state State
}

func TestStateMachine(t *testing.T) {
	const s = time.Second
	keepalive, unknown, startTLS := encode(&wire.Keepalive{}), encode(&wire.UnknownMessage{Code: 99}), encode(&wire.StartTLS{})
	up := step{hear: encode(open(10, 40), &wire.Keepalive{}), say: "Keepalive", state: Up}
	strict := Config{MinKeepalive: 10 * s, MaxKeepalive: 60 * s}
	for name, c := range map[string]struct {
		cfg   Config
		steps []step
	}{
		"no Open":            {Config{}, []step{{wait: 59 * s, state: OpenWait}, {wait: s, say: "PCErr:1/2", state: Idle}}},
		"no Keepalive":       {Config{}, []step{{hear: encode(open(10, 40)), say: "Keepalive", state: KeepWait}, {wait: 60 * s, say: "PCErr:1/7", state: Idle}}},
		"Keepalive first":    {Config{}, []step{{hear: keepalive, say: "PCErr:1/1", state: Idle}}},
		"request too early":  {Config{}, []step{{hear: encode(open(10, 40), &wire.PCReq{}), say: "Keepalive PCErr:1/1", state: Idle}}},
		"not PCEP":           {Config{}, []step{{hear: []byte("GET / HTTP/1.1\r\n"), say: "PCErr:1/1", state: Idle}}},
		"two OPEN objects":   {Config{}, []step{{hear: encode(&wire.Open{Objects: slices.Repeat(open(1, 4).Objects, 2)}), say: "PCErr:1/1", state: Idle}}},
		"no setup type":      {Config{}, []step{{hear: encode(open(1, 4, wire.SetupTypeCapability{})), say: "PCErr:10/11", state: Idle}}},
		"bare capability":    {Config{}, []step{{hear: encode(open(1, 4, wire.SetupTypeCapability{Types: []wire.SetupType{1}}, wire.RawTLV{Type: 999})), say: "Keepalive", state: KeepWait}}},
		"padded capability":  {Config{}, []step{{hear: encode(open(1, 4, wire.RawTLV{Type: 34, Value: []byte{0, 0, 0, 1, 1, 0, 0, 0}})), say: "Keepalive", state: KeepWait}}},
		"peer gives way":     {strict, []step{{hear: encode(open(1, 4)), say: "PCErr:1/4:10", state: KeepWait}, {hear: keepalive, state: OpenWait}, {hear: encode(open(10, 40)), say: "Keepalive", state: Up}}},
		"peer insists":       {strict, []step{{hear: encode(open(0, 0)), say: "PCErr:1/4:60", state: KeepWait}, {hear: encode(open(0, 0)), say: "PCErr:1/5", state: Idle}}},
		"we give way":        {strict, []step{{hear: encode(open(10, 40), proposal(20, 80)), say: "Keepalive Open:20", state: KeepWait}, {hear: keepalive, state: Up}, {wait: 20 * s, say: "Keepalive", state: Up}}},
		"we cannot give way": {strict, []step{{hear: encode(open(10, 40), proposal(1, 4)), say: "Keepalive PCErr:1/6", state: Idle}}},
		"endless proposals":  {Config{}, []step{{hear: encode(proposal(1, 4), proposal(2, 8)), say: "Open:1 PCErr:1/6", state: Idle}}},
		"dead timer":         {Config{}, []step{up, {wait: 39 * s, say: "Keepalive", state: Up}, {hear: keepalive, state: Up}, {wait: 40 * s, say: "Keepalive Close:2", state: Idle}}},
		"keepalive of 0":     {Config{Keepalive: None}, []step{{hear: encode(open(0, 5), &wire.Keepalive{}), say: "Keepalive", state: Up}, {wait: 24 * time.Hour, state: Up}}},
		"dead timer of 0":    {Config{Keepalive: None}, []step{{hear: encode(open(5, 0), &wire.Keepalive{}), say: "Keepalive", state: Up}, {wait: 24 * time.Hour, state: Up}}},
		"Close":              {Config{}, []step{up, {hear: encode(&wire.Close{}, &wire.UnknownMessage{Code: 99}), state: Idle}, {wait: time.Hour, state: Idle}}},
		"malformed":          {Config{}, []step{up, {hear: []byte{0x20, 3, 0, 8, 2, 0x10, 0, 0}, say: "Close:3", state: Idle}}},
		"second Open":        {Config{}, []step{up, {hear: encode(open(1, 4)), say: "PCErr:9/0", state: Up}}},
		"unknown messages":   {Config{MaxUnknownMessages: 2}, []step{up, {hear: slices.Concat(unknown, unknown), say: "PCErr:2/0 PCErr:2/0 Close:5", state: Idle}}},
		"unknown but seldom": {Config{MaxUnknownMessages: 2, Keepalive: None}, []step{{hear: slices.Concat(encode(open(0, 0)), keepalive, unknown), say: "Keepalive PCErr:2/0", state: Up}, {wait: 60 * s, state: Up}, {hear: unknown, say: "PCErr:2/0", state: Up}}},
		"TLS":                {Config{TLS: true, Role: PCE}, []step{{hear: startTLS, say: "StartTLS", state: TLSPending}}},
		"Open without TLS":   {Config{TLS: true, Role: PCE}, []step{{hear: encode(open(1, 4)), say: "PCErr:1/1", state: Idle}}},
		"Open in the clear":  {Config{TLS: true, Role: PCE}, []step{{hear: encode(&wire.StartTLS{}, open(1, 4)), say: "StartTLS PCErr:1/1", state: Idle}}},
		"not StartTLS":       {Config{TLS: true}, []step{{hear: keepalive, say: "PCErr:25/2", state: Idle}}},
		"no StartTLS":        {Config{TLS: true}, []step{{wait: 60 * s, say: "PCErr:25/5", state: Idle}}},
		"TLS is not offered": {Config{}, []step{{hear: startTLS, say: "PCErr:25/4", state: Idle}}},
		"late StartTLS":      {Config{}, []step{up, {hear: startTLS, say: "PCErr:25/1", state: Idle}}},
	} {
		t.Run(name, func(t *testing.T) {
			e, now := start(t, c.cfg), epoch
			e.Flush(now)
			for i, step := range c.steps {
				e.Receive(now, step.hear)
				for now = now.Add(step.wait); !e.Deadline().IsZero() && !e.Deadline().After(now); {
					e.Tick(e.Deadline())
				}
				if got := said(t, e.Flush(now).Bytes); got != step.say || e.State() != step.state {
					t.Fatalf("step %d: said %q and is in %s, want %q and %s", i, got, e.State(), step.say, step.state)
				}
			}
		})
	}
}

func start(t interface{ Fatal(...any) }, cfg Config) *Engine {
	e, err := New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	e.Connected(epoch)
	return e
}

func established(t interface{ Fatal(...any) }, cfg Config) *Engine {
	e := start(t, cfg)
	e.Receive(epoch, encode(open(0, 0), &wire.Keepalive{}))
	e.Flush(epoch)
	return e
}

func TestBothEndsNegotiateInAnyOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ends := [2]*Engine{
			start(t, Config{Keepalive: 5 * time.Second, MaxKeepalive: 20 * time.Second}),
			start(t, Config{Role: PCE, Keepalive: 30 * time.Second, MinKeepalive: 10 * time.Second}),
		}
		var inFlight [2][]byte
		for {
			for i, e := range ends {
				inFlight[i] = append(inFlight[i], e.Flush(epoch).Bytes...)
			}
			i := rapid.IntRange(0, 1).Draw(t, "sender")
			if len(inFlight[i]) == 0 {
				if i = 1 - i; len(inFlight[i]) == 0 {
					break
				}
			}
			n := rapid.IntRange(1, len(inFlight[i])).Draw(t, "bytes")
			ends[1-i].Receive(epoch, inFlight[i][:n])
			inFlight[i] = inFlight[i][n:]
		}
		if a, b := ends[0].Status(), ends[1].Status(); a.State != Up || b.State != Up || a.Keepalive != 10 || a.PeerKeepalive != 20 || b.Keepalive != 20 {
			t.Fatalf("the ends are %+v and %+v", a, b)
		}
	})
}

func TestStreamCutAnywhere(t *testing.T) {
	var stream []byte
	for id := range wire.RequestID(20) {
		stream = append(stream, encode(&wire.PCReq{Objects: wire.Objects{&wire.RP{ID: id}, &wire.EndPoints{}}})...)
	}
	rapid.Check(t, func(t *rapid.T) {
		e := established(t, Config{Reuse: rapid.Bool().Draw(t, "reuse")})
		var got []byte
		for rest := stream; len(rest) > 0; {
			read := slices.Clone(rest[:rapid.IntRange(1, min(100, len(rest))).Draw(t, "bytes")])
			e.Receive(epoch, read)
			clear(read)
			if rest = rest[len(read):]; len(rest) == 0 || rapid.Bool().Draw(t, "flush") {
				got = append(got, encode(e.Flush(epoch).Messages...)...)
			}
		}
		if !slices.Equal(got, stream) || e.Counters().Received["PCReq"] != 20 {
			t.Fatalf("got %x, want %x", got, stream)
		}
	})
}

func TestNotifications(t *testing.T) {
	for _, c := range []struct {
		role Role
		hear []byte
		want string
	}{
		{PCE, encode(notification(wire.NoticePCCCancels, 0, 1, 2)), "[the peer cancelled requests [1 2]]"},
		{PCE, encode(notification(wire.NoticePCECancels, 0, 1), notification(wire.NoticeOverloaded, 0, 1)), "[]"},
		{PCC, encode(notification(wire.NoticePCCCancels, 0, 1)), "[]"},
		{PCC, encode(notification(wire.NoticePCECancels, 0, 3)), "[the peer cancelled requests [3]]"},
		{PCC, encode(notification(wire.NoticeOverloaded, 0, 3), notification(wire.NoticeNotOverloaded, 0)), "[the PCE is overloaded the peer cancelled requests [3] the PCE is no longer overloaded]"},
		{PCC, encode(notification(wire.NoticeOverloaded, 5)), "[the PCE is overloaded for 5s the PCE is no longer overloaded]"},
	} {
		e := established(t, Config{Role: c.role, Keepalive: None})
		if e.Receive(epoch, c.hear); !e.Deadline().IsZero() {
			e.Tick(e.Deadline())
		}
		if out := e.Flush(epoch); fmt.Sprint(out.Events) != c.want || len(out.Bytes) > 0 {
			t.Errorf("got %v and %q, want %s", out.Events, said(t, out.Bytes), c.want)
		}
	}
}

func TestTooManyUnknownRequests(t *testing.T) {
	e := established(t, Config{})
	for range 6 {
		e.UnknownRequest(epoch, 7)
	}
	if got, want := said(t, e.Flush(epoch).Bytes), strings.Repeat("PCErr:8/0 ", 5)+"Close:4"; got != want {
		t.Errorf("said %q, want %q", got, want)
	}
}

func TestBadConfigurations(t *testing.T) {
	for _, cfg := range []Config{
		{Keepalive: time.Millisecond}, {Keepalive: 256 * time.Second}, {DeadTimer: time.Second},
		{MinKeepalive: 2 * time.Second, MaxKeepalive: time.Second}, {MaxUnknownMessages: -1},
	} {
		if _, err := New(cfg); err == nil {
			t.Errorf("%+v was accepted", cfg)
		}
	}
}

func TestPlainExchangeAllocatesNothing(t *testing.T) {
	e := established(t, Config{Role: PCE, Reuse: true})
	request := encode(&wire.PCReq{Objects: wire.Objects{&wire.RP{ID: 1}, &wire.EndPoints{}, &wire.Metric{}}})
	reply := &wire.PCRep{Objects: wire.Objects{&wire.RP{ID: 1}, &wire.ERO{Subobjects: []wire.Subobject{wire.NodeSubobject(1)}}}}
	if n := testing.AllocsPerRun(100, func() {
		if e.Receive(epoch, request); len(e.Flush(epoch).Messages) != 1 || e.Send(epoch, reply) != nil {
			t.Fatal("the exchange failed")
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzStream(f *testing.F) {
	f.Add(encode(open(1, 4), &wire.Keepalive{}, notification(wire.NoticeOverloaded, 5, 1), &wire.Close{}), uint8(3), false)
	f.Add(encode(&wire.StartTLS{}, open(0, 0), proposal(5, 20), open(5, 20), &wire.Keepalive{}), uint8(3), true)
	f.Fuzz(func(t *testing.T, stream []byte, size uint8, tls bool) {
		e, now := start(t, Config{MaxKeepalive: time.Minute, TLS: tls, Reuse: true}), epoch
		for read := range slices.Chunk(stream, int(size)+1) {
			e.Receive(now, read)
			e.Secured(now)
			now = now.Add(time.Second)
			e.Tick(now)
			said(t, e.Flush(now).Bytes)
			if d := e.Deadline(); !d.IsZero() && !d.After(now) {
				t.Fatalf("the deadline %s has passed", d)
			}
		}
	})
}
