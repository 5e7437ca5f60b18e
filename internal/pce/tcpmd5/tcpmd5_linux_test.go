package tcpmd5

import (
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/vishvananda/netlink"

	"github.com/lightloom/lightloom/internal/judge"
)

// A listener on every address is an IPv6 socket that takes IPv4 peers too.
func TestBothFamiliesOnOneListener(t *testing.T) {
	judge.InNamespace(t, func(t *testing.T) {
		if err := netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}}); err != nil {
			t.Fatal(err)
		}
		lc := net.ListenConfig{Control: Listen([]Key{{netip.MustParsePrefix("127.0.0.0/8"), "four"}, {netip.MustParsePrefix("::1/128"), "six"}})}
		lc.SetMultipathTCP(false)
		l, err := lc.Listen(t.Context(), "tcp", ":4189")
		if err != nil {
			t.Fatal(err)
		}
		defer l.Close()
		for address, right := range map[string]string{"127.0.0.1:4189": "four", "[::1]:4189": "six"} {
			for key, wait := range map[string]time.Duration{right: 10 * time.Second, "wrong": 200 * time.Millisecond} {
				conn, err := (&net.Dialer{Control: Dial(key), Timeout: wait}).Dial("tcp", address)
				if (err == nil) != (key == right) {
					t.Errorf("%s with the key %q: %v", address, key, err)
				} else if err == nil {
					_ = conn.Close()
				}
			}
		}
	})
}
