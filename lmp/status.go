package lmp

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// Status is a node's resource map: its neighbours, and the ports, channels and
// fibre properties that lead to each. States have the RFC's names.
type Status struct {
	Router          gmpls.RouterID         `json:"router_id"`
	Mode            Mode                   `json:"mode"`
	Grid            gmpls.Grid             `json:"grid"`
	Neighbours      []NeighbourStatus      `json:"neighbours"`
	ControlChannels []ControlChannelStatus `json:"control_channels"`
	TELinks         []TELinkStatus         `json:"te_links"`
	DataLinks       []DataLinkStatus       `json:"data_links"`
}

// NeighbourStatus describes an LMP adjacency.
type NeighbourStatus struct {
	Router gmpls.RouterID `json:"router_id"`
	Up     bool           `json:"up"`
	// Mode is Extended once both ends have shown that they are.
	Mode    Mode                `json:"mode"`
	TELinks []gmpls.InterfaceID `json:"te_links"`
}

// ControlChannelStatus describes a control channel. One that is looking for a
// neighbour has none.
type ControlChannelStatus struct {
	ID          uint32            `json:"id"`
	RemoteID    uint32            `json:"remote_id,omitempty"`
	Interface   gmpls.InterfaceID `json:"interface_id,omitempty"`
	Neighbour   gmpls.RouterID    `json:"neighbour,omitempty"`
	Address     netip.Addr        `json:"address,omitzero"`
	State       string            `json:"state"`
	HelloMS     int               `json:"hello_ms"`
	HelloDeadMS int               `json:"hello_dead_ms"`
}

// TELinkStatus describes a TE link, usable or not.
type TELinkStatus struct {
	TELink
	State string `json:"state"`
}

// DataLinkStatus describes a port.
type DataLinkStatus struct {
	Port gmpls.InterfaceID `json:"port"`
	Link gmpls.InterfaceID `json:"te_link"`
	// Remote is the router and port at the far end, as last known.
	Remote gmpls.LinkID `json:"remote,omitzero"`
	// Transmit and Receive are the states of the active and the passive machine.
	Transmit string `json:"transmit"`
	Receive  string `json:"receive"`
	// Problem says why the port is not usable, and is empty if it is.
	Problem      string           `json:"problem,omitempty"`
	Channels     gmpls.ChannelSet `json:"channels"`
	DarkChannels gmpls.ChannelSet `json:"dark_channels,omitzero"`
	Fibre        gmpls.Fibre      `json:"fibre,omitzero"`

	ControlWavelength       gmpls.Frequency `json:"control_wavelength_mhz,omitempty"`
	RemoteControlWavelength gmpls.Frequency `json:"remote_control_wavelength_mhz,omitempty"`
}

// Counters counts messages since the engine was made.
type Counters struct {
	// Sent and Received are keyed by the RFC's message names.
	Sent          map[string]uint64 `json:"sent"`
	Received      map[string]uint64 `json:"received"`
	Retransmitted uint64            `json:"retransmitted"`
	Malformed     uint64            `json:"malformed"`
	// Dropped messages were well formed, but from a stranger, out of order, out
	// of place or beyond a limit.
	Dropped uint64 `json:"dropped"`
}

// Status returns the resource map, with every list in ascending order.
func (e *Engine) Status() Status {
	s := Status{
		Router: e.cfg.Router, Mode: e.cfg.Mode, Grid: e.cfg.Grid,
		Neighbours: []NeighbourStatus{}, ControlChannels: []ControlChannelStatus{}, TELinks: []TELinkStatus{}, DataLinks: []DataLinkStatus{},
	}
	for _, n := range e.neighbours {
		v := NeighbourStatus{Router: n.id, Up: n.up, Mode: Strict, TELinks: []gmpls.InterfaceID{}}
		if n.extended {
			v.Mode = Extended
		}
		for _, l := range e.linksTo(n) {
			v.TELinks = append(v.TELinks, l.id)
		}
		s.Neighbours = append(s.Neighbours, v)
	}
	slices.SortFunc(s.Neighbours, func(a, b NeighbourStatus) int { return cmp.Compare(a.Router, b.Router) })
	for _, c := range e.channels {
		s.ControlChannels = append(s.ControlChannels, ControlChannelStatus{
			ID: uint32(c.id), RemoteID: uint32(c.remoteID), Interface: c.via.id(), Neighbour: c.node(), Address: c.addr,
			State: string(c.state), HelloMS: int(c.agreed.IntervalMS), HelloDeadMS: int(c.agreed.DeadMS),
		})
	}
	slices.SortFunc(s.ControlChannels, func(a, b ControlChannelStatus) int { return cmp.Compare(a.ID, b.ID) })
	for _, l := range e.links {
		s.TELinks = append(s.TELinks, TELinkStatus{l.view(), string(l.state)})
	}
	for _, p := range e.ports {
		v := DataLinkStatus{
			Port: p.ID, Link: p.Link, Remote: p.far.port, Transmit: string(p.transmit), Receive: string(p.receive),
			Problem: p.problem(), DarkChannels: p.darkChannels, Fibre: p.fibre(),
			ControlWavelength: centre(p.ControlWavelength), RemoteControlWavelength: centre(gmpls.WordLabel(p.learnt.ControlWavelength)),
		}
		if p.Switching.IsLambda() {
			v.Channels = e.cfg.Grid.All()
		}
		s.DataLinks = append(s.DataLinks, v)
	}
	return s
}

func centre(l gmpls.Label) gmpls.Frequency {
	slot, _ := l.Slot()
	return slot.Centre
}

// Counters returns a copy of the counters.
func (e *Engine) Counters() Counters {
	byName := func(counts []uint64) map[string]uint64 {
		named := map[string]uint64{}
		for t, n := range counts {
			if n > 0 {
				named[wire.Type(t).String()] = n
			}
		}
		return named
	}
	return Counters{byName(e.sent[:]), byName(e.received[:]), e.retransmitted, e.malformed, e.dropped}
}
