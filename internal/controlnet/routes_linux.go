package controlnet

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync/atomic"

	"github.com/vishvananda/netlink"
	"go.uber.org/zap"
	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/mailbox"
	"github.com/lightloom/lightloom/internal/node/routing"
)

// Routes bear a protocol number and a metric of their own, so that those of
// the host, or of another routing daemon, are never touched.
const (
	routeProtocol = 76
	routeMetric   = 111
)

type routeTable struct {
	self    gmpls.RouterID
	index   func(name string) int
	log     *zap.Logger
	kernel  *netlink.Handle
	work    *mailbox.Box[routing.Route]
	pending atomic.Int64
	wanted  map[netip.Prefix]routing.Route
}

// openRoutes removes the routes that a crash has left.
func openRoutes(self gmpls.RouterID, index func(string) int, log *zap.Logger) (*routeTable, error) {
	kernel, err := netlink.NewHandle(unix.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("open a netlink socket: %w", err)
	}
	left, _ := kernel.RouteListFiltered(netlink.FAMILY_V4, &netlink.Route{Protocol: routeProtocol}, netlink.RT_FILTER_PROTOCOL)
	for _, r := range left {
		_ = kernel.RouteDel(&netlink.Route{Dst: r.Dst, Protocol: routeProtocol, Priority: routeMetric})
	}
	return &routeTable{self: self, index: index, log: log, kernel: kernel, work: mailbox.New[routing.Route](), wanted: map[netip.Prefix]routing.Route{}}, nil
}

func (t *routeTable) set(routes ...routing.Route) {
	t.pending.Add(int64(len(routes)))
	t.work.Put(routes...)
}

// restore puts back an interface's routes. The kernel drops them when it goes
// down, which may be for too short a time to change what OSPF computes.
func (t *routeTable) restore(name string) { t.set(routing.Route{Interface: name}) }

func (t *routeTable) serve(ctx context.Context) {
	defer t.kernel.Close()
	t.work.Serve(ctx, func(routes []routing.Route) {
		changed := map[netip.Prefix]bool{}
		for _, r := range routes {
			if r.Prefix.IsValid() {
				t.wanted[r.Prefix], changed[r.Prefix] = r, true
				continue
			}
			for prefix, old := range t.wanted {
				if old.Interface == r.Interface {
					changed[prefix] = true
				}
			}
		}
		for prefix := range changed {
			t.install(t.wanted[prefix])
		}
		t.pending.Add(-int64(len(routes)))
	})
}

func (t *routeTable) install(r routing.Route) {
	route := &netlink.Route{Dst: ipNet(r.Prefix), Protocol: routeProtocol, Priority: routeMetric}
	if !r.Gateway.IsValid() {
		delete(t.wanted, r.Prefix)
		_ = t.kernel.RouteDel(route) // it may have gone with its interface
		return
	}
	route.LinkIndex, route.Gw, route.Src, route.Flags = t.index(r.Interface), r.Gateway.AsSlice(), t.self.Addr().AsSlice(), unix.RTNH_F_ONLINK
	if route.LinkIndex == 0 {
		return
	}
	if err := t.kernel.RouteReplace(route); err != nil && !errors.Is(err, unix.ENETDOWN) && !errors.Is(err, unix.ENODEV) {
		t.log.Warn("cannot install a route", zap.Stringer("prefix", r.Prefix), zap.Stringer("gateway", r.Gateway), zap.Error(err))
	}
}
