package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"
)

// snapLength holds the largest frame that segmentation offload makes.
const snapLength = 1 << 18

// Source is an interface to record, in both directions.
type Source struct {
	// Name is what Wireshark calls the interface.
	Name  string
	Index int
	// Untagged leaves out frames with a tag, which on a fibre are the lightpaths'.
	Untagged bool
	// Except leaves out the IPv4 packets from and to an address.
	Except netip.Addr
	// Promiscuous is needed on a bridge, to see what it forwards.
	Promiscuous bool
}

func (s Source) filter() []bpf.Instruction {
	const etherType, source, destination = 12, 26, 30
	drop := bpf.RetConstant{}
	var program []bpf.Instruction
	if s.Untagged {
		program = append(program,
			bpf.LoadExtension{Num: bpf.ExtVLANTagPresent}, bpf.JumpIf{Cond: bpf.JumpNotEqual, SkipTrue: 2},
			bpf.LoadAbsolute{Off: etherType, Size: 2}, bpf.JumpIf{Cond: bpf.JumpNotEqual, Val: unix.ETH_P_8021AD, SkipTrue: 1},
			drop)
	}
	if s.Except.Is4() {
		address := binary.BigEndian.Uint32(s.Except.AsSlice())
		program = append(program,
			bpf.LoadAbsolute{Off: etherType, Size: 2}, bpf.JumpIf{Cond: bpf.JumpNotEqual, Val: unix.ETH_P_IP, SkipTrue: 5},
			bpf.LoadAbsolute{Off: source, Size: 4}, bpf.JumpIf{Val: address, SkipTrue: 2},
			bpf.LoadAbsolute{Off: destination, Size: 4}, bpf.JumpIf{Cond: bpf.JumpNotEqual, Val: address, SkipTrue: 1},
			drop)
	}
	return append(program, bpf.RetConstant{Val: snapLength})
}

// tap is a packet socket on one interface.
type tap struct {
	Source
	fd int
}

func openTap(s Source) (tap, error) {
	// With no protocol yet, it hears nothing before its filter is on.
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return tap{}, fmt.Errorf("open a packet socket (which needs CAP_NET_RAW): %w", err)
	}
	t := tap{s, fd}
	if err := t.listen(); err != nil {
		return tap{}, errors.Join(fmt.Errorf("listen on %s: %w", s.Name, err), unix.Close(fd))
	}
	return t, nil
}

func (t tap) listen() error {
	const buffer = 16 << 20
	raw, err := bpf.Assemble(t.filter())
	if err != nil {
		return err
	}
	filter := make([]unix.SockFilter, len(raw))
	for i, r := range raw {
		filter[i] = unix.SockFilter{Code: r.Op, Jt: r.Jt, Jf: r.Jf, K: r.K}
	}
	if unix.SetsockoptInt(t.fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, buffer) != nil {
		err = unix.SetsockoptInt(t.fd, unix.SOL_SOCKET, unix.SO_RCVBUF, buffer)
	}
	if t.Promiscuous {
		err = errors.Join(err, unix.SetsockoptPacketMreq(t.fd, unix.SOL_PACKET, unix.PACKET_ADD_MEMBERSHIP, &unix.PacketMreq{Ifindex: int32(t.Index), Type: unix.PACKET_MR_PROMISC}))
	}
	all := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
	return errors.Join(err,
		unix.SetsockoptSockFprog(t.fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}),
		unix.SetsockoptInt(t.fd, unix.SOL_PACKET, unix.PACKET_AUXDATA, 1),
		unix.SetsockoptInt(t.fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS_NEW, 1),
		unix.Bind(t.fd, &unix.SockaddrLinklayer{Protocol: all, Ifindex: t.Index}))
}

type frame struct {
	at     time.Time
	tap    int
	length int
	data   []byte
}

// read returns the next frame as it was on the wire, or false if none is waiting.
func (t tap) read(buffer []byte) (frame, bool) {
	const addresses = 12
	var extra [128]byte
	n, extraSize, _, _, err := unix.Recvmsg(t.fd, buffer, extra[:], 0)
	if errors.Is(err, unix.ENETDOWN) { // said once for each cut, ahead of what is waiting
		n, extraSize, _, _, err = unix.Recvmsg(t.fd, buffer, extra[:], 0)
	}
	if err != nil {
		return frame{}, false
	}
	f := frame{length: n, data: slices.Clone(buffer[:n])}
	messages, _ := unix.ParseSocketControlMessage(extra[:extraSize])
	for _, m := range messages {
		var aux unix.TpacketAuxdata
		if m.Header.Level == unix.SOL_SOCKET {
			f.at = time.Unix(int64(binary.NativeEndian.Uint64(m.Data)), int64(binary.NativeEndian.Uint64(m.Data[8:])))
		} else if _, err := binary.Decode(m.Data, binary.NativeEndian, &aux); err == nil {
			// The kernel hands the outer tag over separately.
			if f.length = int(aux.Len); aux.Status&unix.TP_STATUS_VLAN_VALID != 0 && n >= addresses {
				tag := binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(nil, aux.Vlan_tpid), aux.Vlan_tci)
				f.data, f.length = slices.Insert(f.data, addresses, tag...), f.length+len(tag)
			}
		}
	}
	return f, true
}

// close returns how many frames the kernel had no room for.
func (t tap) close() (dropped uint64) {
	if stats, err := unix.GetsockoptTpacketStats(t.fd, unix.SOL_PACKET, unix.PACKET_STATISTICS); err == nil {
		dropped = uint64(stats.Drops)
	}
	_ = unix.Close(t.fd)
	return dropped
}
