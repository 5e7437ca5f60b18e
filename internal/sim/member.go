package sim

import (
	"context"
	"fmt"
	"net/netip"
	"time"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/node/routing"
)

// daemon is a controller or the PCE, while it runs.
type daemon interface {
	start() error
	stop(cleanly bool)
	receive(p node.Packet)
	setInterface(state routing.Interface)
	tick()
	// settle acts on what the inputs have caused, and returns the next deadline.
	settle() time.Time
}

// member is a daemon's machine: what outlasts its process.
type member struct {
	sim        *Sim
	name       string
	address    netip.Addr
	interfaces []string
	routes     map[netip.Addr]string
	daemon     daemon
	controller *controller // nil for the PCE

	running     bool
	life        int // counts starts, so that nothing meant for one process reaches the next
	wake, flush *event
}

func (s *Sim) addMember(name string, address netip.Addr) *member {
	m := &member{sim: s, name: name, address: address, routes: map[netip.Addr]string{}}
	m.wake = &event{func() { m.daemon.tick(); m.touch() }}
	m.flush = &event{func() {
		if due := m.daemon.settle(); due.IsZero() {
			s.events.Stop(m.wake)
		} else {
			s.events.Set(m.wake, due)
		}
	}}
	s.members[name] = m
	return m
}

// touch has the daemon settle, after the other inputs of this instant.
func (m *member) touch() { m.sim.events.Set(m.flush, m.sim.now) }

// later gives the running process an input after a while.
func (m *member) later(d time.Duration, input func()) {
	life := m.life
	m.sim.After(d, func() {
		if m.running && m.life == life {
			input()
			m.touch()
		}
	})
}

func (m *member) setRoutes(routes []routing.Route) {
	for _, r := range routes {
		if m.routes[r.Prefix.Addr()] = r.Interface; !r.Gateway.IsValid() {
			delete(m.routes, r.Prefix.Addr())
		}
	}
}

func (m *member) announce(name string) {
	state := routing.Interface{Name: name, Running: m.sim.wires[end{m.name, name}].carrier(), MTU: config.ClientMTU}
	m.later(0, func() { m.daemon.setInterface(state) })
}

func (m *member) log(note node.Note) {
	if m.sim.Log != nil {
		m.sim.Log(m.sim.Elapsed(), m.name, note)
	}
}

func (s *Sim) member(name string) (*member, error) {
	if m := s.members[name]; m != nil {
		return m, nil
	}
	return nil, fmt.Errorf("%q is not a node", name)
}

// Start starts a node's controller, or "pce", unless it is running.
func (s *Sim) Start(name string) error {
	m, err := s.member(name)
	if err != nil || m.running {
		return err
	}
	m.running = true
	m.life++
	clear(m.routes)
	if err := m.daemon.start(); err != nil {
		m.running = false
		return err
	}
	for _, name := range m.interfaces {
		m.announce(name)
	}
	m.touch()
	return nil
}

// Stop stops a node's controller, or "pce", cleanly or as kill -9 does. Its
// switch and its store stay as they are.
func (s *Sim) Stop(name string, cleanly bool) error {
	m, err := s.member(name)
	if err != nil || !m.running {
		return err
	}
	m.daemon.stop(cleanly)
	m.running = false
	s.events.Stop(m.wake)
	s.events.Stop(m.flush)
	return nil
}

// Crash is kill -9 of a node whose switch keeps nothing without its process, as
// that of the userspace driver.
func (s *Sim) Crash(name string) error {
	m, err := s.member(name)
	if err != nil {
		return err
	}
	if err := s.Stop(name, false); err != nil || m.controller == nil {
		return err
	}
	all, err := m.controller.device.CrossConnects(context.Background())
	if err != nil {
		return err
	}
	s.switched++
	return node.Operation{Disconnect: all}.Apply(context.Background(), m.controller.device)
}

// sharedSecret stands in for the keys of a lab, which the simulator does not read.
func sharedSecret(config.Secret) (string, error) { return "secret", nil }
