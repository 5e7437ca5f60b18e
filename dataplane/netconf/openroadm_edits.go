package netconf

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/gmpls"
)

// roadmEdit gathers the interfaces that the connections need.
type roadmEdit struct {
	*roadm
	needed map[string]bool
	fresh  map[string][]*element.Element // by type
}

// Edits removes from the top down and makes from the bottom up: connections,
// network media channels, media channels, and a degree's OMS and OTS if it had none.
func (r *roadm) Edits(data *element.Element, edit equipment.Edit) (steps [][]*element.Element, err error) {
	e := roadmEdit{r, map[string]bool{}, map[string][]*element.Element{}}
	var removed, added []*element.Element
	for _, c := range data.All(roadmRoot, "roadm-connections") {
		name := c.Value("connection-name")
		if slices.ContainsFunc(edit.Remove, func(gone equipment.Connection) bool { return gone.Name == name }) {
			removed = append(removed, element.New("roadm-connections", element.Leaf("connection-name", name)).Do("delete"))
		} else {
			e.need(c.Value("source", "src-if"), c.Value("destination", "dst-if"))
		}
	}
	for _, c := range edit.Add {
		made, err := e.connect(c)
		if err != nil {
			return nil, fmt.Errorf("connect %s: %w", c, err)
		}
		added = append(added, made)
	}
	names := slices.Sorted(maps.Keys(r.interfaces))
	for _, name := range names {
		if !strings.HasPrefix(name, mark) {
			e.need(name) // and so whatever of ours somebody has built on
		}
	}
	step := func(entries []*element.Element) {
		steps = append(steps, within(roadmSpace+"device", roadmRoot, entries))
	}
	step(removed)
	for _, kind := range []string{nmc, mc, oms, ots} {
		var unused []*element.Element
		for _, name := range names {
			if !e.needed[name] && r.interfaces[name].kind == kind {
				unused = append(unused, element.New("interface", element.Leaf("name", name)).Do("delete"))
			}
		}
		step(unused)
	}
	for _, kind := range []string{ots, oms, mc, nmc} {
		step(e.fresh[kind])
	}
	step(added)
	return steps, nil
}

func (e roadmEdit) need(names ...string) {
	for _, name := range names {
		if !e.needed[name] {
			e.needed[name] = true
			e.need(e.interfaces[name].on...)
		}
	}
}

func (e roadmEdit) connect(c equipment.Connection) (*element.Element, error) {
	from, to := e.ports[c.From], e.ports[c.To]
	if from == nil || to == nil || from.rx == (socket{}) || to.tx == (socket{}) {
		return nil, dataplane.ErrNoPort
	}
	if err := cmp.Or(from.admits(c.Slot), to.admits(c.Slot)); err != nil {
		return nil, err
	}
	// With no target, a drop port gives what the device thinks right for a receiver.
	var target *element.Element
	if dBm, given := e.power.TargetDBm[c.To]; given {
		target = element.Leaf("target-output-power", decibels(dBm))
	} else if loss := cmp.Or(e.existing(ots, to.tx, gmpls.Slot{}).loss, e.power.SpanLossDB); to.degree && loss > 0 {
		target = element.Leaf("target-output-power", decibels(launch(loss, c.Slot.Width)))
	} else if to.degree {
		return nil, fmt.Errorf("%s reports no span loss to set the power by: give span_loss_db, or the port a target_dbm", c.To)
	}
	source, destination := e.stack(from, from.rx, c.Slot), e.stack(to, to.tx, c.Slot)
	e.need(source, destination)
	return element.New("roadm-connections",
		element.Leaf("connection-name", mark+c.From+"-"+c.To+"-"+slotName(c.Slot)),
		element.Leaf("opticalControlMode", cmp.Or(e.power.Mode, "power")), target,
		element.New("source", element.Leaf("src-if", source)),
		element.New("destination", element.Leaf("dst-if", destination)),
	).Do("create"), nil
}

func slotName(s gmpls.Slot) string {
	return inUnits(s.Centre, gmpls.THz) + "-" + inUnits(s.Width, gmpls.GHz)
}

