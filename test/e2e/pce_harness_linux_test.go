package e2e_test

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/internal/labtest"
	"github.com/lightloom/lightloom/pcep/wire"
)

// lonePCE is a pce with no nodes. What reaches it by way of its tap is recorded.
type lonePCE struct {
	shell
	topology    string
	direct, tap string
	// mute has the tap drop the answers to requests.
	mute atomic.Bool

	relays   sync.WaitGroup
	mu       sync.Mutex
	messages []gmpls.Datagram
}

// servePCE takes a lab by name or as text, and the rest of the configuration.
func servePCE(t *testing.T, lab, configuration string) *lonePCE {
	p := &lonePCE{shell: shell{labtest.NewShell(t)}, topology: lab}
	if strings.Contains(lab, ":") {
		p.topology = p.Write("lab.yaml", lab)
	}
	cmd := p.Command("pce", "serve", "--listen", "127.0.0.1:0", "--config", p.Write("pce.yaml", "topology: "+p.topology+"\n"+configuration))
	log, err := cmd.StderrPipe()
	p.check(cmp.Or(err, cmd.Start()))
	t.Cleanup(func() {
		if _ = cmd.Process.Signal(syscall.SIGTERM); cmd.Wait() != nil {
			t.Error("the PCE did not stop cleanly")
		}
	})
	for lines, seen := bufio.NewScanner(log), ""; p.direct == ""; seen += lines.Text() {
		if !lines.Scan() {
			t.Fatal("the PCE stopped: " + seen)
		}
		_, p.direct, _ = strings.Cut(lines.Text(), "serving PCEP on ")
	}
	go func() { _, _ = io.Copy(io.Discard, log) }()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	p.check(err)
	t.Cleanup(func() { _ = l.Close() })
	p.tap = l.Addr().String()
	go p.accept(l)
	return p
}

func (p *lonePCE) check(err error) {
	if p.Helper(); err != nil {
		p.Fatal(err)
	}
}

// accept gives each connection addresses of its own in the capture: 192.0.2.N for the client, and 198.51.100.N.
func (p *lonePCE) accept(l net.Listener) {
	for n := byte(1); ; n++ {
		client, err := l.Accept()
		if err != nil {
			return
		}
		server, err := net.Dial("tcp", p.direct)
		if err != nil {
			_ = client.Close()
			return
		}
		pcc, pce := netip.AddrFrom4([4]byte{192, 0, 2, n}), netip.AddrFrom4([4]byte{198, 51, 100, n})
		p.mu.Lock()
		p.relays.Go(func() { p.relay(client, server, pcc, pce) })
		p.relays.Go(func() { p.relay(server, client, pce, pcc) })
		p.mu.Unlock()
	}
}

func (p *lonePCE) relay(from, to net.Conn, src, dst netip.Addr) {
	for b := readPCEP(from); b != nil; b = readPCEP(from) {
		if p.mute.Load() && wire.MessageType(b[1]) == wire.TypePCRep {
			continue
		}
		p.mu.Lock()
		p.messages = append(p.messages, gmpls.Datagram{Src: src, Dst: dst, Payload: b})
		p.mu.Unlock()
		_, _ = to.Write(b) // a failure shows in the other direction's read
	}
	_ = to.(*net.TCPConn).CloseWrite()
}

// readPCEP returns the next message, or nil at the end.
func readPCEP(r io.Reader) []byte {
	b := make([]byte, wire.HeaderLength)
	_, err := io.ReadFull(r, b)
	n, bad := wire.Length(b)
	if err != nil || bad != nil {
		return nil
	}
	b = append(b, make([]byte, n-len(b))...)
	if _, err := io.ReadFull(r, b[wire.HeaderLength:]); err != nil {
		return nil
	}
	return b
}

// capture waits for the connections to end. It has a frame for each message.
func (p *lonePCE) capture() judge.Capture {
	p.relays.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	return judge.Write(p.T, judge.PCEP, p.messages...)
}

// decodes checks, in order, the fields that tshark finds in the messages of a filter.
func (p *lonePCE) decodes(c judge.Capture, filter, fields string, want ...string) {
	p.Helper()
	var got []string
	for _, row := range c.Fields(p.T, filter, words(fields)...) {
		got = append(got, strings.Join(words(strings.Join(row, " ")), " "))
	}
	if !slices.Equal(got, want) {
		p.Errorf("%s where %s:\n got %q\nwant %q", fields, filter, got, want)
	}
}

func (p *lonePCE) request(flags string) []string {
	return words("pce request --server " + p.tap + " --topology " + p.topology + " " + flags)
}

// pcepPeer says exactly what a test tells it to.
type pcepPeer struct {
	pce *lonePCE
	net.Conn
}

func (p *lonePCE) dial(address string) pcepPeer {
	conn, err := net.Dial("tcp", address)
	p.check(err)
	p.Cleanup(func() { _ = conn.Close() })
	p.check(conn.SetDeadline(time.Now().Add(time.Minute)))
	return pcepPeer{p, conn}
}

func (p *lonePCE) open(capabilities ...wire.TLV) pcepPeer {
	peer := p.dial(p.tap)
	peer.send(&wire.Open{Objects: wire.Objects{&wire.OpenObject{TLVs: capabilities}}}, &wire.Keepalive{})
	peer.hears("Open", "Keepalive")
	return peer
}

func (p pcepPeer) send(messages ...wire.Message) {
	for _, m := range messages {
		b, err := wire.Marshal(m)
		p.pce.check(err)
		_, err = p.Write(b)
		p.pce.check(err)
	}
}

// hears checks the types of the next messages, each with its error code if it
// has one, and returns the last. "end" is the end of the connection.
func (p pcepPeer) hears(want ...string) (m wire.Message) {
	p.pce.Helper()
	for _, want := range want {
		got := "end"
		if m, _ = wire.Parse(readPCEP(p)); m == nil {
			_ = p.Close()
		} else if e := wire.Find[*wire.ErrorObject](m.Contents()); e != nil {
			got = fmt.Sprintf("%s %d/%d", m.Type(), e.Code.Type, e.Code.Value)
		} else {
			got = m.Type().String()
		}
		if got != want {
			p.pce.Fatalf("got %s, want %s", got, want)
		}
	}
	return m
}

func (p pcepPeer) leaves() {
	p.pce.Helper()
	p.send(&wire.Close{Objects: wire.Objects{&wire.CloseObject{Reason: wire.CloseNoExplanation}}})
	p.hears("end")
}
