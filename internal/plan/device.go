package plan

import (
	"cmp"
	"slices"
	"time"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/netconf/emulator"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
)

const (
	deviceUser = "lightloom"
	// deviceSpares is the number of add/drop ports that a device has beside its
	// hosts', unless add_drop is given.
	deviceSpares = 4
	devicePoll   = 50 * time.Millisecond
)

// tellFarEnds gives both ends of each fibre at a device the other, since no Test
// message can enter or leave one.
func (p *Plan) tellFarEnds() {
	for _, w := range p.Wires {
		if w.Kind != Fibre || !p.Node(w.Ends[0].Member).Device.Named() && !p.Node(w.Ends[1].Member).Device.Named() {
			continue
		}
		for i, near := range w.Ends {
			far, f := p.Node(w.Ends[1-i].Member).Config, &p.Node(near.Member).Config.Fibres[near.Port-1]
			port := far.Fibres[w.Ends[1-i].Port-1]
			f.NoTest, f.Expect = true, &config.FarEnd{RouterID: far.RouterID, Port: port.ID, Bundle: port.Bundle}
		}
	}
}

// spanLoss is that of a link's first span, with a decibel for its connectors.
func spanLoss(s config.Span) gmpls.Decibels {
	return gmpls.Decibels(1 + min(s.Km, cmp.Or(s.SpanKm, 80))*cmp.Or(s.Attenuation, 0.2))
}

// Split makes two configurations of one for a node with a device: that of an
// emulator which has the interfaces, and that of an occ which drives it. The
// emulator's host key is left to the caller.
func (n *Node) Split(c config.OCC, password config.Secret) (config.OCC, config.Emulator, error) {
	e := config.Emulator{
		Version: config.Version, Model: n.Device, Listen: hostPort(n.Member, config.NETCONFPort), User: deviceUser, Password: password,
		Driver: c.Driver, Switching: c.Switching,
	}
	spares := *cmp.Or(c.AddDrop, new(len(c.Clients)+deviceSpares)) - len(c.Clients)
	for _, f := range c.Fibres {
		e.Ports = append(e.Ports, config.EmulatedPort{ID: f.ID, Kind: dataplane.Line, Interface: f.Interface, SpanLoss: spanLoss(f.Span)})
	}
	for _, client := range c.Clients {
		e.Ports = append(e.Ports, config.EmulatedPort{ID: client.ID, Kind: dataplane.AddDrop, Interface: client.Interface})
	}
	for i := range gmpls.InterfaceID(spares) {
		e.Ports = append(e.Ports, config.EmulatedPort{ID: dataplane.FirstSpare + i, Kind: dataplane.AddDrop})
	}
	var ports []emulator.Port
	for _, p := range e.Ports {
		ports = append(ports, emulator.Port{ID: p.ID, Kind: p.Kind})
	}
	names, err := emulator.PortNames(string(n.Device), ports)
	named := func(id gmpls.InterfaceID) config.DevicePort {
		if in, out := names[id][0], names[id][1]; in != out {
			return config.DevicePort{Port: in, PortOut: out}
		}
		return config.DevicePort{Port: names[id][0]}
	}
	c.Device = &config.Device{Model: n.Device, Address: e.Listen, User: deviceUser, Password: &password, Poll: config.Duration(devicePoll)}
	c.Driver, c.Switching, c.AddDrop, c.Fibres, c.Clients = "", 0, nil, slices.Clone(c.Fibres), slices.Clone(c.Clients)
	for i, f := range c.Fibres {
		c.Fibres[i].Wire, c.Fibres[i].DevicePort = config.Wire{}, named(f.ID)
	}
	for i, client := range c.Clients {
		c.Clients[i].Wire, c.Clients[i].DevicePort = config.Wire{}, named(client.ID)
	}
	for i := range gmpls.InterfaceID(spares) {
		c.Device.Spare = append(c.Device.Spare, named(dataplane.FirstSpare+i))
	}
	return c, e, err
}
