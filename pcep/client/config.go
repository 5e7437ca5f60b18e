package client

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/lightloom/lightloom/internal/pce/tcpmd5"
	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/wire"
)

// Config says which PCEs to use, and how. Only Servers is needed.
type Config struct {
	// Servers are host names or addresses, with port 4189 unless they give one.
	// They are tried in turn, and one is kept for as long as it works.
	Servers []string
	// PerRequest opens a session for each request or bundle and then closes it.
	// Such a request fails as soon as every server has.
	PerRequest bool
	// BundleTime is how long a request waits for others to share its PCReq, and
	// BundleCount how many end the wait. With no BundleTime nothing waits.
	BundleTime  time.Duration
	BundleCount int
	// MaxPending is the most requests that await an answer: 4096 by default.
	MaxPending int
	// ConnectTimeout bounds the opening of a session, and each write: 3 s by default.
	ConnectTimeout time.Duration
	// MaxBackoff is the longest wait between attempts to connect: 1 s by default.
	MaxBackoff time.Duration
	// Session has the timers and capabilities. Its Role, SessionID, TLS and Reuse
	// are set by the client.
	Session pcep.Config
	// TLS, unless nil, is required of every server (RFC 8253).
	TLS *tls.Config
	// MD5Key, unless empty, signs every TCP segment (RFC 2385). It needs Linux.
	MD5Key string
	// OnEvent hears of every session, and of a failure to connect as a
	// pcep.SessionDown. OnMessage gets what is no answer to a request; without it,
	// updates and initiations are refused. Both are called in order by the session's
	// goroutine: they may call Send, but must not block or call Request or Close.
	OnEvent   func(server string, event pcep.Event)
	OnMessage func(server string, m wire.Message)
}

// maxBundle is the BundleCount of a configuration that gives none.
const maxBundle = 256

func (c Config) resolve() (Config, error) {
	if len(c.Servers) == 0 {
		return c, errors.New("give the address of a PCE")
	}
	if c.BundleTime < 0 || c.BundleCount < 0 || c.MaxPending < 0 || c.ConnectTimeout < 0 || c.MaxBackoff < 0 {
		return c, errors.New("a PCEP client's times and limits cannot be negative")
	}
	if c.BundleCount > 1 && c.BundleTime == 0 {
		return c, errors.New("a bundle count needs a bundle time, or the last requests would wait for ever")
	}
	if err := tcpmd5.Check(c.MD5Key); c.MD5Key != "" && err != nil {
		return c, err
	}
	servers := make([]string, len(c.Servers))
	for i, s := range c.Servers {
		host, port, err := net.SplitHostPort(s)
		if err != nil {
			host, port = strings.Trim(s, "[]"), strconv.Itoa(wire.Port)
		}
		if _, err := strconv.ParseUint(port, 10, 16); err != nil || s == "" {
			return c, fmt.Errorf("%q is not the address of a PCE, such as 192.0.2.1:%d", s, wire.Port)
		}
		servers[i] = net.JoinHostPort(host, port)
	}
	c.Servers, c.BundleCount, c.MaxPending = servers, cmp.Or(c.BundleCount, maxBundle), cmp.Or(c.MaxPending, 4096)
	c.ConnectTimeout, c.MaxBackoff = cmp.Or(c.ConnectTimeout, 3*time.Second), cmp.Or(c.MaxBackoff, time.Second)
	c.Session.Role, c.Session.TLS, c.Session.Reuse = pcep.PCC, c.TLS != nil, false
	_, err := pcep.New(c.Session)
	return c, err
}
