package controlnet

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/vishvananda/netlink"
	"go.uber.org/zap"
	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/netif"
	"github.com/lightloom/lightloom/internal/node/routing"
)

// wire is an interface that the daemon has been told of.
type wire struct {
	control    bool
	configured netip.Prefix

	link    netif.Link
	address netip.Prefix
	// groups is a socket that only holds memberships, since one socket can have
	// no more than twenty.
	groups *os.File
}

func (n *Network) add(name string, describe func(*wire)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.byName[name] == nil {
		n.byName[name] = &wire{}
	}
	describe(n.byName[name])
	n.update(n.byName[name], netif.Lookup(name))
}

func (n *Network) linkChanged(l netif.Link) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if w := n.byName[l.Name]; w != nil {
		n.update(w, l)
	}
}

func (n *Network) update(w *wire, l netif.Link) {
	if l.Index != w.link.Index {
		if w.leave(); n.names[w.link.Index] == l.Name {
			delete(n.names, w.link.Index)
		}
		if l.Index != 0 {
			n.names[l.Index] = l.Name
		}
	}
	if w.link = l; !w.control {
		return
	}
	if l.Running {
		if err := n.prepare(w); err != nil && !errors.Is(err, unix.ENODEV) {
			n.log.Error("cannot use a control interface", zap.String("interface", l.Name), zap.Error(err))
		}
		n.routes.restore(l.Name)
	}
	state := routing.Interface{Name: l.Name, Running: l.Running, MTU: l.MTU, Address: w.address}
	n.Do(func(now time.Time) { n.machine.SetInterface(now, state) })
}

// prepare gives an interface its address, or finds the one that it has, and
// joins OSPF's multicast groups on it.
func (n *Network) prepare(w *wire) error {
	device := &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: w.link.Index, Name: w.link.Name}}
	if w.address = w.configured; w.configured.IsValid() {
		if err := netlink.AddrReplace(device, &netlink.Addr{IPNet: ipNet(w.configured)}); err != nil {
			return err
		}
	} else if found, _ := netlink.AddrList(device, netlink.FAMILY_V4); len(found) > 0 {
		if bits, _ := found[0].Mask.Size(); bits < 32 {
			w.address = netip.PrefixFrom(addrOf(found[0].IP), bits)
		}
	}
	if w.groups != nil {
		return nil
	}
	if !w.address.IsValid() && (sysctl("all", "rp_filter") != "0" || sysctl(w.link.Name, "rp_filter") != "0") {
		n.log.Warn("reverse-path filtering will drop the neighbour's packets on this unnumbered interface: give it an address, or set rp_filter to 0 for it and for \"all\"",
			zap.String("interface", w.link.Name))
	}
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	w.groups = os.NewFile(uintptr(fd), "groups")
	for _, group := range [][4]byte{{224, 0, 0, 5}, {224, 0, 0, 6}} {
		err = errors.Join(err, unix.SetsockoptIPMreqn(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, &unix.IPMreqn{Multiaddr: group, Ifindex: int32(w.link.Index)}))
	}
	return err
}

func (w *wire) leave() {
	if w.groups != nil {
		_ = w.groups.Close()
		w.groups = nil
	}
}

func (n *Network) index(name string) int {
	n.mu.RLock()
	defer n.mu.RUnlock()
	return n.byName[name].link.Index
}

// sysctl returns an IPv4 setting of an interface, or "0" if it cannot be read.
func sysctl(name, setting string) string {
	value, err := os.ReadFile(filepath.Join("/proc/sys/net/ipv4/conf", name, setting))
	if err != nil {
		return "0"
	}
	return strings.TrimSpace(string(value))
}

// Forwarding reports whether the kernel passes on packets for other routers.
func Forwarding() bool { return sysctl("all", "forwarding") != "0" }

func claimAddress(self gmpls.RouterID) error {
	lo, err := netlink.LinkByName("lo")
	if err != nil {
		return err
	}
	return errors.Join(netlink.LinkSetUp(lo), netlink.AddrReplace(lo, &netlink.Addr{IPNet: ipNet(netip.PrefixFrom(self.Addr(), 32))}))
}

func ipNet(p netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: p.Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), 32)}
}
