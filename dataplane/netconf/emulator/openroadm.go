package emulator

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/gmpls"
)

const (
	roadmSpace = "http://org/openroadm/"
	roadmRoot  = "org-openroadm-device"

	ots = "opticalTransport"
	oms = "openROADMOpticalMultiplex"
	mc  = "mediaChannelTrailTerminationPoint"
	nmc = "networkMediaChannelConnectionTerminationPoint"
)

// roadm has a circuit pack for each port, and one add/drop group with no contention.
type roadm []Port

func (roadm) modules() (all []string) {
	for _, name := range []string{"device", "alarm"} {
		all = append(all, module(roadmSpace+name, "org-openroadm-"+name, "2020-05-29"))
	}
	return all
}

func (r roadm) names(i int) (in, out string) {
	if in = fmt.Sprint("DEG", ordinal(r, i)); r[i].Kind == dataplane.AddDrop {
		in = fmt.Sprint("SRG1-PP", ordinal(r, i))
	}
	return in, in
}

func (roadm) schema() (map[string][]string, string) {
	return map[string][]string{
			"interface": {"name"}, "roadm-connections": {"connection-name"}, "supporting-interface-list": {}, "circuit-packs": {"circuit-pack-name"},
			"ports": {"port-name"}, "degree": {"degree-number"}, "activeAlarms": {"id"},
		}, roadmRoot + ` name description circuit-id type administrative-state supporting-circuit-pack-name supporting-port
		ots fiber-type span-loss-transmit span-loss-receive mc-ttp min-freq max-freq nmc-ctp frequency width
		connection-name opticalControlMode target-output-power source src-if destination dst-if`
}

func pack(i int) string { return fmt.Sprintf("1/%d", i+1) }

const socket = "P1"

func (r roadm) factory() *element.Element {
	device := element.New(roadmRoot, leaves("info", "node-id", "emulated-roadm", "node-type", "rdm"),
		leaves("shelves", "shelf-name", "1", "shelf-type", "emulated", "administrative-state", "inService")).In(roadmSpace + "device")
	group := leaves("shared-risk-group", "srg-number", "1")
	for i, p := range r {
		name, _ := r.names(i)
		index := strconv.Itoa(i + 1)
		device.Add(leaves("circuit-packs", "circuit-pack-name", pack(i), "circuit-pack-type", string(p.Kind), "administrative-state", "inService", "shelf", "1", "slot", index).
			Add(leaves("ports", "port-name", socket, "port-qual", "roadm-external", "logical-connection-point", name)))
		member := leaves("circuit-packs", "index", index, "circuit-pack-name", pack(i))
		if p.Kind == dataplane.AddDrop {
			group.Add(member)
			continue
		}
		layer := func(prefix, kind string) *element.Element {
			return leaves("interface", "name", prefix+name, "administrative-state", "inService", "supporting-circuit-pack-name", pack(i), "supporting-port", socket).
				Add(element.Identity("type", roadmSpace+"interfaces", kind))
		}
		span := leaves("ots", "fiber-type", "smf").In(roadmSpace + "optical-transport-interfaces")
		if p.SpanLossDB > 0 {
			span.Add(element.Leaf("span-loss-transmit", strconv.FormatFloat(p.SpanLossDB, 'f', 3, 64)))
		}
		device.Add(layer("OTS-", ots).Add(span), layer("OMS-", oms).Add(element.Leaf("supporting-interface-list", "OTS-"+name)),
			leaves("degree", "degree-number", strconv.Itoa(ordinal(r, i))).Add(member, leaves("connection-ports", "index", "1", "circuit-pack-name", pack(i), "port-name", socket)))
	}
	return element.New("data", device.Add(group))
}

// termination is a media channel, or a network media channel with the slot of the one that it is in.
type termination struct {
	port      Port
	slot      gmpls.Slot
	frequency float64
	inService bool
}

