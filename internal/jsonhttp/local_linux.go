package jsonhttp

import (
	"context"
	"fmt"
	"net"
	"os"

	"golang.org/x/sys/unix"
)

// A daemon's local socket is an abstract one. Those belong to a network
// namespace, so inside any node the same name finds that node's daemon.
func localName(program string) string { return "@lightloom/" + program }

// NewLocalClient returns a client of the program that runs in this network
// namespace. It needs no token.
func NewLocalClient(program string) *Client {
	return NewClientOver("http://"+program, "", func(ctx context.Context, _, _ string) (net.Conn, error) {
		return (&net.Dialer{}).DialContext(ctx, "unix", localName(program))
	})
}

// ListenLocal opens a program's local socket, to root and to its own user.
func ListenLocal(program string) (net.Listener, error) {
	l, err := net.ListenUnix("unix", &net.UnixAddr{Net: "unix", Name: localName(program)})
	if err != nil {
		return nil, fmt.Errorf("open the local socket (is another %s running in this network namespace?): %w", program, err)
	}
	return ownerOnly{l}, nil
}

type ownerOnly struct{ *net.UnixListener }

func (l ownerOnly) Accept() (net.Conn, error) {
	for {
		conn, err := l.AcceptUnix()
		if err != nil {
			return nil, err
		}
		allowed := false
		if raw, err := conn.SyscallConn(); err == nil {
			_ = raw.Control(func(fd uintptr) {
				peer, err := unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED)
				allowed = err == nil && (peer.Uid == 0 || int(peer.Uid) == os.Geteuid())
			})
		}
		if allowed {
			return conn, nil
		}
		_ = conn.Close()
	}
}
