package netconf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/gmpls"
)

const (
	roadmSpace = "http://org/openroadm/"
	roadmRoot  = "org-openroadm-device"
)

// The types of interface, from the fibre upwards.
const (
	ots = "opticalTransport"
	oms = "openROADMOpticalMultiplex"
	mc  = "mediaChannelTrailTerminationPoint"
	nmc = "networkMediaChannelConnectionTerminationPoint"
)

// OpenROADM is the device model of the Open ROADM MSA, release 7.1. Its ports
// are the degrees, as DEG1, and the add/drop groups' ports, as SRG1-PP1.
func OpenROADM() Model {
	device := func(lists ...string) []*element.Element {
		return within(roadmSpace+"device", roadmRoot, empties(lists...))
	}
	return Model{
		Name: "openroadm", Namespace: roadmSpace + "device", Since: "2020-05-29", Stream: "OPENROADM",
		Inventory:   device("info", "circuit-packs", "interface", "degree", "shared-risk-group", "mc-capability-profile"),
		Connections: device("interface", "roadm-connections"),
		Dark:        []*element.Element{element.New("active-alarm-list").In(roadmSpace + "alarm")},
		New: func(power Power) Profile {
			return &roadm{power: power, ports: map[string]*roadmPort{}, names: map[socket]string{}}
		},
	}
}

type roadm struct {
	power Power
	ports map[string]*roadmPort
	names map[socket]string
	// interfaces are as last read or edited, by name. Alarms name them.
	interfaces map[string]roadmInterface
}

// socket is a port of a circuit pack.
type socket struct{ pack, port string }

// roadmPort has one socket for both directions, or one for each.
type roadmPort struct {
	rx, tx socket
	degree bool
	// grids are its mc-capability-profiles.
	grids []*element.Element
}

type roadmInterface struct {
	name, kind string
	socket
	on   []string // the interfaces that support it
	slot gmpls.Slot
	loss float64 // of the span that an OTS transmits into
}

func (r *roadm) Inventory(data *element.Element) (equipment.Inventory, error) {
	device := data.Find(roadmRoot)
	found := equipment.Inventory{
		Vendor: device.Value("info", "vendor"), Product: device.Value("info", "model"), Serial: device.Value("info", "serial-id"),
		Lacks: []dataplane.Feature{dataplane.Fibres, dataplane.Shutters},
	}
	if len(device.All("degree")) == 0 {
		return found, errors.New("it has no degree, so it is no ROADM")
	}
	sockets, packs := map[socket]*element.Element{}, map[string][]*element.Element{}
	for _, pack := range device.All("circuit-packs") {
		name := pack.Value("circuit-pack-name")
		packs[name] = pack.All("ports")
		for _, port := range packs[name] {
			sockets[socket{name, port.Value("port-name")}] = port
		}
	}
	add := func(name string, kind dataplane.Kind, at socket, group *element.Element) {
		p := r.ports[name]
		if p == nil {
			p = &roadmPort{degree: kind == dataplane.Line}
			r.ports[name], found.Ports = p, append(found.Ports, equipment.Terminal{Name: name, Kind: kind, Notifies: true, Detail: group.Value("wavelength-duplication")})
		}
		direction := sockets[at].Value("port-direction")
		if r.names[at] = name; direction != "tx" {
			p.rx = at
		}
		if direction != "rx" {
			p.tx = at
		}
		named := slices.Concat(sockets[at].All("mc-capability-profile-name"), group.All("mc-capability-profile-name"))
		p.grids = slices.DeleteFunc(device.All("mc-capability-profile"), func(grid *element.Element) bool {
			return !slices.ContainsFunc(named, func(name *element.Element) bool { return name.Text == grid.Value("profile-name") })
		})
	}
	for _, degree := range device.All("degree") {
		for _, port := range degree.All("connection-ports") {
			add("DEG"+degree.Value("degree-number"), dataplane.Line, socket{port.Value("circuit-pack-name"), port.Value("port-name")}, degree)
		}
	}
	for _, group := range device.All("shared-risk-group") {
		for _, pack := range group.All("circuit-packs") {
			for _, port := range packs[pack.Value("circuit-pack-name")] {
				if at := (socket{pack.Value("circuit-pack-name"), port.Value("port-name")}); port.Value("port-qual") == "roadm-external" {
					add(addDropName(at, port, sockets), dataplane.AddDrop, at, group)
				}
			}
		}
	}
	r.readInterfaces(device)
	for i, t := range found.Ports {
		found.Ports[i].Detail = r.describe(r.ports[t.Name], t.Detail)
	}
	return found, nil
}

// addDropName gives the two halves of a pair of one-way ports the same name.
func addDropName(at socket, port *element.Element, sockets map[socket]*element.Element) string {
	partner := socket{port.Value("partner-port", "circuit-pack-name"), port.Value("partner-port", "port-name")}
	if port.Value("port-direction") == "tx" && sockets[partner] != nil {
		at, port = partner, sockets[partner]
	}
	name := cmp.Or(port.Value("logical-connection-point"), at.pack+":"+at.port)
	for _, suffix := range []string{"-TXRX", "-TX", "-RX"} {
		name = strings.TrimSuffix(name, suffix)
	}
	return name
}