// terminations checks the interfaces, and returns the network media channels.
func (r roadm) terminations(device *element.Element) (map[string]termination, error) {
	byName, packs := map[string]*element.Element{}, map[string]Port{}
	for _, e := range device.All("interface") {
		byName[e.Value("name")] = e
	}
	for i, p := range r {
		packs[pack(i)] = p
	}
	channels, signals := map[string]termination{}, map[string]termination{}
	for _, kind := range []string{"", mc, nmc} {
		for _, e := range device.All("interface") {
			name, at, under := e.Value("name"), e.Value("supporting-circuit-pack-name"), e.Value("supporting-interface-list")
			t := termination{port: packs[at], inService: e.Value("administrative-state") == "inService"}
			needs := map[string]string{oms: ots, mc: oms, nmc: mc}[e.Local("type")]
			var err error
			switch {
			case kind != "" && kind != e.Local("type"):
			case t.port.ID == 0 || e.Value("supporting-port") != socket:
				err = refuse("data-missing", "interface %q is on a port that does not exist", name)
			case e.Find("type") == nil || e.Find("administrative-state") == nil:
				err = refuse("missing-element", "interface %q needs a type and an administrative state", name)
			case under != "" && byName[under] == nil:
				err = refuse("data-missing", "interface %q is supported by %q, which is missing", name, under)
			case t.port.Kind == dataplane.Line && needs != "" && (byName[under].Local("type") != needs || byName[under].Value("supporting-circuit-pack-name") != at):
				err = refuse("data-missing", "interface %q needs a supporting interface of type %s on its port", name, needs)
			case kind == mc:
				t.slot, err = slotOf(name, 1e6*number(e, "mc-ttp", "min-freq"), 1e6*number(e, "mc-ttp", "max-freq"))
				for other, o := range channels {
					if o.port == t.port && o.slot.Overlaps(t.slot) {
						err = refuse("in-use", "the spectrum of %q overlaps that of %q", name, other)
					}
				}
				channels[name] = t
			case kind == nmc:
				t.frequency, t.slot = 1e6*number(e, "nmc-ctp", "frequency"), channels[under].slot
				reach := max(t.frequency-float64(t.slot.Centre), float64(t.slot.Centre)-t.frequency) + 500*number(e, "nmc-ctp", "width")
				if fits := reach <= float64(t.slot.Width)/2+0.5; t.port.Kind == dataplane.Line && !fits {
					err = refuse("invalid-value", "%q does not fit in its media channel", name)
				}
				t.inService = t.inService && (under == "" || channels[under].inService)
				signals[name] = t
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return signals, nil
}

func (r roadm) check(config *element.Element) ([]gmpls.CrossConnect, error) {
	signals, err := r.terminations(config.Find(roadmRoot))
	if err != nil {
		return nil, err
	}
	var paths []path
	for _, c := range config.All(roadmRoot, "roadm-connections") {
		from, to := signals[c.Value("source", "src-if")], signals[c.Value("destination", "dst-if")]
		p := path{name: c.Value("connection-name"), from: from.port, to: to.port, slot: from.slot}
		if from.port.Kind == dataplane.AddDrop {
			p.slot = to.slot
		}
		switch {
		case from.port.ID == 0 || to.port.ID == 0:
			return nil, refuse("data-missing", "an interface of connection %q is missing, or is no network media channel", p.name)
		case from.frequency != to.frequency || p.slot.Width == 0:
			return nil, refuse("invalid-value", "connection %q needs one frequency, and a degree at one end", p.name)
		}
		// A drop port has a power of its own.
		mode, powered := c.Value("opticalControlMode"), number(c, "target-output-power") > lowestDBm || to.port.Kind == dataplane.AddDrop && c.Find("target-output-power") == nil
		p.lit = (mode == "power" || mode == "gainLoss") && powered && from.inService && to.inService
		paths = append(paths, p)
	}
	return light(paths)
}

func (r roadm) state(config *element.Element, now conditions) *element.Element {
	unit := func(name string, keys ...string) *element.Element {
		return leaves(name, append(keys, "vendor", "Lightloom", "model", "emulator", "serial-id", "0")...)
	}
	physical := []string{"operational-state", "inService", "is-physical", "false", "faceplate-label", "none"}
	device := element.New(roadmRoot, unit("info"), unit("shelves", append(physical, "is-passive", "false")...),
		leaves("mc-capability-profile", "profile-name", "flexible", "center-freq-granularity", "6.25", "slot-width-granularity", "12.5", "max-slots", "80"))
	drops := 0
	for i, p := range r {
		device.Add(unit("circuit-packs", slices.Concat([]string{"circuit-pack-name", pack(i), "is-passive", "false", "is-pluggable-optics", "false"}, physical)...).
			Add(leaves("circuit-pack-category", "type", "circuitPack"), leaves("ports", append([]string{"port-name", socket, "port-direction", "bidirectional"}, physical...)...)))
		if p.Kind == dataplane.AddDrop {
			drops++
		} else {
			device.Add(leaves("degree", "degree-number", strconv.Itoa(ordinal(r, i)), "max-wavelengths", "96", "mc-capability-profile-name", "flexible"))
		}
	}
	device.Add(leaves("shared-risk-group", "max-add-drop-ports", strconv.Itoa(drops), "current-provisioned-add-drop-ports", strconv.Itoa(drops), "wavelength-duplication", "one-per-degree"))
	for _, e := range config.All(roadmRoot, "interface") {
		device.Add(leaves("interface", "name", e.Value("name"), "operational-state", "inService"))
	}
	alarms := element.New("active-alarm-list").In(roadmSpace + "alarm")
	for _, end := range slices.SortedFunc(maps.Keys(now.dark), gmpls.End.Compare) {
		alarms.Add(r.alarm("activeAlarms", config, dataplane.Light{End: end}))
	}
	return element.New("data", device, alarms)
}

func (r roadm) notification(config *element.Element, l dataplane.Light) *element.Element {
	return r.alarm("alarm-notification", config, l)
}

// alarm is about a degree's port, or a network media channel there.
func (r roadm) alarm(name string, config *element.Element, l dataplane.Light) *element.Element {
	i := slices.IndexFunc(r, func(p Port) bool { return p.ID == l.End.Port && p.Kind == dataplane.Line })
	if i < 0 {
		return nil
	}
	kind, resource := "port", leaves("port", "circuit-pack-name", pack(i), "port-name", socket)
	if !l.End.Whole() {
		kind, resource = "interface", element.New("interface-name")
		for _, e := range config.All(roadmRoot, "interface") {
			if centre := 1e6 * number(e, "nmc-ctp", "frequency"); e.Value("supporting-circuit-pack-name") == pack(i) && centre > 0 && l.End.Slot.Overlaps(gmpls.Slot{Centre: gmpls.Frequency(centre), Width: 2}) {
				resource.Text = e.Value("name")
			}
		}
	}
	return leaves(name, "id", l.End.String(), "raiseTime", time.Now().UTC().Format(time.RFC3339), "severity", map[bool]string{false: "critical", true: "clear"}[l.Lit]).Add(
		element.New("resource", element.New("resource", resource), leaves("resourceType", "type", kind)),
		leaves("probableCause", "cause", "lossOfSignal", "direction", "rx", "location", "nearEnd"),
	).In(roadmSpace + "alarm")
}
