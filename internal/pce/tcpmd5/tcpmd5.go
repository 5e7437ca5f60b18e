// Package tcpmd5 has the kernel sign TCP segments (RFC 2385), for both ends of
// PCEP. Where keys come from is left to its callers.
package tcpmd5

import (
	"fmt"
	"net/netip"
	"syscall"
)

// MaxKey is the length in bytes of the longest key.
const MaxKey = 80

// Control is the Control function of a net.Dialer or net.ListenConfig.
type Control = func(network, address string, c syscall.RawConn) error

// Key is the key of the peers within a prefix.
type Key struct {
	Peers  netip.Prefix
	Secret string
}

// Check says why a key cannot be used, if it cannot.
func Check(secret string) error {
	if len(secret) == 0 || len(secret) > MaxKey {
		return fmt.Errorf("a TCP-MD5 key has 1 to %d bytes, not %d", MaxKey, len(secret))
	}
	return nil
}

// Dial signs a connection.
func Dial(secret string) Control {
	return func(network, address string, c syscall.RawConn) error {
		peer, err := netip.ParseAddrPort(address)
		if err != nil {
			return err
		}
		addr := peer.Addr().WithZone("")
		return Listen([]Key{{netip.PrefixFrom(addr, addr.BitLen()), secret}})(network, address, c)
	}
}

// Listen signs the connections of some peers, and drops their unsigned segments.
func Listen(keys []Key) Control {
	return func(network, _ string, c syscall.RawConn) (err error) {
		for _, k := range keys {
			if err := Check(k.Secret); err != nil {
				return err
			}
			v6 := network == "tcp6"
			if !v6 && k.Peers.Addr().Is6() {
				continue // no such peer can reach this socket
			}
			if bad := c.Control(func(fd uintptr) { err = set(int(fd), v6, k) }); bad != nil {
				return bad
			}
			if err != nil {
				return fmt.Errorf("set the TCP-MD5 key of %s: %w", k.Peers, err)
			}
		}
		return nil
	}
}
