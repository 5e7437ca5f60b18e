package netif

import (
	"errors"
	"fmt"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/oam"
)

// Sever cuts the fibre that leaves an interface of the calling thread's
// namespace, and leaves the opposite one whole. Nothing more gets out, and the
// far driver is told that the fibre is dark.
func Sever(ifindex int) error {
	// A queue with no room drops all, and needs neither eBPF nor a tc action.
	request := nl.NewNetlinkRequest(unix.RTM_NEWQDISC, unix.NLM_F_CREATE|unix.NLM_F_REPLACE|unix.NLM_F_ACK)
	request.AddData(&nl.TcMsg{Family: nl.FAMILY_ALL, Ifindex: int32(ifindex), Parent: netlink.HANDLE_ROOT})
	request.AddData(nl.NewRtAttr(nl.TCA_KIND, nl.ZeroTerminated("pfifo")))
	request.AddData(nl.NewRtAttr(nl.TCA_OPTIONS, nl.Uint32Attr(0)))
	if _, err := request.Execute(unix.NETLINK_ROUTE, 0); err != nil {
		return fmt.Errorf("stop the interface's frames: %w", err)
	}
	return signal(ifindex, oam.Dark)
}

// Splice undoes Sever. It does nothing to an interface that is not severed.
func Splice(ifindex int) error {
	err := netlink.QdiscDel(&netlink.GenericQdisc{QdiscType: "pfifo", QdiscAttrs: netlink.QdiscAttrs{LinkIndex: ifindex, Parent: netlink.HANDLE_ROOT}})
	if errors.Is(err, unix.ENOENT) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("let the interface's frames pass: %w", err)
	}
	return signal(ifindex, oam.Lit)
}

func signal(ifindex int, kind oam.Kind) error {
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return fmt.Errorf("open a packet socket: %w", err)
	}
	defer func() { _ = unix.Close(fd) }()
	if err := unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_QDISC_BYPASS, 1); err != nil {
		return err
	}
	err = unix.Sendto(fd, oam.Signal{Kind: kind}.Frame(), 0, &unix.SockaddrLinklayer{Ifindex: ifindex})
	if errors.Is(err, unix.ENETDOWN) || errors.Is(err, unix.ENOBUFS) {
		return nil // the wire has no carrier, so the far end knows
	}
	return err
}
