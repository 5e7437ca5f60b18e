package bench

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/client"
	"github.com/lightloom/lightloom/pcep/wire"
)

const (
	// costHost is a member that has no other TCP traffic.
	costHost = "h1"
	// costKeepalive is the shortest that PCEP has. A Keepalive's cost does not depend on it.
	costKeepalive = time.Second
	// lastAck is longer than Linux delays an acknowledgement.
	lastAck = 250 * time.Millisecond
)

// cost is bytes of Ethernet frames, both ways: of all, and of those that carry PCEP.
type cost struct{ all, messages float64 }

// breakEven is the number of requests an hour above which a permanent session
// is cheaper, at a keepalive of 30 s.
func breakEven(permanent, perRequest, idle float64) float64 {
	return idle / ((perRequest - permanent) * (30 * time.Second).Hours())
}

func pcepCost(r *run) ([]Result, error) {
	m, err := r.startMeter()
	if err != nil {
		return nil, err
	}
	permanent, idle, err := m.session(false)
	if err != nil {
		return nil, err
	}
	own, _, err := m.session(true)
	if err != nil {
		return nil, err
	}
	rows := func(counting string, permanent, perRequest, idle float64) []Result {
		const paper, paperPermanent, paperPerRequest, paperIdle = "the published model", 184, 558, 140
		return []Result{
			measured(counting+": a request on a permanent session", permanent, Bytes).beside(paper, paperPermanent),
			measured(counting+": a request with a session of its own", perRequest, Bytes).beside(paper, paperPerRequest),
			measured(counting+": an idle keepalive period", idle, Bytes).beside(paper, paperIdle),
			measured(counting+": requests an hour to break even", breakEven(permanent, perRequest, idle), Count).
				beside(paper, breakEven(paperPermanent, paperPerRequest, paperIdle)),
		}
	}
	return append(rows("PCEP frames", permanent.messages, own.messages, idle.messages), rows("all frames", permanent.all, own.all, idle.all)...), nil
}

// meter is a PCE on an interface of its own, and a capture there.
type meter struct {
	*run
	capture *os.File
	address string
	ends    wire.EndPoints
}

func (r *run) startMeter() (*meter, error) {
	n, err := r.upNamed("ring3")
	if err != nil {
		return nil, err
	}
	program, err := lab.Program("pce", "")
	if err != nil {
		return nil, err
	}
	inside := netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), config.PCEPPort)
	settings, err := r.tempFile(fmt.Appendf(nil, "{version: 1, topology: ring3, listen: '%s', pcep: {keepalive: %s}}\n", inside, costKeepalive))
	if err != nil {
		return nil, err
	}
	p, err := n.Exec(r, lab.Command{Member: costHost, Args: []string{program, "serve", "--config", settings}})
	if err != nil {
		return nil, err
	}
	r.atEnd(func() error { _ = p.Signal(unix.SIGKILL); return nil })
	dial := func() (net.Conn, error) { return n.dial(r, costHost, inside) }
	if err := r.await("the PCE", func() (bool, error) {
		conn, err := dial()
		if errors.Is(err, unix.ECONNREFUSED) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		return true, conn.Close()
	}); err != nil {
		return nil, err
	}
	// Asked for IP alone, in network order, a socket gets each frame only as it arrives.
	ip := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_IP))
	m := &meter{run: r}
	if m.capture, err = n.Socket(r, costHost, unix.AF_PACKET, unix.SOCK_RAW, int(ip)); err != nil {
		return nil, err
	}
	r.atEnd(m.capture.Close)
	m.ends = wire.EndPoints{Header: wire.Header{Mandatory: true}, Source: n.plan.Nodes[0].Config.RouterID.Addr(), Destination: n.plan.Nodes[1].Config.RouterID.Addr()}
	m.address, err = r.tunnel(dial)
	return m, err
}

// tunnel returns a loopback address that leads into a namespace, which this
// process may have no right to enter.
func (r *run) tunnel(dial func() (net.Conn, error)) (string, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	r.atEnd(l.Close)
	pass := func(outer net.Conn) {
		defer outer.Close()
		inner, err := dial()
		if err != nil {
			return // and the client reports the lost connection
		}
		defer inner.Close()
		var both sync.WaitGroup
		for _, way := range [][2]net.Conn{{inner, outer}, {outer, inner}} {
			both.Go(func() {
				_, _ = io.Copy(way[0], way[1])
				_ = way[0].(*net.TCPConn).CloseWrite()
			})
		}
		both.Wait()
	}
	go func() {
		for outer, err := l.Accept(); err == nil; outer, err = l.Accept() {
			go pass(outer)
		}
	}()
	return l.Addr().String(), nil
}

// session returns the cost of a request and, for a permanent session, of a
// keepalive period.
func (m *meter) session(perRequest bool) (request, idle cost, err error) {
	c, err := client.New(client.Config{Servers: []string{m.address}, PerRequest: perRequest, Session: pcep.Config{Keepalive: costKeepalive}})
	if err != nil {
		return request, idle, err
	}
	defer c.Close()
	ask := func() error {
		ctx, cancel := context.WithTimeout(m, 10*time.Second)
		defer cancel()
		reply, err := c.Request(ctx, &m.ends)
		if err == nil && wire.Find[*wire.ERO](reply) == nil {
			err = errors.New("the PCE gave no route")
		}
		return errors.Join(err, m.rest(lastAck))
	}
	// The first opens a permanent session, and outlasts what went before.
	if err := ask(); err != nil {
		return request, idle, err
	}
	if request, err = m.mean(pick(m.run, 20, 1), ask); err != nil || perRequest {
		return request, idle, err
	}
	idle, err = m.mean(pick(m.run, 10, 1), func() error { return m.rest(costKeepalive) })
	return request, idle, err
}

// mean returns the cost of one step.
func (m *meter) mean(times int, step func() error) (cost, error) {
	var sum cost
	err := m.drain(new(cost))
	for i := 0; i < times && err == nil; i++ {
		err = errors.Join(step(), m.drain(&sum))
	}
	return cost{sum.all / float64(times), sum.messages / float64(times)}, err
}

// drain adds the TCP frames that have been captured.
func (m *meter) drain(sum *cost) error {
	const ethernet = 14
	for frame := make([]byte, 2048); ; {
		n, _, err := unix.Recvfrom(int(m.capture.Fd()), frame, unix.MSG_DONTWAIT)
		if errors.Is(err, unix.EAGAIN) {
			return nil
		} else if err != nil {
			return fmt.Errorf("capture: %w", err)
		}
		if ip := frame[ethernet:]; ip[9] == unix.IPPROTO_TCP {
			tcp := ethernet + 4*int(ip[0]&0xf)
			if sum.all += float64(n); n > tcp+4*int(frame[tcp+12]>>4) {
				sum.messages += float64(n)
			}
		}
	}
}
