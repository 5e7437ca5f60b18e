package netconf

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
)

const (
	switchSpace = "http://www.polatis.com/yang/optical-switch"
	// lowestDBm is loss of light on a port whose own alarm is off.
	lowestDBm = -40
	// A pair has no name, so the mark is at the end of its ingress port's label.
	labelMark    = "[" + mark + "to-"
	longestLabel = 128
)

// Polatis is the model of Polatis's fibre switches. Its ports are their numbers.
func Polatis() Model {
	top := func(names ...string) []*element.Element {
		all := empties(names...)
		for _, e := range all {
			e.In(switchSpace)
		}
		return all
	}
	return Model{
		Name: "polatis", Namespace: switchSpace, Since: "2017-08-04", Stream: "Polatis",
		Inventory:   top("product-information", "port-config", "opm-power", "opm-config", "opm-alarm-config"),
		Connections: top("port-config", "cross-connects"),
		Dark:        top("opm-power"),
		New:         func(Power) Profile { return fibreSwitch{map[string]float64{}, map[string]float64{}} },
	}
}

type fibreSwitch struct {
	// thresholds has those of the ports whose alarms are on.
	thresholds map[string]float64
	// offsets are in each reading of power, but the device's alarms leave them out.
	offsets map[string]float64
}

func (f fibreSwitch) Inventory(data *element.Element) (equipment.Inventory, error) {
	product := data.Find("product-information")
	found := equipment.Inventory{
		Vendor: product.Value("manufacturer"), Product: product.Value("model-name"), Serial: product.Value("serial-number"),
		Lacks: []dataplane.Feature{dataplane.Channels, dataplane.Bridges},
	}
	for _, p := range data.All("opm-alarm-config", "port") {
		if dBm, err := strconv.ParseFloat(p.Value("signal-low-threshold"), 64); err == nil && p.Value("mode") == "POWER_ALARM_ENABLED" {
			f.thresholds[p.Value("port-id")] = dBm
		}
	}
	for id, offset := range byPort(data, "opm-config", "offset") {
		f.offsets[id], _ = strconv.ParseFloat(offset, 64) // zero if it has none
	}
	power, shutters := byPort(data, "opm-power", "power"), false
	for _, p := range data.All("port-config", "port") {
		id, monitor := p.Value("port-id"), "no power monitor"
		if power[id] != "" {
			monitor = power[id] + " dBm"
		}
		_, alarmed := f.thresholds[id]
		shutters = shutters || p.Value("status") == "ENABLED" || p.Value("status") == "DISABLED"
		found.Ports = append(found.Ports, equipment.Terminal{Name: id, Notifies: alarmed, Detail: strings.TrimSpace(p.Value("status") + ", " + monitor + " " + p.Value("label"))})
	}
	if !shutters {
		found.Lacks = append(found.Lacks, dataplane.Shutters)
	}
	if len(found.Ports) == 0 {
		return found, errors.New("it has no ports")
	}
	return found, nil
}

func byPort(data *element.Element, container, leaf string) map[string]string {
	values := map[string]string{}
	for _, p := range data.All(container, "port") {
		values[p.Value("port-id")] = p.Value(leaf)
	}
	return values
}

var endMark = regexp.MustCompile(regexp.QuoteMeta(labelMark) + `\d+\]$`)

func markFor(egress string) string { return labelMark + egress + "]" }

func (fibreSwitch) Connections(data *element.Element) (all []equipment.Connection) {
	labels := byPort(data, "port-config", "label")
	for _, pair := range data.All("cross-connects", "pair") {
		from, to := pair.Value("ingress"), pair.Value("egress")
		all = append(all, equipment.Connection{Name: from, From: from, To: to, Ours: strings.HasSuffix(labels[from], markFor(to))})
	}
	return all
}

func (f fibreSwitch) Dark(data *element.Element) (dark []equipment.Input) {
	for _, p := range data.All("opm-power", "port") {
		threshold, alarmed := f.thresholds[p.Value("port-id")]
		if !alarmed {
			threshold = lowestDBm
		}
		if dBm, err := strconv.ParseFloat(p.Value("power"), 64); err == nil && dBm-f.offsets[p.Value("port-id")] < threshold {
			dark = append(dark, equipment.Input{Port: p.Value("port-id")})
		}
	}
	return dark
}

// Edits makes the pairs and their marks in one step, so that no pair of ours is
// ever without one. A label keeps what the operator wrote.
func (f fibreSwitch) Edits(data *element.Element, edit equipment.Edit) ([][]*element.Element, error) {
	var removed, added, labels []*element.Element
	egress := map[string]string{} // of our pairs, after the edit
	for _, c := range f.Connections(data) {
		if slices.Contains(edit.Remove, c) {
			removed = append(removed, element.New("pair", element.Leaf("ingress", c.From)).Do("delete"))
		} else if c.Ours {
			egress[c.From] = c.To
		}
	}
	for _, c := range edit.Add {
		egress[c.From] = c.To
		added = append(added, element.New("pair", element.Leaf("ingress", c.From), element.Leaf("egress", c.To)).Do("create"))
	}
	old := byPort(data, "port-config", "label")
	// With no label, a port may be missing from the configuration.
	ids := make([]string, 0, len(old)+len(egress))
	for _, ports := range []map[string]string{old, egress} {
		for id := range ports {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	for _, id := range slices.Compact(ids) {
		label := endMark.ReplaceAllString(old[id], "")
		if egress[id] != "" {
			label += markFor(egress[id])
		}
		if len(label) > longestLabel {
			return nil, fmt.Errorf("the label of port %s leaves no room for %q, which marks a connection as ours", id, markFor(egress[id]))
		} else if label != old[id] {
			labels = append(labels, element.New("port", element.Leaf("port-id", id), element.Leaf("label", label)))
		}
	}
	return [][]*element.Element{
		within(switchSpace, "cross-connects", removed),
		slices.Concat(within(switchSpace, "port-config", labels), within(switchSpace, "cross-connects", added)),
	}, nil
}

func (fibreSwitch) Shut(port string, shut bool) *element.Element {
	return element.New("port-set-state", element.Leaf(map[bool]string{true: "port-disab", false: "port-enab"}[shut], port)).In(switchSpace)
}
