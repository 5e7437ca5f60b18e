package ospfte

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// Receive takes the payload of an IP datagram of protocol 89, with its
// addresses and interface, and checks it as RFC 2328, section 8.2, says.
func (e *Engine) Receive(now time.Time, d gmpls.Datagram) {
	if !e.begin(now) {
		return
	}
	m, err := wire.Parse(d.Payload)
	if err != nil {
		e.counters.Malformed++
		return
	}
	d.Src, d.Dst = d.Src.Unmap(), d.Dst.Unmap()
	i := e.iface(d.Interface)
	if i == nil || !e.admit(i, d, m.Common()) {
		e.counters.Dropped++
		return
	}
	h := m.Common()
	n := i.neighbourFor(d.Src)
	if n != nil && n.router == h.Router && h.AuthType == wire.AuthCryptographic {
		if h.CryptoSequence() < n.cryptoSeq {
			e.counters.Dropped++
			e.counters.AuthenticationFailures++
			return
		}
		n.cryptoSeq = h.CryptoSequence()
	}
	e.counters.Received.count(m.Type())
	if hello, ok := m.(*wire.Hello); ok {
		e.receiveHello(i, n, d.Src, hello)
		return
	}
	if n == nil || n.router != h.Router || n.state < NeighbourExchange && m.Type() != wire.TypeDatabaseDescription {
		e.counters.Dropped++
		return
	}
	switch m := m.(type) {
	case *wire.DatabaseDescription:
		e.receiveDescription(n, m)
	case *wire.LinkStateRequest:
		e.receiveRequest(n, m)
	case *wire.LinkStateUpdate:
		e.receiveUpdate(n, m)
	case *wire.LinkStateAck:
		e.receiveAck(n, m)
	}
}

func (e *Engine) admit(i *iface, d gmpls.Datagram, h *wire.Header) bool {
	looped := h.Router == e.cfg.Router && d.Src == i.addr
	if i.state == InterfaceDown || !d.Src.Is4() || h.Router == 0 || looped || !i.listensTo(d.Dst) {
		return false
	}
	var fault *wire.Error
	switch err := i.Key.Verify(d.Payload); {
	case errors.As(err, &fault):
		e.counters.AuthenticationFailures++
		e.mismatch(i, h.Router, MismatchAuthentication, "%s", fault.Reason)
	case h.Area != e.cfg.Area:
		e.mismatch(i, h.Router, MismatchArea, "its area is %s, ours is %s", h.Area, e.cfg.Area)
	case h.Router == e.cfg.Router:
		e.mismatch(i, h.Router, MismatchRouterID, "%s uses our router id", d.Src)
	case i.Network == Broadcast && !i.Address.Contains(d.Src):
		e.mismatch(i, h.Router, MismatchSubnet, "its address %s is not in %s", d.Src, i.Address.Masked())
	default:
		return true
	}
	return false
}

// listensTo keeps out what is routed to another of the host's addresses, which a
// point-to-point interface would take for its neighbour's.
func (i *iface) listensTo(dst netip.Addr) bool {
	return dst == i.addr || dst == wire.AllSPFRouters() || dst == wire.AllDRouters() && i.state >= InterfaceBackup
}

const (
	maxMismatches    = 8 // on one interface
	mismatchLifetime = 2 * time.Minute
)

type standingMismatch struct {
	Mismatch
	seen time.Time
}

func (e *Engine) mismatch(i *iface, router gmpls.RouterID, kind MismatchKind, format string, args ...any) {
	at := slices.IndexFunc(i.mismatches, func(m standingMismatch) bool { return m.Router == router && m.Kind == kind })
	if at < 0 && len(i.mismatches) == maxMismatches {
		return
	}
	m := standingMismatch{Mismatch{Interface: i.ID, Name: i.Name, Router: router, Kind: kind, Detail: fmt.Sprintf(format, args...)}, e.now}
	if at >= 0 {
		i.mismatches[at] = m
		return
	}
	i.mismatches = append(i.mismatches, m)
	e.emit(m.Mismatch)
}

// mended forgets the mismatches with a router that a hello can show or, with
// mtu, the one that only a database exchange can.
func (i *iface) mended(router gmpls.RouterID, mtu bool) {
	i.mismatches = slices.DeleteFunc(i.mismatches, func(m standingMismatch) bool {
		return m.Router == router && (m.Kind == MismatchMTU) == mtu
	})
}

func (e *Engine) expireMismatches(i *iface) {
	i.mismatches = slices.DeleteFunc(i.mismatches, func(m standingMismatch) bool {
		return e.now.Sub(m.seen) > max(mismatchLifetime, i.Timers.Dead)
	})
}
