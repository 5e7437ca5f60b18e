package bench

import (
	"encoding/binary"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/lab/capture"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/lmp"
)

// hellos has the time of each hello in a capture.
type hellos map[helloSender][]time.Time

// helloSender is one protocol at one end of a wire.
type helloSender struct {
	protocol node.Protocol
	wire     int
	mac      [6]byte
}

func lmpOf(frame []byte) []byte {
	const ethernet, ipv4, protocol, udp = 14, "\x08\x00", 9, 8
	if len(frame) <= ethernet+protocol || string(frame[ethernet-2:ethernet]) != ipv4 || frame[ethernet+protocol] != unix.IPPROTO_UDP {
		return nil
	}
	datagram := frame[min(ethernet+4*int(frame[ethernet]&0xf), len(frame)):]
	if len(datagram) < udp || binary.BigEndian.Uint16(datagram[2:]) != lmp.UDPPort {
		return nil
	}
	return datagram[udp:]
}

func (h hellos) see(frame capture.Frame) {
	for protocol, payload := range map[node.Protocol][]byte{node.LMP: lmpOf(frame.Data), node.OSPF: ospfOf(frame.Data)} {
		if (node.Packet{Protocol: protocol, Payload: payload}).IsHello() {
			sender := helloSender{protocol, frame.Wire, [6]byte(frame.Data[6:])}
			h[sender] = append(h[sender], frame.At)
		}
	}
}

// longestGap takes in each gap that reaches into a period, and the silence of a
// sender that has not been heard again by its end.
func (h hellos) longestGap(protocol node.Protocol, from, to time.Time) (longest time.Duration, senders int) {
	for sender, times := range h {
		if sender.protocol != protocol {
			continue
		}
		senders++
		for i, at := range times {
			next := to
			if i+1 < len(times) && times[i+1].Before(to) {
				next = times[i+1]
			}
			if next.After(from) {
				longest = max(longest, next.Sub(at))
			}
		}
	}
	return longest, senders
}
