// Package node is one controller without I/O. The three engines meet here:
// what LMP finds goes into the ledger and is flooded by OSPF-TE, and requests
// become routes, then RSVP-TE LSPs, then work for the device.
//
// A Node takes inputs with the time, and Flush returns all that they caused.
// Sockets, timers, the device, the store and the PCE session belong to its
// owner: the occ daemon, or the simulator.
//
// A request is checked (request.go) and becomes a call (call.go). After each event,
// step (search.go) asks which leg the call lacks (recovery.go), gets a route for it
// (compute.go) and signals that (setup.go). RSVP-TE's operations go to the device
// (device.go), and the call to the store (record.go) before it is answered.
package node

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/node/aps"
	"github.com/lightloom/lightloom/internal/node/ledger"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/lmp"
	"github.com/lightloom/lightloom/rsvpte"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Config is all that a node starts with.
type Config struct {
	config.OCC
	// Secret reads a key. It may be nil where none is configured.
	Secret func(config.Secret) (string, error)
	Rand   *rand.Rand
	// Records are the LSPs that the store had, and Found the cross-connects that
	// the device had.
	Records []Record
	Found   []gmpls.CrossConnect
	// Restarted is set unless the node is known to start for the first time.
	Restarted bool
	// Shutters says that the device can darken a port, and NoBridges that it
	// cannot feed two outputs from one input.
	Shutters, NoBridges bool
}

// Node is one controller. It is not safe for concurrent use.
type Node struct {
	cfg  config.OCC
	grid gmpls.Grid
	out  Output

	lmp    *lmp.Engine
	ospf   *routing.Router
	rsvp   *rsvpte.Engine
	ledger *ledger.Ledger

	ports   map[string]gmpls.InterfaceID // line ports, by interface
	fibres  map[gmpls.InterfaceID]config.Fibre
	links   map[gmpls.InterfaceID]*link
	moved   map[gmpls.InterfaceID]lmp.PortMoved
	news    news
	device  device
	ring    *aps.Ring // nil unless the node is on a unidirectional ring
	router  *router   // nil unless the node switches packets
	clients clients
	finder  route.Finder
	calls   calls
	pce     pceSession
	domains domains
	stopped bool

	shutters bool
}

// New returns a node whose interfaces are down and whose ports are dark.
func New(now time.Time, cfg Config) (*Node, error) {
	cfg.Name = cmp.Or(cfg.Name, cfg.RouterID.String())
	n := &Node{
		cfg: cfg.OCC, grid: cfg.Grid.Resolve(),
		ports: map[string]gmpls.InterfaceID{}, fibres: map[gmpls.InterfaceID]config.Fibre{}, links: map[gmpls.InterfaceID]*link{},
		moved: map[gmpls.InterfaceID]lmp.PortMoved{}, shutters: cfg.Shutters,
	}
	n.cfg.Control, n.cfg.Fibres = nil, nil
	if n.news.delay, n.news.gather = cfg.Flooding, gatherTime; cfg.Domain != 0 {
		n.news.gather *= 2
	}
	n.finder.Rand, n.calls = cfg.Rand, newCalls()
	if err := n.startEngines(now, cfg); err != nil {
		return nil, err
	}
	if err := n.AddPorts(now, cfg.OCC); err != nil {
		return nil, err
	}
	n.startClients(now)
	n.startRouter(now)
	n.startDevice(now, cfg.Found)
	n.recall(now, cfg.Records)
	n.usePCE(cfg.PCE)
	n.lmp.Tick(now)
	return n, n.advertiseNode(now)
}

func (n *Node) startEngines(now time.Time, cfg Config) (err error) {
	book := ledger.Config{Grid: n.grid, FirstSpare: dataplane.FirstSpare, Spares: ledger.Unlimited, Regenerators: cfg.Regenerators + cfg.Converters}
	if cfg.AddDrop != nil {
		book.Spares = *cfg.AddDrop - len(cfg.Clients)
	}
	for _, c := range cfg.Clients {
		if book.Clients = append(book.Clients, c.ID); c.Router != nil {
			book.Kept = append(book.Kept, c.ID)
		}
	}
	if cfg.Packet != nil {
		book.Grid = rsvpte.PacketGrid()
	}
	if n.ledger, err = ledger.New(book); err != nil {
		return err
	}
	signalling := rsvpte.Config{
		Router: cfg.RouterID, Grid: n.grid, Resources: n.ledger, Guide: &guide{Node: n, rand: cfg.Rand}, Rand: cfg.Rand, Started: now, Restarted: cfg.Restarted, ReportRecords: true,
		Refresh: time.Duration(cfg.RSVP.Refresh), Hello: time.Duration(cfg.RSVP.Hello), RecoveryTime: recoveryTime, Plain: cfg.RSVP.Plain,
		NoBridges: cfg.NoBridges, Integrity: &rsvpte.Integrity{}, Border: n.border(), Packets: cfg.Packet != nil, UNI: accessLinks(cfg.OCC),
	}
	if cfg.Device != nil {
		signalling.Device = cfg.Device.Name()
	}
	for _, key := range cfg.RSVP.Keys {
		secret, err := cfg.Secret(key.Secret)
		if err != nil {
			return err
		}
		signalling.Integrity.Secrets = append(signalling.Integrity.Secrets, rsvpte.Secret{ID: wire.KeyID(key.ID), Value: []byte(secret)})
	}
	if n.rsvp, err = rsvpte.New(signalling); err != nil {
		return err
	}
	if n.ospf, err = routing.New(now, routing.Config{Router: n.cfg.Router, Secret: cfg.Secret, Rand: cfg.Rand}); err != nil {
		return err
	}
	mode := lmp.Extended
	if cfg.LMP.Mode == config.StrictLMP {
		mode = lmp.Strict
	}
	n.lmp, err = lmp.New(lmp.Config{
		Router: cfg.RouterID, Grid: n.lmpGrid(), Mode: mode, Peers: cfg.LMP.Peers, Rand: cfg.Rand, FeedDark: n.feedDark,
		Timers: lmp.Timers{Hello: time.Duration(cfg.LMP.Hello), HelloDead: time.Duration(cfg.LMP.Dead)},
	})
	return err
}

