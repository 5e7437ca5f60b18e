package overlay

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/judge"
)

var (
	owner = netip.MustParseAddr("10.255.0.1")
	fibre = config.Wire{Interface: "fibre1", VXLAN: &config.VXLAN{Peer: "far", VNI: 7}}
)

// keeper returns a keeper to which every name has the address that is stored, if any.
func keeper(t *testing.T, address *atomic.Pointer[netip.Addr]) (*Keeper, *observer.ObservedLogs) {
	core, logs := observer.New(zap.InfoLevel)
	k := NewKeeper(owner, zap.New(core))
	k.lookup = func(_ context.Context, _, name string) ([]netip.Addr, error) {
		if a := address.Load(); a != nil {
			return []netip.Addr{*a}, nil
		}
		return nil, &net.DNSError{Name: name, IsNotFound: true}
	}
	t.Cleanup(k.Close)
	return k, logs
}

func awaitPeer(t *testing.T, want string) (found *netlink.Vxlan) {
	t.Helper()
	judge.Eventually(t, 30*time.Second, func() error {
		link, err := netlink.LinkByName(fibre.Interface)
		if found, _ = link.(*netlink.Vxlan); err == nil && (found == nil || found.Group.String() != want || found.VxlanId != 7) {
			err = fmt.Errorf("the interface is %+v", link)
		}
		return err
	})
	return found
}

func awaitWarning(t *testing.T, logs *observer.ObservedLogs, want string) {
	t.Helper()
	judge.Eventually(t, 30*time.Second, func() error {
		if !strings.Contains(fmt.Sprint(logs.FilterLevelExact(zap.WarnLevel).All()), want) {
			return errors.New("no warning says " + want)
		}
		return nil
	})
}

func TestAPeerIsFollowed(t *testing.T) {
	t.Parallel()
	judge.InNamespace(t, func(t *testing.T) {
		var address atomic.Pointer[netip.Addr]
		k, logs := keeper(t, &address)
		k.Keep(fibre, config.FibreMTU)
		awaitWarning(t, logs, `"far" has no address`)

		address.Store(new(netip.MustParseAddr("192.0.2.1")))
		first := awaitPeer(t, "192.0.2.1")
		if first.MTU != config.FibreMTU || first.Port != 4789 || first.Flags&net.FlagUp == 0 || first.Learning {
			t.Errorf("the VXLAN is %+v", first)
		}

		address.Store(new(netip.MustParseAddr("192.0.2.2")))
		moved := awaitPeer(t, "192.0.2.2")
		if moved.Index != first.Index {
			t.Error("the interface was made again, and so lost its addresses and filters")
		}

		if err := netlink.LinkDel(moved); err != nil {
			t.Fatal(err)
		}
		if again := awaitPeer(t, "192.0.2.2"); !bytes.Equal(again.HardwareAddr, first.HardwareAddr) {
			t.Errorf("the Ethernet address was %s, and is %s", first.HardwareAddr, again.HardwareAddr)
		}
		k.Close()
		awaitPeer(t, "192.0.2.2")
	})
}

func TestInterfacesThatAreThere(t *testing.T) {
	t.Parallel()
	judge.InNamespace(t, func(t *testing.T) {
		if err := errors.Join(
			netlink.LinkAdd(&netlink.Vxlan{LinkAttrs: netlink.LinkAttrs{Name: fibre.Interface}, VxlanId: 8, Port: 4789}),
			netlink.LinkAdd(&netlink.Bridge{LinkAttrs: netlink.LinkAttrs{Name: "ctl1"}}),
		); err != nil {
			t.Fatal(err)
		}
		var address atomic.Pointer[netip.Addr]
		address.Store(new(netip.MustParseAddr("192.0.2.1")))
		k, logs := keeper(t, &address)
		k.Keep(fibre, config.FibreMTU)
		k.Keep(config.Wire{Interface: "ctl1", VXLAN: &config.VXLAN{Peer: "far", VNI: 9}}, config.ClientMTU)
		awaitPeer(t, "192.0.2.1")
		awaitWarning(t, logs, "it is a bridge")
	})
}