// admits checks a slot against the port's capability profiles, if it has any.
func (p *roadmPort) admits(s gmpls.Slot) (err error) {
	for _, grid := range p.grids {
		// The defaults are the model's.
		centres := cmp.Or(frequency(grid.Value("center-freq-granularity"), gmpls.GHz), 50*gmpls.GHz)
		unit := cmp.Or(frequency(grid.Value("slot-width-granularity"), gmpls.GHz), 50*gmpls.GHz)
		least, most := cmp.Or(frequency(grid.Value("min-slots"), unit), unit), cmp.Or(frequency(grid.Value("max-slots"), unit), unit)
		lowest, highest := frequency(grid.Value("min-edge-freq"), gmpls.THz), frequency(grid.Value("max-edge-freq"), gmpls.THz)
		switch lower, upper := edges(s); {
		case lower < lowest || highest > 0 && upper > highest:
			err = fmt.Errorf("%w: its band is from %s to %s", dataplane.ErrBadEnd, lowest, highest)
		case (s.Centre-gmpls.Anchor)%centres != 0 || s.Width%unit != 0 || s.Width < least || s.Width > most:
			err = fmt.Errorf("%w: its channels are %g to %g GHz wide in steps of %g, with centres %g GHz apart, and this one is %g GHz wide",
				dataplane.ErrBadEnd, least.GHz(), most.GHz(), unit.GHz(), centres.GHz(), s.Width.GHz())
		default:
			return nil
		}
	}
	return err
}

// existing returns an interface, or else one with no name. Only our own channels count.
func (r *roadm) existing(kind string, at socket, slot gmpls.Slot) roadmInterface {
	for _, i := range r.interfaces {
		if i.kind == kind && i.slot == slot && r.socketOf(i) == at && (kind == ots || kind == oms || strings.HasPrefix(i.name, mark)) {
			return i
		}
	}
	return roadmInterface{}
}

// stack returns the network media channel of a slot, and makes what it lacks.
// Both directions share it on a port that has one socket.
func (e roadmEdit) stack(p *roadmPort, at socket, slot gmpls.Slot) (top string) {
	port := e.names[at]
	if p.rx != p.tx {
		port += map[bool]string{true: "-RX", false: "-TX"}[at == p.rx]
	}
	layer := func(kind, suffix string, slot gmpls.Slot, attributes *element.Element) {
		i := e.existing(kind, at, slot)
		if i.name == "" {
			i = roadmInterface{name: mark + port + suffix, kind: kind, socket: at, slot: slot}
			made := element.New("interface", element.Leaf("name", i.name), element.Identity("type", roadmSpace+"interfaces", kind),
				element.Leaf("administrative-state", "inService"),
				element.Leaf("supporting-circuit-pack-name", at.pack), element.Leaf("supporting-port", at.port))
			if top != "" {
				i.on = []string{top}
				made.Add(element.Leaf("supporting-interface-list", top))
			}
			e.interfaces[i.name], e.fresh[kind] = i, append(e.fresh[kind], made.Add(attributes).Do("create"))
		}
		top = i.name
	}
	if lower, upper := edges(slot); p.degree {
		layer(ots, "-ots", gmpls.Slot{}, nil)
		layer(oms, "-oms", gmpls.Slot{}, nil)
		layer(mc, "-mc-"+slotName(slot), slot, element.New("mc-ttp",
			element.Leaf("min-freq", inUnits(lower, gmpls.THz)), element.Leaf("max-freq", inUnits(upper, gmpls.THz)),
		).In(roadmSpace+"media-channel-interfaces"))
	}
	// The signal keeps clear of the filter's edges: 40 GHz in a channel of 50.
	signal := gmpls.Slot{Centre: slot.Centre, Width: slot.Width * 4 / 5}
	layer(nmc, "-nmc-"+slotName(slot), signal, element.New("nmc-ctp",
		element.Leaf("frequency", inUnits(signal.Centre, gmpls.THz)), element.Leaf("width", inUnits(signal.Width, gmpls.GHz)),
	).In(roadmSpace+"network-media-channel-interfaces"))
	return top
}