// AddPorts adds those of a configuration's control interfaces and fibres that
// the node does not have yet.
func (n *Node) AddPorts(now time.Time, cfg config.OCC) error {
	for _, c := range cfg.Control {
		if n.ospf.ID(c.Interface) != 0 {
			continue
		}
		id, err := n.ospf.Add(now, c)
		if err == nil && !c.NoLMP {
			err = n.lmp.AddInterface(now, lmp.Interface{ID: id, Down: true, Shared: c.Network == config.Broadcast})
		}
		if err != nil {
			return err
		}
		n.cfg.Control = append(n.cfg.Control, c)
	}
	for _, f := range cfg.Fibres {
		if _, known := n.fibres[f.ID]; !known {
			if err := n.addFibre(now, f); err != nil {
				return err
			}
		}
	}
	return nil
}

// SetInterface takes news of a network interface.
func (n *Node) SetInterface(now time.Time, state routing.Interface) {
	if err := n.ospf.SetInterface(now, state); err != nil {
		n.notef(routing.Trouble, "ospf", "%v", err)
	}
	n.lmp.SetInterface(now, n.ospf.ID(state.Name), state.Running)
	n.routeToNeighbour(state)
}

// Receive takes a packet.
func (n *Node) Receive(now time.Time, p Packet) {
	d := p.Datagram(n.ospf)
	switch p.Protocol {
	case LMP:
		port, inFibre := n.ports[p.Interface]
		if inFibre {
			n.lmp.ReceiveTest(now, port, p.Payload)
		}
		if !inFibre || d.Interface != 0 {
			n.lmp.Receive(now, d)
		}
	case OSPF:
		n.ospf.Receive(now, d)
	case RSVP:
		n.rsvp.Receive(now, d)
	}
}

// Tick runs what is due.
func (n *Node) Tick(now time.Time) {
	n.lmp.Tick(now)
	n.ospf.Tick(now)
	n.rsvp.Tick(now)
	n.tickCalls(now)
	n.sweep(now)
	n.tickRouter(now)
}

// Deadline returns when Tick is next due, or the zero time. Ask after Flush.
func (n *Node) Deadline() time.Time {
	return timer.Earliest(n.lmp.Deadline(), n.ospf.Deadline(), n.rsvp.Deadline(), n.calls.timers.Next(), n.device.sweepAt, n.device.redoAt, n.news.due, n.clients.due, n.routerDue())
}

// Shutdown says goodbye to the neighbours. Lightpaths stay as they are.
func (n *Node) Shutdown(now time.Time) {
	n.stopped = true
	n.lmp.Shutdown(now)
	n.ospf.Shutdown(now)
}

// Flush returns all that the inputs since the last Flush have caused.
func (n *Node) Flush(now time.Time) Output {
	n.flushLMP(now)
	if n.ring != nil {
		n.watchSpans()
	}
	n.flushRSVP(now)
	n.noteClaims(now)
	n.advertise(now)
	n.flushOSPF(now)
	out := n.out
	n.out = Output{}
	return out
}

func (n *Node) flushRSVP(now time.Time) {
	// An event may start a set-up or a teardown, which has output of its own.
	for more := true; more; {
		n.serveClients(now)
		out := n.rsvp.Flush(now)
		for _, op := range out.Operations {
			n.operate(now, op)
		}
		n.send(RSVP, out.Datagrams)
		for _, event := range out.Events {
			n.signalled(now, event)
		}
		for _, x := range out.Expansions {
			n.expand(now, expanding{Expansion: x})
		}
		more = len(out.Events)+len(out.Expansions) > 0
	}
}

func (n *Node) flushOSPF(now time.Time) {
	out := n.ospf.Flush(now)
	n.send(OSPF, out.Datagrams)
	n.out.Routes = append(n.out.Routes, out.Routes...)
	for _, event := range out.Events {
		n.note(routing.SeverityOf(event), "ospf", event)
		n.discoverPCE(event)
		n.learnDomains(event)
	}
	if out.TEDChanged && n.clients.any {
		n.clients.due = now
	}
	if len(out.Events) > 0 && len(n.calls.pausing) > 0 {
		n.hasten(now)
	}
}

func (n *Node) send(protocol Protocol, datagrams []gmpls.Datagram) {
	for _, d := range datagrams {
		n.out.Packets = append(n.out.Packets, PacketOf(protocol, d, n.ospf))
	}
}
