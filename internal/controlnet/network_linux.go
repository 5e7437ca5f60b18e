package controlnet

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/mailbox"
	"github.com/lightloom/lightloom/internal/netif"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/internal/overlay"
)

// Machine is what the loop drives. Only the loop's goroutine calls it.
type Machine interface {
	Receive(now time.Time, p node.Packet)
	SetInterface(now time.Time, state routing.Interface)
	Tick(now time.Time)
	// Settle acts on all that the inputs have caused, and returns when Tick is
	// next due, or the zero time.
	Settle(now time.Time) time.Time
}

// Network is the control network of one daemon.
type Network struct {
	self    gmpls.RouterID
	log     *zap.Logger
	machine Machine
	sockets map[node.Protocol]*socket
	routes  *routeTable
	vxlans  *overlay.Keeper
	unwatch func()
	stop    context.CancelFunc
	done    sync.WaitGroup

	// Hellos have a queue of their own, so that load takes no adjacency down.
	hellos, bulk chan node.Packet
	overflows    atomic.Uint64
	calls        *mailbox.Box[func(time.Time)]
	ended        chan struct{}

	mu     sync.RWMutex
	byName map[string]*wire
	names  map[int]string
}

// Open joins the network as a router, and speaks the protocols given. It has
// no interfaces yet.
func Open(self gmpls.RouterID, machine Machine, log *zap.Logger, protocols ...node.Protocol) (_ *Network, err error) {
	ctx, stop := context.WithCancel(context.Background())
	n := &Network{
		self: self, log: log, machine: machine, sockets: map[node.Protocol]*socket{}, vxlans: overlay.NewKeeper(self.Addr(), log), stop: stop,
		hellos: make(chan node.Packet, 128), bulk: make(chan node.Packet, 512), calls: mailbox.New[func(time.Time)](), ended: make(chan struct{}),
		byName: map[string]*wire{}, names: map[int]string{},
	}
	defer func() {
		if err != nil {
			n.Close()
		}
	}()
	for _, p := range protocols {
		s, err := openSocket(p)
		if err != nil {
			return nil, err
		}
		n.sockets[p] = s
		n.done.Go(func() { n.read(s) })
	}
	if err := claimAddress(self); err != nil {
		return nil, fmt.Errorf("put router id %s on the loopback interface: %w", self, err)
	}
	if n.routes, err = openRoutes(self, n.index, log); err != nil {
		return nil, err
	}
	n.done.Go(func() { n.routes.serve(ctx) })
	n.unwatch, err = netif.Watch(n.linkChanged, func(err error) { log.Error("interfaces are no longer followed", zap.Error(err)) })
	return n, err
}

// Close leaves the network, once the routes that were asked for are in or out.
func (n *Network) Close() {
	if n.unwatch != nil {
		n.unwatch()
	}
	n.vxlans.Close()
	n.stop()
	for _, s := range n.sockets {
		_ = s.conn.Close()
	}
	n.done.Wait()
	for _, w := range n.byName {
		w.leave()
	}
}

// AddControl adds a control interface, unless it is there already.
func (n *Network) AddControl(c config.Control) {
	n.vxlans.Keep(c.Wire, config.ClientMTU)
	n.add(c.Interface, func(w *wire) { w.control, w.configured = true, c.Address })
}

// AddPort adds the interface of a port of the data plane, unless it is there already.
func (n *Network) AddPort(w config.Wire, mtu int) {
	n.vxlans.Keep(w, mtu)
	n.add(w.Interface, func(*wire) {})
}

// Send sends a packet, or drops it if it cannot go at once.
func (n *Network) Send(p node.Packet) {
	index, src := 0, n.self.Addr()
	if p.Interface != "" {
		n.mu.RLock()
		w := n.byName[p.Interface]
		if index = w.link.Index; w.address.IsValid() {
			src = w.address.Addr()
		}
		n.mu.RUnlock()
		if index == 0 {
			return
		}
	}
	if p.Src.IsValid() {
		src = p.Src
	}
	if err := n.sockets[p.Protocol].send(index, src, p.Dst, p.Payload); err != nil {
		n.log.Debug("not sent", zap.Stringer("protocol", p.Protocol), zap.Stringer("to", p.Dst), zap.Error(err))
	}
}

// SetRoutes has routes installed and removed, in the background.
func (n *Network) SetRoutes(routes []routing.Route) { n.routes.set(routes...) }

// RoutesInstalled reports whether the kernel has every route that was set.
func (n *Network) RoutesInstalled() bool { return n.routes.pending.Load() == 0 }

// Overflows counts the packets that were dropped because a queue was full.
func (n *Network) Overflows() uint64 { return n.overflows.Load() }

// ErrStopped is the answer of a loop that has ended.
var ErrStopped = errors.New("the daemon is shutting down")

func validSource(a netip.Addr) bool { return a.Is4() && !a.IsUnspecified() && !a.IsMulticast() }
