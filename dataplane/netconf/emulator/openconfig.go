package emulator

import (
	"fmt"
	"slices"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/gmpls"
)

const openConfig = "http://openconfig.net/yang/"

// router has a component for each direction of each port.
type router []Port

func (router) modules() []string {
	return []string{module(openConfig+"wavelength-router", "openconfig-wavelength-router", "2024-04-08"), openConfig + "platform?module=openconfig-platform"}
}

func (r router) names(i int) (in, out string) {
	name := fmt.Sprint(map[dataplane.Kind]string{dataplane.Line: "LINE-", dataplane.AddDrop: "CLIENT-"}[r[i].Kind], ordinal(r, i))
	return name + "-IN", name + "-OUT"
}

func (router) schema() (map[string][]string, string) {
	return map[string][]string{"channel": {"index"}, "component": {"name"}, "distribution": {"lower-frequency", "upper-frequency"}},
		`wavelength-router media-channels index config name lower-frequency upper-frequency admin-status source dest port-name
		spectrum-power-profile target-power`
}

// sides returns the ports by the names of their inputs and of their outputs.
func sides(m model, ports []Port) (ins, outs map[string]Port) {
	ins, outs = map[string]Port{}, map[string]Port{}
	for i, p := range ports {
		in, out := m.names(i)
		ins[in], outs[out] = p, p
	}
	return ins, outs
}

func (r router) factory() *element.Element {
	components := element.New("components").In(openConfig + "platform")
	for i := range r {
		in, out := r.names(i)
		for _, name := range []string{in, out} {
			components.Add(leaves("component", "name", name).Add(leaves("config", "name", name)))
		}
	}
	return element.New("data", components)
}

func (r router) paths(config *element.Element) (paths []path, err error) {
	ins, outs := sides(r, r)
	for _, c := range config.All("wavelength-router", "media-channels", "channel") {
		p := path{name: c.Value("index"), from: ins[c.Value("source", "config", "port-name")], to: outs[c.Value("dest", "config", "port-name")]}
		if p.from.ID == 0 || p.to.ID == 0 {
			return nil, refuse("data-missing", "channel %q needs an input port as its source and an output port as its dest", p.name)
		}
		if p.slot, err = slotOf(p.name, number(c, "config", "lower-frequency"), number(c, "config", "upper-frequency")); err != nil {
			return nil, err
		}
		p.lit = c.Value("config", "admin-status") == "ENABLED" && slices.ContainsFunc(c.All("spectrum-power-profile", "distribution"), func(d *element.Element) bool {
			return number(d, "config", "target-power") > lowestDBm
		})
		paths = append(paths, p)
	}
	return paths, nil
}

func (r router) check(config *element.Element) ([]gmpls.CrossConnect, error) {
	paths, err := r.paths(config)
	if err != nil {
		return nil, err
	}
	return light(paths)
}

func (r router) state(config *element.Element, now conditions) *element.Element {
	components, channels := element.New("components"), element.New("media-channels")
	component := func(name string, dark bool) *element.Element {
		return leaves("component", "name", name).Add(leaves("state", "name", name).Add(element.Identity("type", openConfig+"platform-types", "PORT"),
			element.Identity("oper-status", openConfig+"platform-types", map[bool]string{false: "ACTIVE", true: "INACTIVE"}[dark])))
	}
	for i, p := range r {
		in, out := r.names(i)
		components.Add(component(in, now.dark[gmpls.End{Port: p.ID}]), component(out, false))
	}
	paths, _ := r.paths(config) // it has been checked
	for i, c := range config.All("wavelength-router", "media-channels", "channel") {
		in, status := paths[i].crossConnect().In, "UP"
		if !paths[i].lit || paths[i].from.Kind == dataplane.Line && (now.dark[in] || now.dark[gmpls.End{Port: in.Port}]) {
			status = "DOWN"
		}
		channels.Add(leaves("channel", "index", paths[i].name).Add(element.New("state", c.Find("config").Children...).Add(element.Leaf("oper-status", status))))
	}
	return element.New("data", components, element.New("wavelength-router", channels).In(openConfig+"wavelength-router"))
}

func (router) notification(*element.Element, dataplane.Light) *element.Element { return nil }
