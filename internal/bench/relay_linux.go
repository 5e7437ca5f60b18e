package bench

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"runtime"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/internal/plan"
)

// RelayCommand is the hidden command with which this program must call Relay.
const RelayCommand = "bench-relay"

const (
	relayPort = 7799
	// datagramSize is about that of a Path message.
	datagramSize = 256
)

// Relay is the least that a process can do with a datagram: it passes it to the
// next address that the datagram lists. It runs on one thread, as occ does.
func Relay() error {
	runtime.GOMAXPROCS(1)
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{Port: relayPort})
	if err != nil {
		return err
	}
	for b := make([]byte, datagramSize); ; {
		if _, err := conn.Read(b); err != nil {
			return err
		}
		if next := b[min(1+6*int(b[0]), datagramSize):]; len(next) >= 6 {
			b[0]++
			_, _ = conn.WriteToUDPAddrPort(b, netip.AddrPortFrom(netip.AddrFrom4([4]byte(next)), uint16(next[4])<<8|uint16(next[5])))
		}
	}
}

// startRelays starts a relay in each of some nodes, and returns their pids.
func (r *run) startRelays(n *network, nodes []*plan.Node) (pids []int, err error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	for _, node := range nodes {
		p, err := n.Exec(r, lab.Command{Member: node.Name, Args: []string{self, RelayCommand}})
		if err != nil {
			return nil, err
		}
		// The process lasts for as long as something holds on to it.
		r.atEnd(func() error { _ = p.Signal(unix.SIGKILL); return nil })
		pids = append(pids, p.PID)
	}
	return pids, nil
}

// roundTrip returns a function that times a datagram over a route and back.
func (r *run) roundTrip(n *network, route []*plan.Node) (func() (time.Duration, error), error) {
	if _, err := r.startRelays(n, route[1:]); err != nil {
		return nil, err
	}
	socket, err := n.Socket(r, route[0].Name, unix.AF_INET, unix.SOCK_DGRAM, 0)
	if err != nil {
		return nil, err
	}
	defer socket.Close()
	if err := unix.Bind(int(socket.Fd()), &unix.SockaddrInet4{Port: relayPort}); err != nil {
		return nil, err
	}
	conn, err := net.FilePacketConn(socket)
	if err != nil {
		return nil, err
	}
	r.atEnd(conn.Close)
	out := []byte{0}
	for i := 2; i < 2*len(route)-1; i++ {
		out = append(append(out, route[min(i, 2*len(route)-2-i)].Config.RouterID.Addr().AsSlice()...), relayPort>>8, relayPort&0xff)
	}
	out = append(out, make([]byte, datagramSize-len(out))...)
	first, back := net.UDPAddrFromAddrPort(netip.AddrPortFrom(route[1].Config.RouterID.Addr(), relayPort)), make([]byte, datagramSize)
	trip := func() (time.Duration, error) {
		_ = conn.SetReadDeadline(time.Now().Add(time.Second))
		start := time.Now()
		if _, err := conn.WriteTo(out, first); err != nil {
			return 0, err
		}
		if _, _, err := conn.ReadFrom(back); err != nil {
			return 0, fmt.Errorf("the relayed datagram: %w", err)
		}
		return time.Since(start), nil
	}
	return trip, r.await("the relays", func() (bool, error) {
		_, err := trip()
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return false, nil
		}
		return true, err
	})
}
