package sim

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/memory"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/plan"
)

// controller is what the occ daemon is round a node.
type controller struct {
	*member
	config config.OCC
	device *memory.Switch
	store  map[string]node.Record

	node      *node.Node
	busyUntil time.Time // the device
	knowsPCE  bool
	ticket    node.Ticket
	waiting   map[node.Ticket]func(node.Reply)
}

var errDevice = errors.New("the device has failed, as the simulation asked")

func (s *Sim) addController(n *plan.Node) error {
	c := &controller{member: s.addMember(n.Name, n.Config.RouterID.Addr()), config: n.Config, device: s.glass.NewSwitch(), store: map[string]node.Record{}}
	c.daemon, c.controller = c, c
	for _, p := range n.Config.Ports() {
		if err := c.device.AddPort(p); err != nil {
			return err
		}
	}
	return nil
}

func (c *controller) start() (err error) {
	cfg := node.Config{OCC: c.config, Secret: sharedSecret, Rand: c.sim.newRand(), Restarted: c.life > 1}
	for _, name := range slices.Sorted(maps.Keys(c.store)) {
		cfg.Records = append(cfg.Records, c.store[name])
	}
	if cfg.Found, err = c.device.CrossConnects(context.Background()); err != nil {
		return err
	}
	if c.node, err = node.New(c.sim.now, cfg); err != nil {
		return err
	}
	c.knowsPCE, c.waiting = false, map[node.Ticket]func(node.Reply){}
	c.device.Watch(func(l dataplane.Light) { c.later(0, func() { c.node.SetLight(c.sim.now, l) }) })
	return nil
}

func (c *controller) stop(cleanly bool) {
	if cleanly {
		c.node.Shutdown(c.sim.now)
		c.settle()
	}
	for _, ticket := range slices.Sorted(maps.Keys(c.waiting)) {
		c.waiting[ticket](node.Reply{Err: &nodeapi.Error{Cause: nodeapi.Unreachable, Message: c.name + " has stopped"}})
	}
	c.node = nil
}

func (c *controller) pce() *pce {
	if c.config.Packet != nil {
		return c.sim.pces[len(c.sim.pces)-1]
	}
	return c.sim.pceOf(c.config.Domain)
}

func (c *controller) receive(p node.Packet)                { c.node.Receive(c.sim.now, p) }
func (c *controller) setInterface(state routing.Interface) { c.node.SetInterface(c.sim.now, state) }
func (c *controller) tick()                                { c.node.Tick(c.sim.now) }

func (c *controller) settle() time.Time {
	s := c.sim
	out := c.node.Flush(s.now)
	c.setRoutes(out.Routes)
	for _, p := range out.Packets {
		s.send(c.member, p)
	}
	for _, op := range out.Operations {
		c.operate(op)
	}
	for _, w := range out.Writes {
		c.later(0, func() {
			if delete(c.store, w.Name); w.Record != nil {
				c.store[w.Name] = *w.Record
			}
			c.node.Written(s.now, w, nil)
		})
	}
	if out.Measure {
		c.measure()
	}
	if out.PCE != "" {
		c.knowsPCE = true
		c.pce().greet(c)
	}
	for _, q := range out.Queries {
		c.pce().ask(c, q)
	}
	for _, r := range out.Replies {
		c.waiting[r.Ticket](r)
		delete(c.waiting, r.Ticket)
	}
	for _, r := range out.Reports {
		c.pce().hear(r)
	}
	for _, note := range out.Notes {
		c.log(note)
	}
	return c.node.Deadline()
}

// operate has the device take its operations one after another.
func (c *controller) operate(op node.Operation) {
	s := c.sim
	if c.busyUntil.Before(s.now) {
		c.busyUntil = s.now
	}
	c.busyUntil = c.busyUntil.Add(s.Switching + time.Duration(c.config.Switching))
	asked := op
	c.later(c.busyUntil.Sub(s.now), func() {
		s.switched++
		var failure error
		if len(op.Connect) > 0 && s.chance(s.DeviceFailure) {
			op.Connect, failure = op.Connect[:len(op.Connect)/2], errDevice
		}
		c.node.Operated(s.now, asked, errors.Join(op.Apply(context.Background(), c.device), failure))
	})
}

func (c *controller) request(start func(node.Ticket), done func(node.Reply)) {
	if c.node == nil {
		done(node.Reply{Err: &nodeapi.Error{Cause: nodeapi.Unreachable, Message: c.name + " is stopped"}})
		return
	}
	c.ticket++
	c.waiting[c.ticket] = done
	start(c.ticket)
	c.touch()
}
