package member

import (
	"context"
	"fmt"
	"math"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"

	"github.com/vishvananda/netlink"
	"go.uber.org/zap"
	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/plan"
)

// Run keeps a host's interface in place until ctx ends. For any other member,
// the process becomes its daemon, which is taken from beside this program.
func (m *Member) Run(ctx context.Context, log *zap.Logger) error {
	if h := m.host(m.Name); h != nil {
		return m.runHost(ctx, h, log)
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(m.state, 0o700); err != nil {
		return err
	}
	if err := m.ensureToken(); err != nil {
		return err
	}
	if m.Slug != plan.NMSName {
		if err := m.confine(); err != nil {
			return err
		}
	}
	command, configuration := m.daemon()
	path := filepath.Join(m.state, m.Slug+".yaml")
	if err := os.WriteFile(path, configuration, 0o600); err != nil || ctx.Err() != nil {
		return err
	}
	program := filepath.Join(filepath.Dir(self), command[0])
	return fmt.Errorf("start %s: %w", program, unix.Exec(program, append(command, "--config", path), os.Environ()))
}

// confine keeps signalling for a router that OSPF has no route to from leaving
// the lab by a default route. Any route of OSPF's has a better metric.
func (m *Member) confine() error {
	routers := []netip.Addr{m.plan.PCE.Config.RouterID.Addr()}
	for _, n := range m.plan.Nodes {
		routers = append(routers, n.Config.RouterID.Addr())
	}
	for _, router := range routers {
		route := &netlink.Route{Dst: ipNet(netip.PrefixFrom(router, 32)), Type: unix.RTN_UNREACHABLE, Priority: math.MaxInt32}
		if err := netlink.RouteReplace(route); err != nil {
			return fmt.Errorf("keep packets for %s inside the lab, which needs CAP_NET_ADMIN: %w", router, err)
		}
	}
	return nil
}

func ipNet(p netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: p.Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), 32)}
}

// Health says what is wrong with the member, if anything.
func (m *Member) Health(ctx context.Context) error {
	if h := m.host(m.Name); h != nil {
		return hostHealth(h)
	}
	url := fmt.Sprintf("http://127.0.0.1:%d%s", config.APIPort, nodeapi.HealthPath)
	if m.Slug == plan.NMSName {
		url = fmt.Sprintf("http://127.0.0.1:%d/api/v1/health", config.NMSPort)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	reply, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		return fmt.Errorf("%s answers %s", url, reply.Status)
	}
	return nil
}