func (r *roadm) describe(p *roadmPort, duplication string) string {
	text := fmt.Sprintf("pack %s port %s", p.rx.pack, p.rx.port)
	if p.tx != p.rx {
		text += fmt.Sprintf(" in, pack %s port %s out", p.tx.pack, p.tx.port)
	}
	if !p.degree {
		return text + ", " + duplication
	}
	if loss := r.existing(ots, p.tx, gmpls.Slot{}).loss; loss > 0 {
		return text + fmt.Sprintf(", span loss %g dB", loss)
	}
	return text + ", no span loss"
}

func (r *roadm) readInterfaces(device *element.Element) {
	r.interfaces = map[string]roadmInterface{}
	for _, e := range device.All("interface") {
		i := roadmInterface{name: e.Value("name"), kind: e.Local("type"), socket: socket{e.Value("supporting-circuit-pack-name"), e.Value("supporting-port")}}
		for _, under := range e.All("supporting-interface-list") {
			i.on = append(i.on, under.Text)
		}
		switch i.kind {
		case ots:
			i.loss, _ = strconv.ParseFloat(e.Value("ots", "span-loss-transmit"), 64) // zero if it has none
		case mc:
			i.slot = between(frequency(e.Value("mc-ttp", "min-freq"), gmpls.THz), frequency(e.Value("mc-ttp", "max-freq"), gmpls.THz))
		case nmc:
			centre, width := frequency(e.Value("nmc-ctp", "frequency"), gmpls.THz), frequency(e.Value("nmc-ctp", "width"), gmpls.GHz)
			i.slot = between(max(centre-width/2, 0), centre+width/2)
		}
		r.interfaces[i.name] = i
	}
}

// channel returns the media channel that an interface is in or, on an add/drop
// port, the interface itself.
func (r *roadm) channel(name string) roadmInterface {
	i := r.interfaces[name]
	for _, under := range i.on {
		if r.interfaces[under].kind == mc {
			return r.interfaces[under]
		}
	}
	return i
}

func (r *roadm) portOf(i roadmInterface) string { return r.names[r.socketOf(i)] }

// socketOf looks down the stack, since an interface need not name its own socket.
func (r *roadm) socketOf(i roadmInterface) socket {
	for range len([...]string{nmc, mc, oms}) {
		if i.port == "" && len(i.on) > 0 {
			i = r.interfaces[i.on[0]]
		}
	}
	return i.socket
}

func (r *roadm) Connections(data *element.Element) (all []equipment.Connection) {
	device := data.Find(roadmRoot)
	r.readInterfaces(device)
	for _, e := range device.All("roadm-connections") {
		name, from, to := e.Value("connection-name"), r.channel(e.Value("source", "src-if")), r.channel(e.Value("destination", "dst-if"))
		c := equipment.Connection{Name: name, From: r.portOf(from), To: r.portOf(to), Slot: to.slot, Ours: strings.HasPrefix(name, mark)}
		if from.kind == mc {
			c.Slot = from.slot
		}
		all = append(all, c)
	}
	// Somebody else's channel holds its spectrum even with no connection on it.
	for _, e := range device.All("interface") {
		i := r.interfaces[e.Value("name")]
		port := r.portOf(i)
		if strings.HasPrefix(i.name, mark) || i.kind != mc && (i.kind != nmc || r.channel(i.name).kind == mc) {
			continue
		}
		all = append(all, equipment.Connection{Name: i.name, From: port, To: port, Slot: i.slot})
	}
	return all
}

func (r *roadm) Dark(data *element.Element) (dark []equipment.Input) {
	for _, alarm := range data.All("active-alarm-list", "activeAlarms") {
		cause, resource := alarm.Find("probableCause"), alarm.Find("resource", "resource")
		if !slices.Contains([]string{"lossOfSignal", "portLossOfLight", "lossOfSignalPayload"}, cause.Value("cause")) ||
			cause.Value("direction") == "tx" || cause.Value("location") == "farEnd" || alarm.Value("severity") == "clear" {
			continue
		}
		var in equipment.Input
		switch i := r.channel(resource.Value("interface-name")); {
		case resource.Find("degree-number") != nil:
			in.Port = "DEG" + resource.Value("degree-number")
		case resource.Find("port") != nil:
			in.Port = r.names[socket{resource.Value("port", "circuit-pack-name"), resource.Value("port", "port-name")}]
		case slices.Contains([]string{ots, oms, mc, nmc}, i.kind):
			in = equipment.Input{Port: r.portOf(i), Slot: i.slot}
		}
		if in.Port != "" {
			dark = append(dark, in)
		}
	}
	return dark
}
