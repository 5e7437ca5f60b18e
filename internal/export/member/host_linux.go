package member

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink"
	"go.uber.org/zap"
	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/lab/ping"
	"github.com/lightloom/lightloom/internal/netif"
	"github.com/lightloom/lightloom/internal/overlay"
	"github.com/lightloom/lightloom/internal/plan"
)

// runHost addresses the host's interface whenever it appears or comes up.
func (m *Member) runHost(ctx context.Context, h *plan.Host, log *zap.Logger) error {
	// With no lightpath interface yet, other hosts are not to be sought by a default route.
	if err := netlink.RouteReplace(&netlink.Route{Dst: ipNet(h.Address.Masked()), Type: unix.RTN_UNREACHABLE, Priority: 1}); err != nil {
		return fmt.Errorf("keep packets for %s inside the lab, which needs CAP_NET_ADMIN: %w", h.Address.Masked(), err)
	}
	changed, failed := make(chan struct{}, 1), make(chan error, 1)
	unwatch, err := netif.Watch(func(netif.Link) {
		select {
		case changed <- struct{}{}:
		default:
		}
	}, func(err error) { failed <- err })
	if err != nil {
		return err
	}
	defer unwatch()
	keeper := overlay.NewKeeper(h.Address.Addr(), log)
	defer keeper.Close()
	keeper.Keep(m.wire(plan.HostInterface), config.ClientMTU)
	for addressed := 0; ; {
		if link := netif.Lookup(plan.HostInterface); !link.Running {
			addressed = 0
		} else if link.Index != addressed {
			if err := m.address(h, link.Index); err != nil {
				log.Error("cannot address "+plan.HostInterface, zap.Error(err))
			} else {
				addressed = link.Index
				log.Info(fmt.Sprintf("%s is up as %s", plan.HostInterface, h.Address))
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case err := <-failed:
			return err
		case <-changed:
		}
	}
}

// address also spares the host ARP, which after a failure would hold up the
// first packets over a new lightpath, and which cannot cross a one-way one.
func (m *Member) address(h *plan.Host, index int) error {
	link := &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: index, Name: plan.HostInterface}}
	err := netlink.LinkSetHardwareAddr(link, overlay.MAC(h.Address.Addr()))
	for _, other := range m.plan.Hosts {
		if at := other.Address.Addr(); other != h {
			err = errors.Join(err, netlink.NeighSet(&netlink.Neigh{LinkIndex: index, State: netlink.NUD_PERMANENT, IP: at.AsSlice(), HardwareAddr: overlay.MAC(at)}))
		}
	}
	return errors.Join(err,
		netlink.AddrReplace(link, &netlink.Addr{IPNet: ipNet(h.Address), Flags: unix.IFA_F_NOPREFIXROUTE}),
		// Unless the MTU is locked, a VXLAN lowers it to what fits the network
		// underneath, and the host then refuses to send full-size packets.
		netlink.RouteReplace(&netlink.Route{
			LinkIndex: index, Dst: ipNet(h.Address.Masked()), Src: h.Address.Addr().AsSlice(), Scope: netlink.SCOPE_LINK,
			MTU: config.ClientMTU, MTULock: true,
		}))
}

func hostHealth(h *plan.Host) error {
	link, err := netlink.LinkByName(plan.HostInterface)
	if err != nil {
		return fmt.Errorf("%s is not there yet: %w", plan.HostInterface, err)
	}
	addresses, err := netlink.AddrList(link, netlink.FAMILY_V4)
	if err == nil && !slices.ContainsFunc(addresses, func(a netlink.Addr) bool { return a.IP.Equal(h.Address.Addr().AsSlice()) }) {
		err = fmt.Errorf("%s does not have its address yet", plan.HostInterface)
	}
	return err
}

// Ping pings another host from this one.
func (m *Member) Ping(ctx context.Context, name string, o ping.Options) (ping.Result, error) {
	to, err := m.otherHost(name)
	if err = errors.Join(err, o.Validate()); err != nil {
		return ping.Result{}, cli.BadInput(err)
	}
	socket, err := ping.Socket()
	if err != nil {
		return ping.Result{}, err
	}
	defer socket.Close()
	return ping.Run(ctx, socket, to, o)
}

func (m *Member) otherHost(name string) (netip.Addr, error) {
	other, err := Find(m.plan, name)
	switch {
	case m.host(m.Name) == nil:
		err = fmt.Errorf("a ping starts at a host, and this is %q", m.Name)
	case err != nil:
	case m.host(other.Name) == nil:
		err = fmt.Errorf("%q is not a host (the lab file lists those under \"hosts\")", name)
	case other == m.Member:
		err = fmt.Errorf("this is %q: give another host", name)
	default:
		return m.host(other.Name).Address.Addr(), nil
	}
	return netip.Addr{}, err
}
