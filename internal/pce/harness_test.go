package pce

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/ted"
	"github.com/lightloom/lightloom/internal/textfile"
	"github.com/lightloom/lightloom/pcep/wire"
)

var mandatory = wire.Header{Mandatory: true}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// ring has nodes 1 to 30 in a ring of metric 10 and eight channels. The link
// from 1 to 2 lacks channel 0, and node 31 has no link.
var ring = sync.OnceValue(func() *ted.Graph {
	nodes, links := "  n31: {router_id: 10.255.0.31}\n", "  - {ends: [n1, n2], metric: 10, unavailable: [0]}\n"
	for i := 1; i <= 30; i++ {
		if nodes += fmt.Sprintf("  n%d: {router_id: 10.255.0.%[1]d}\n", i); i > 1 {
			links += fmt.Sprintf("  - {ends: [n%d, n%d], metric: 10}\n", i, i%30+1)
		}
	}
	lab := must(labfile.Parse(textfile.File{Name: "ring.yaml", Text: "grid: {channels: 8}\nnodes:\n" + nodes + "links:\n" + links}))
	return plan.New(lab).TED().Snapshot()
})

func node(n int) gmpls.RouterID { return gmpls.RouterID(10<<24 | 255<<16 | n) }

func rp(id wire.RequestID) *wire.RP { return &wire.RP{Header: mandatory, ID: id, Bidirectional: true} }

func ends(from, to int) *wire.EndPoints {
	return &wire.EndPoints{Header: mandatory, Source: node(from).Addr(), Destination: node(to).Addr()}
}

type running struct {
	*Server
	address string
	stop    func()
}

func serve(t testing.TB, cfg Config) running {
	return serveOn(t, cfg, must(net.Listen("tcp", "127.0.0.1:0")))
}

func serveOn(t testing.TB, cfg Config, l net.Listener) running {
	cfg.TED = ring
	server := must(New(cfg))
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() { ended <- server.Serve(ctx, l) }()
	stop := sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return running{server, l.Addr().String(), stop}
}

// peer is a client that says exactly what a test tells it to.
type peer struct {
	t testing.TB
	net.Conn
	heard []gmpls.Datagram
}

func dial(t testing.TB, address string) *peer {
	conn := must(net.Dial("tcp", address))
	t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	return &peer{t: t, Conn: conn}
}

func open(t testing.TB, address string, capabilities ...wire.TLV) *peer {
	t.Helper()
	p := dial(t, address)
	p.send(&wire.Open{Objects: wire.Objects{&wire.OpenObject{TLVs: capabilities}}}, &wire.Keepalive{})
	p.expect("Open", "Keepalive")
	return p
}

func encode(messages ...wire.Message) (b []byte) {
	for _, m := range messages {
		b = must(wire.Append(b, m))
	}
	return b
}

func (p *peer) send(messages ...wire.Message) { must(p.Write(encode(messages...))) }

func (p *peer) request(objects ...wire.Object) { p.send(&wire.PCReq{Objects: objects}) }

func (p *peer) next() wire.Message {
	b := make([]byte, wire.HeaderLength)
	if _, err := io.ReadFull(p, b); err != nil {
		return nil
	}
	b = append(b, make([]byte, must(wire.Length(b))-len(b))...)
	must(io.ReadFull(p, b[wire.HeaderLength:]))
	p.heard = append(p.heard, gmpls.Datagram{Payload: b})
	return must(wire.Parse(b))
}

func (p *peer) expect(want ...string) {
	p.t.Helper()
	for _, want := range want {
		if got := short(p.next()); got != want {
			p.t.Errorf("got %q, want %q", got, want)
		}
	}
}

// short writes a message in a few words. A route is its number of links and
// its channel.
func short(m wire.Message) string {
	if m == nil {
		return "end"
	}
	words := []string{m.Type().String()}
	add := func(format string, args ...any) { words = append(words, fmt.Sprintf(format, args...)) }
	for _, o := range m.Contents() {
		switch o := o.(type) {
		case *wire.OpenObject:
		case *wire.RP:
			add("#%d", o.ID)
		case *wire.ErrorObject:
			add("%d/%d", o.Code.Type, o.Code.Value)
		case *wire.ERO:
			if len(o.Subobjects) == 0 {
				add("ERO")
				break
			}
			c, _ := ring().Grid.Channel(o.Subobjects[1].Label)
			add("links=%d channel=%d", len(o.Subobjects)/2, c)
		case *wire.NoPath:
			vector, _ := wire.FindTLV[wire.NoPathVector](o.TLVs)
			add("no-path=%#x", uint32(vector))
		case *wire.Metric:
			add("metric=%g", o.Value)
		case *wire.Notification:
			add("%d/%d", o.Notice>>8, o.Notice&0xff)
		case *wire.CloseObject:
			add("%d", o.Reason)
		default:
			add("%s", wire.ClassOf(o))
		}
	}
	return strings.Join(words, " ")
}

// tap is a listener that records what its connections carry.
type tap struct {
	net.Listener
	mu       sync.Mutex
	segments []gmpls.Datagram
}

var pccAddr, pceAddr = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")

func (l *tap) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return tapped{conn, l}, err
}

func (l *tap) record(src, dst netip.Addr, b []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(b) > 0 {
		l.segments = append(l.segments, gmpls.Datagram{Src: src, Dst: dst, Payload: slices.Clone(b)})
	}
}

func (l *tap) capture(t *testing.T) judge.Capture {
	l.mu.Lock()
	defer l.mu.Unlock()
	return judge.Write(t, judge.PCEP, l.segments...)
}

type tapped struct {
	net.Conn
	tap *tap
}

func (c tapped) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	c.tap.record(pccAddr, pceAddr, b[:n])
	return n, err
}

func (c tapped) Write(b []byte) (int, error) {
	c.tap.record(pceAddr, pccAddr, b)
	return c.Conn.Write(b)
}
