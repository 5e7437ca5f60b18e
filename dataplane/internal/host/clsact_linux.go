package host

import (
	"errors"
	"fmt"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Ingress gives an interface a clsact hook, unless it has one, and returns the
// place of a port's filter on it.
func Ingress(ifindex int) (netlink.FilterAttrs, error) {
	err := netlink.QdiscAdd(&netlink.Clsact{QdiscAttrs: netlink.QdiscAttrs{
		LinkIndex: ifindex, Handle: netlink.MakeHandle(0xffff, 0), Parent: netlink.HANDLE_CLSACT,
	}})
	if err != nil && !errors.Is(err, unix.EEXIST) {
		return netlink.FilterAttrs{}, fmt.Errorf("add a clsact hook, which needs CAP_NET_ADMIN: %w", err)
	}
	return Place(ifindex), nil
}

// Place returns the place of a port's filter on an interface.
func Place(ifindex int) netlink.FilterAttrs {
	return netlink.FilterAttrs{LinkIndex: ifindex, Parent: netlink.HANDLE_MIN_INGRESS, Protocol: unix.ETH_P_ALL, Priority: 1}
}
