package netconf

import (
	"errors"
	"strconv"
	"strings"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/gmpls"
)

const (
	routerSpace   = "http://openconfig.net/yang/wavelength-router"
	platformSpace = "http://openconfig.net/yang/platform"
)

// OpenConfig is the wavelength router of OpenConfig. Its ports are the
// components of type PORT. The model has no notifications, so it is polled.
func OpenConfig() Model {
	components := func(leaves ...string) *element.Element {
		return element.New("components", element.New("component", element.New("name"), element.New("state", empties(leaves...)...))).In(platformSpace)
	}
	states := element.New("channel", element.New("index"), element.New("state", empties("lower-frequency", "upper-frequency", "oper-status")...), element.New("source"))
	return Model{
		Name: "openconfig", Namespace: routerSpace,
		Inventory:   []*element.Element{components("type", "description", "mfg-name", "part-no", "serial-no")},
		Connections: within(routerSpace, "wavelength-router", empties("media-channels")),
		Dark:        append(mediaChannels([]*element.Element{states}), components("oper-status")),
		New:         func(power Power) Profile { return router{power} },
	}
}

type router struct{ power Power }

func mediaChannels(channels []*element.Element) []*element.Element {
	return within(routerSpace, "wavelength-router", within(routerSpace, "media-channels", channels))
}

func channelsOf(data *element.Element) []*element.Element {
	return data.All("wavelength-router", "media-channels", "channel")
}

func bounded(e *element.Element) gmpls.Slot {
	return between(frequency(e.Value("lower-frequency"), gmpls.MHz), frequency(e.Value("upper-frequency"), gmpls.MHz))
}

func (router) Inventory(data *element.Element) (equipment.Inventory, error) {
	found := equipment.Inventory{Lacks: []dataplane.Feature{dataplane.Fibres, dataplane.Shutters}}
	for _, c := range data.All("components", "component") {
		switch state := c.Find("state"); state.Local("type") {
		case "CHASSIS":
			found.Vendor, found.Product, found.Serial = state.Value("mfg-name"), state.Value("part-no"), state.Value("serial-no")
		case "PORT":
			found.Ports = append(found.Ports, equipment.Terminal{Name: c.Value("name"), Detail: state.Value("description")})
		}
	}
	if len(found.Ports) == 0 {
		return found, errors.New("it has no component of type PORT")
	}
	return found, nil
}

func (router) Connections(data *element.Element) (all []equipment.Connection) {
	for _, c := range channelsOf(data) {
		all = append(all, equipment.Connection{
			Name: c.Value("index"), From: c.Value("source", "config", "port-name"), To: c.Value("dest", "config", "port-name"),
			Slot: bounded(c.Find("config")), Ours: strings.HasPrefix(c.Value("config", "name"), mark),
		})
	}
	return all
}

func (router) Dark(data *element.Element) (dark []equipment.Input) {
	for _, c := range data.All("components", "component") {
		if status := c.Local("state", "oper-status"); status == "INACTIVE" || status == "DISABLED" {
			dark = append(dark, equipment.Input{Port: c.Value("name")})
		}
	}
	for _, c := range channelsOf(data) {
		if slot := bounded(c.Find("state")); c.Value("state", "oper-status") == "DOWN" && slot.Width > 0 {
			dark = append(dark, equipment.Input{Port: c.Value("source", "config", "port-name"), Slot: slot})
		}
	}
	return dark
}

// Edits gives each channel its own target power. The model's attenuation modes
// go by the ports' profiles, which other people's channels share, so those are
// left as they are.
func (r router) Edits(data *element.Element, edit equipment.Edit) ([][]*element.Element, error) {
	var removed, added []*element.Element
	for _, c := range edit.Remove {
		removed = append(removed, element.New("channel", element.Leaf("index", c.Name)).Do("delete"))
	}
	used, next := map[string]bool{}, 1
	for _, c := range channelsOf(data) {
		used[c.Value("index")] = true
	}
	for _, c := range edit.Add {
		for used[strconv.Itoa(next)] {
			next++
		}
		index := element.Leaf("index", strconv.Itoa(next))
		used[index.Text] = true
		low, high := edges(c.Slot)
		lower, upper := element.Leaf("lower-frequency", inUnits(low, gmpls.MHz)), element.Leaf("upper-frequency", inUnits(high, gmpls.MHz))
		dBm, given := r.power.TargetDBm[c.To] // else 0 dBm, since the model has no span loss
		if !given && r.power.SpanLossDB > 0 {
			dBm = launch(r.power.SpanLossDB, c.Slot.Width)
		}
		added = append(added, element.New("channel", index,
			element.New("config", index, element.Leaf("name", mark+index.Text), lower, upper, element.Leaf("admin-status", "ENABLED")),
			element.New("source", element.New("config", element.Leaf("port-name", c.From))),
			element.New("dest", element.New("config", element.Leaf("port-name", c.To))),
			element.New("spectrum-power-profile", element.New("distribution", lower, upper,
				element.New("config", lower, upper, element.Leaf("target-power", decibels(dBm))))),
		).Do("create"))
	}
	return [][]*element.Element{mediaChannels(removed), mediaChannels(added)}, nil
}
