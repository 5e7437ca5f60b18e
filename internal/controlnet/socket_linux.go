package controlnet

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"syscall"

	"golang.org/x/net/ipv4"
	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/lmp"
)

var transports = map[node.Protocol]struct {
	network string
	port    int
	ttl     int
}{
	node.LMP:  {"udp4", lmp.UDPPort, 64},
	node.OSPF: {"ip4:89", 0, 1},
	node.RSVP: {"ip4:46", 0, 64}, // as its messages say in Send_TTL
}

const (
	internetworkControl = 0xc0
	receiveBuffer       = 4 << 20
)

type socket struct {
	protocol node.Protocol
	port     int
	conn     *ipv4.PacketConn
	raw      syscall.RawConn
}

func openSocket(p node.Protocol) (*socket, error) {
	t, address := transports[p], "0.0.0.0"
	if t.port != 0 {
		address = fmt.Sprint(":", t.port)
	}
	conn, err := net.ListenPacket(t.network, address)
	if err != nil {
		return nil, fmt.Errorf("open the %s socket: %w", p, err)
	}
	s := &socket{protocol: p, port: t.port, conn: ipv4.NewPacketConn(conn)}
	if s.raw, err = conn.(syscall.Conn).SyscallConn(); err == nil {
		err = errors.Join(
			s.conn.SetControlMessage(ipv4.FlagDst|ipv4.FlagInterface, true), s.conn.SetMulticastLoopback(false),
			s.conn.SetTTL(t.ttl), s.conn.SetTOS(internetworkControl),
			s.control(func(fd int) error {
				if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, receiveBuffer) != nil {
					_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, receiveBuffer) // as much as is allowed
				}
				return unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_MTU_DISCOVER, unix.IP_PMTUDISC_DONT)
			}))
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("set up the %s socket: %w", p, err), conn.Close())
	}
	return s, nil
}

func (s *socket) control(call func(fd int) error) (err error) {
	if closed := s.raw.Control(func(fd uintptr) { err = call(int(fd)) }); closed != nil {
		return closed
	}
	return err
}

func (s *socket) receive(buffer []byte) (p node.Packet, ifindex int, err error) {
	n, message, from, err := s.conn.ReadFrom(buffer)
	if err != nil || message == nil {
		return p, 0, err
	}
	p = node.Packet{Protocol: s.protocol, Dst: addrOf(message.Dst), Payload: bytes.Clone(buffer[:n])}
	switch from := from.(type) {
	case *net.IPAddr:
		p.Src = addrOf(from.IP)
	case *net.UDPAddr:
		p.Src = addrOf(from.IP)
	}
	return p, message.IfIndex, nil
}

func addrOf(ip net.IP) netip.Addr {
	a, _ := netip.AddrFromSlice(ip)
	return a.Unmap()
}

// send goes round the net package, which would make the loop wait for room.
func (s *socket) send(ifindex int, src, dst netip.Addr, payload []byte) error {
	if !src.Is4() || !dst.Is4() {
		return errors.New("the control network is IPv4")
	}
	to := &unix.SockaddrInet4{Addr: dst.As4(), Port: s.port}
	from := unix.PktInfo4(&unix.Inet4Pktinfo{Ifindex: int32(ifindex), Spec_dst: src.As4()})
	return s.control(func(fd int) error {
		if s.port == 0 {
			return unix.Sendmsg(fd, payload, from, to, 0)
		}
		// A datagram that is sent in two steps gets its checksum from the kernel.
		// Otherwise a veth leaves it unfilled, and captures show it as wrong.
		if err := unix.Sendmsg(fd, payload, from, to, unix.MSG_MORE); err != nil {
			return err
		}
		return unix.Sendto(fd, nil, 0, to)
	})
}
