package overlay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"go.uber.org/zap"
	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/config"
)

const (
	defaultPort = 4789
	// A name that has no address is tried after firstRetry, and then less often,
	// until it is tried as often as one that has.
	firstRetry = 50 * time.Millisecond
	checkEvery = 2 * time.Second
)

// Keeper keeps VXLANs in place. They outlast it, as cross-connects do.
type Keeper struct {
	mac    net.HardwareAddr
	log    *zap.Logger
	ctx    context.Context
	stop   context.CancelFunc
	done   sync.WaitGroup
	kept   map[string]bool
	lookup func(ctx context.Context, network, name string) ([]netip.Addr, error)
}

// MAC gives an address a fixed, locally administered Ethernet address.
func MAC(a netip.Addr) net.HardwareAddr { return append(net.HardwareAddr{0x02, 0}, a.AsSlice()...) }

// NewKeeper returns a keeper of no wires. Their Ethernet address is made from
// their owner's IPv4 address: a VXLAN has no carrier to lose, so neighbours keep
// what ARP told them when the owner starts afresh somewhere else.
func NewKeeper(owner netip.Addr, log *zap.Logger) *Keeper {
	ctx, stop := context.WithCancel(context.Background())
	return &Keeper{mac: MAC(owner), log: log, ctx: ctx, stop: stop, kept: map[string]bool{}, lookup: net.DefaultResolver.LookupNetIP}
}

// Keep makes a wire as soon as its peer has an address, unless it is no VXLAN
// or is kept already. The MTU may be more than the network underneath has room
// for: the outer packets are then fragmented.
func (k *Keeper) Keep(w config.Wire, mtu int) {
	if w.VXLAN != nil && !k.kept[w.Interface] {
		k.kept[w.Interface] = true
		k.done.Go(func() { k.keep(w, mtu) })
	}
}

// Close stops following the peers.
func (k *Keeper) Close() {
	k.stop()
	k.done.Wait()
}

func (k *Keeper) keep(w config.Wire, mtu int) {
	log := k.log.With(zap.String("interface", w.Interface), zap.String("peer", w.VXLAN.Peer))
	wake := time.NewTimer(0)
	defer wake.Stop()
	for wait, said := firstRetry, ""; ; wake.Reset(wait) {
		select {
		case <-k.ctx.Done():
			return
		case <-wake.C:
		}
		made, err := k.ensure(w, mtu)
		if wait = min(2*wait, checkEvery); err == nil {
			wait, said = checkEvery, ""
		} else if wait == checkEvery && k.ctx.Err() == nil && said != err.Error() {
			said = err.Error()
			log.Warn("the VXLAN is waiting", zap.Error(err))
		}
		if made.IsValid() {
			log.Info("the VXLAN leads to its peer", zap.Stringer("address", made))
		}
	}
}

// ensure returns the peer's address if it had to make or change the interface.
func (k *Keeper) ensure(w config.Wire, mtu int) (made netip.Addr, err error) {
	ctx, cancel := context.WithTimeout(k.ctx, checkEvery)
	defer cancel()
	addresses, err := k.lookup(ctx, "ip4", w.VXLAN.Peer)
	if dns, ok := errors.AsType[*net.DNSError](err); ok {
		return made, fmt.Errorf("the name %q has no address", dns.Name)
	} else if err != nil {
		return made, err
	}
	want := &netlink.Vxlan{
		LinkAttrs: netlink.LinkAttrs{Name: w.Interface, MTU: mtu, HardwareAddr: k.mac, Flags: net.FlagUp, TxQLen: -1},
		VxlanId:   int(w.VXLAN.VNI), Port: int(cmp.Or(w.VXLAN.Port, defaultPort)), Group: addresses[0].Unmap().AsSlice(), UDPCSum: true,
	}
	if link, err := netlink.LinkByName(w.Interface); err == nil {
		have, ok := link.(*netlink.Vxlan)
		if !ok {
			return made, fmt.Errorf("there is an interface of that name, and it is a %s", link.Type())
		}
		leadsThere := func(a netip.Addr) bool { return have.Group.Equal(a.AsSlice()) }
		if have.VxlanId == want.VxlanId && have.Port == want.Port {
			if slices.ContainsFunc(addresses, leadsThere) {
				return made, nil
			}
			if redirect(have.Index, want.Group) == nil {
				return addresses[0].Unmap(), nil
			}
		}
		if err := netlink.LinkDel(have); err != nil {
			return made, fmt.Errorf("remove the old VXLAN: %w", err)
		}
	}
	if err := netlink.LinkAdd(want); errors.Is(err, unix.EOPNOTSUPP) {
		return made, errors.New("the kernel has no VXLAN (try \"modprobe vxlan\" on the host)")
	} else if err != nil {
		return made, fmt.Errorf("make the VXLAN, which needs CAP_NET_ADMIN: %w", err)
	}
	return addresses[0].Unmap(), nil
}

// redirect gives a VXLAN another peer. Unlike making it again, this keeps its
// addresses, routes, filters and captures. The netlink package would send every
// attribute, and the kernel refuses a change that names some of them.
func redirect(index int, peer net.IP) error {
	request := nl.NewNetlinkRequest(unix.RTM_NEWLINK, unix.NLM_F_ACK)
	header := nl.NewIfInfomsg(unix.AF_UNSPEC)
	header.Index = int32(index)
	info := nl.NewRtAttr(unix.IFLA_LINKINFO, nil)
	info.AddRtAttr(nl.IFLA_INFO_KIND, nl.NonZeroTerminated("vxlan"))
	info.AddRtAttr(nl.IFLA_INFO_DATA, nil).AddRtAttr(nl.IFLA_VXLAN_GROUP, peer)
	request.AddData(header)
	request.AddData(info)
	_, err := request.Execute(unix.NETLINK_ROUTE, 0)
	return err
}
