package tcpmd5

import "golang.org/x/sys/unix"

func set(fd int, v6 bool, k Key) error {
	sig := unix.TCPMD5Sig{Flags: unix.TCP_MD5SIG_FLAG_PREFIX, Prefixlen: uint8(k.Peers.Bits()), Keylen: uint16(len(k.Secret))}
	copy(sig.Key[:], k.Secret)
	// Data starts at the port. An IPv6 socket names an IPv4 peer by its mapped
	// address, but with the IPv4 prefix length.
	addr := k.Peers.Addr().As16()
	if v6 {
		sig.Addr.Family = unix.AF_INET6
		copy(sig.Addr.Data[6:], addr[:])
	} else {
		sig.Addr.Family = unix.AF_INET
		copy(sig.Addr.Data[2:], addr[12:])
	}
	return unix.SetsockoptTCPMD5Sig(fd, unix.IPPROTO_TCP, unix.TCP_MD5SIG_EXT, &sig)
}
