// Package emulator is a NETCONF server that stands in for a ROADM or a fibre
// switch. It keeps the datastores, rejects what a device would, and has a
// dataplane.Switch carry the connections whose power is set. It has only those
// parts of each model that switching needs, and no optics.
package emulator

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/gmpls"
)

// Config describes a device.
type Config struct {
	// Model is "openroadm", "openconfig" or "polatis".
	Model string
	Ports []Port
	// Fabric switches the traffic. It must have the ports, and is emptied at the start.
	Fabric dataplane.Switch
	// Shut, unless nil, darkens what leaves a port.
	Shut func(port gmpls.InterfaceID, shut bool) error
	// Switching is how long a change of connections takes.
	Switching time.Duration
	// Without lists capabilities that are not to be offered: "base:1.1",
	// "candidate", "writable-running", "rollback-on-error" and "notification".
	Without []string
	// Heard, unless nil, is given each request.
	Heard func(rpc *element.Element)
}

// Port is a port of the fabric.
type Port struct {
	ID   gmpls.InterfaceID
	Kind dataplane.Kind
	// SpanLossDB is what a ROADM reports of the fibre that leaves the port.
	SpanLossDB float64
}

// model is what differs between the kinds of device.
type model interface {
	// modules are the capabilities of its hello, and the first is the main one.
	modules() []string
	// names returns what a driver calls the two sides of the ith port.
	names(i int) (in, out string)
	// keys gives the keys of its lists, and leaves all else that can be written.
	schema() (keys map[string][]string, leaves string)
	factory() *element.Element
	// check returns the cross-connects of a configuration that pass light.
	check(config *element.Element) ([]gmpls.CrossConnect, error)
	// state returns what get adds to the configuration.
	state(config *element.Element, now conditions) *element.Element
	// notification may return nil.
	notification(config *element.Element, l dataplane.Light) *element.Element
}

// conditions is all of a device's state that is not configuration.
type conditions struct {
	dark map[gmpls.End]bool
	shut map[gmpls.InterfaceID]bool
}

func newModel(name string, ports []Port) (model, error) {
	switch name {
	case "openroadm":
		return roadm(ports), nil
	case "openconfig":
		return router(ports), nil
	case "polatis":
		return fibreSwitch(ports), nil
	}
	return nil, fmt.Errorf("there is no emulator of the model %q", name)
}

// PortNames returns what a driver calls the input and the output of each port.
func PortNames(modelName string, ports []Port) (map[gmpls.InterfaceID][2]string, error) {
	m, err := newModel(modelName, ports)
	names := map[gmpls.InterfaceID][2]string{}
	for i := 0; i < len(ports) && err == nil; i++ {
		in, out := m.names(i)
		names[ports[i].ID] = [2]string{in, out}
	}
	return names, err
}

// ordinal counts the ith port among those of its kind, from 1.
func ordinal(ports []Port, i int) (n int) {
	for _, p := range ports[:i+1] {
		if p.Kind == ports[i].Kind {
			n++
		}
	}
	return n
}

// Device is an emulated device.
type Device struct {
	cfg   Config
	model model

	// writing is held through all of a request that writes, its switching time included.
	writing sync.Mutex
	carried []gmpls.CrossConnect

	// mu guards the rest. A datastore is replaced, and never changed in place.
	mu                 sync.Mutex
	running, candidate *element.Element // the candidate is nil while it has no changes
	locks              map[string]*session
	sessions           map[*session]bool
	lastSession        int
	fault              Fault
	conditions
}

// New returns a device with its factory configuration.
func New(ctx context.Context, cfg Config) (*Device, error) {
	m, err := newModel(cfg.Model, cfg.Ports)
	if err != nil {
		return nil, err
	}
	d := &Device{
		cfg: cfg, model: m, running: m.factory(), locks: map[string]*session{}, sessions: map[*session]bool{},
		conditions: conditions{map[gmpls.End]bool{}, map[gmpls.InterfaceID]bool{}},
	}
	if d.carried, err = cfg.Fabric.CrossConnects(ctx); err == nil {
		err = d.carry(nil)
	}
	cfg.Fabric.Watch(d.setLight)
	return d, err
}

func (d *Device) setLight(l dataplane.Light) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.dark[l.End] = true; l.Lit {
		delete(d.dark, l.End)
	}
	event := d.model.notification(d.running, l)
	if event == nil {
		return
	}
	message := element.New("notification", element.Leaf("eventTime", time.Now().UTC().Format(time.RFC3339Nano)), event).In(notificationSpace)
	for s := range d.sessions {
		if s.subscribed {
			select {
			case s.notifications <- message:
			default: // a client that does not read loses them
			}
		}
	}
}

// carry gives the fabric just those cross-connects. A selector moves in one step.
func (d *Device) carry(wanted []gmpls.CrossConnect) error {
	ctx, before := context.Background(), d.carried
	d.carried = wanted
	outputs := map[gmpls.End]bool{}
	for _, x := range wanted {
		outputs[x.Out] = true
	}
	var err error
	for _, x := range before {
		if !outputs[x.Out] {
			err = cmp.Or(err, d.cfg.Fabric.Disconnect(ctx, x))
		}
	}
	for _, x := range wanted {
		if !slices.Contains(before, x) {
			err = cmp.Or(err, d.cfg.Fabric.Connect(ctx, x))
		}
	}
	return err
}

// activate makes a configuration the running one, or else changes nothing.
func (d *Device) activate(config *element.Element) error {
	wanted, err := d.model.check(config)
	if err != nil {
		return err
	}
	if before := d.carried; !slices.Equal(wanted, before) {
		d.mu.Lock()
		delay := d.cfg.Switching
		d.mu.Unlock()
		if delay > 0 {
			<-time.After(delay)
		}
		if err := d.carry(wanted); err != nil {
			_ = d.carry(before) // it had those a moment ago
			return refuse("operation-failed", "%v", err)
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.running = config
	return nil
}

// path is a connection that is being checked.
type path struct {
	name     string
	from, to Port
	slot     gmpls.Slot
	lit      bool
}

func (p path) crossConnect() gmpls.CrossConnect {
	end := func(port Port) gmpls.End {
		if port.Kind == dataplane.AddDrop {
			return gmpls.End{Port: port.ID}
		}
		return gmpls.End{Port: port.ID, Slot: p.slot}
	}
	return gmpls.CrossConnect{In: end(p.from), Out: end(p.to)}
}

// light checks that no two paths meet at an output, and returns those that are lit.
func light(paths []path) (lit []gmpls.CrossConnect, err error) {
	for i, p := range paths {
		for _, other := range paths[:i] {
			switch {
			case p.to != other.to:
			case p.crossConnect().Out.Whole():
				return nil, refuse("in-use", "the output port of %q is in use by %q", p.name, other.name)
			case p.slot.Overlaps(other.slot):
				return nil, refuse("in-use", "the spectrum of %q overlaps that of %q", p.name, other.name)
			}
		}
		if p.lit {
			lit = append(lit, p.crossConnect())
		}
	}
	slices.SortFunc(lit, gmpls.CrossConnect.Compare)
	return lit, nil
}
