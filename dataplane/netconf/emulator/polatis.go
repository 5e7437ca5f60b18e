package emulator

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/gmpls"
)

const (
	polatis     = "http://www.polatis.com/yang/"
	switchSpace = polatis + "optical-switch"
)

// fibreSwitch is N by N: inputs 1 to N, each with a power monitor, then as many outputs.
type fibreSwitch []Port

func (fibreSwitch) modules() []string {
	return []string{module(switchSpace, "optical-switch", "2018-03-22"), module(polatis+"polatis-switch", "polatis-switch", "2018-01-19")}
}

func (f fibreSwitch) names(i int) (in, out string) {
	return strconv.Itoa(i + 1), strconv.Itoa(len(f) + i + 1)
}

func (fibreSwitch) schema() (map[string][]string, string) {
	return map[string][]string{"pair": {"ingress"}, "port": {"port-id"}}, "cross-connects ingress egress port-config port-id label peer-port"
}

func (f fibreSwitch) factory() *element.Element {
	ports, alarms := element.New("port-config").In(switchSpace), element.New("opm-alarm-config").In(switchSpace)
	monitors := element.New("opm-config").In(switchSpace)
	for i := range 2 * len(f) {
		if ports.Add(leaves("port", "port-id", strconv.Itoa(i+1))); i < len(f) {
			alarms.Add(leaves("port", "port-id", strconv.Itoa(i+1), "mode", "POWER_ALARM_ENABLED", "signal-low-threshold", "-35.0"))
			monitors.Add(leaves("port", "port-id", strconv.Itoa(i+1), "offset", "0.0"))
		}
	}
	return element.New("data", ports, monitors, alarms)
}

func (f fibreSwitch) check(config *element.Element) ([]gmpls.CrossConnect, error) {
	if len(config.All("port-config", "port")) != 2*len(f) {
		return nil, refuse("invalid-value", "the ports are 1 to %d", 2*len(f))
	}
	ins, outs := sides(f, f)
	var paths []path
	for _, pair := range config.All("cross-connects", "pair") {
		p := path{name: pair.Value("ingress"), from: ins[pair.Value("ingress")], to: outs[pair.Value("egress")], lit: true}
		if p.from.ID == 0 || p.to.ID == 0 {
			return nil, refuse("invalid-value", "a pair goes from one of the ports 1 to %d to one of %d to %d", len(f), len(f)+1, 2*len(f))
		}
		paths = append(paths, p)
	}
	return light(paths)
}

func (f fibreSwitch) state(_ *element.Element, now conditions) *element.Element {
	ports, power := element.New("port-config"), element.New("opm-power").In(switchSpace)
	for i, p := range f {
		in, out := f.names(i)
		ports.Add(leaves("port", "port-id", in, "status", "ENABLED"),
			leaves("port", "port-id", out, "status", map[bool]string{false: "ENABLED", true: "DISABLED"}[now.shut[p.ID]]))
		power.Add(leaves("port", "port-id", in, "power", map[bool]string{false: "-5.0", true: "-48.0"}[now.dark[gmpls.End{Port: p.ID}]]))
	}
	product := leaves("product-information", "manufacturer", "Lightloom", "model-name", fmt.Sprintf("emulator %dx%[1]d", len(f)), "serial-number", "0")
	return element.New("data", product.In(switchSpace), ports, power)
}

func (f fibreSwitch) notification(_ *element.Element, l dataplane.Light) *element.Element {
	i := slices.IndexFunc(f, func(p Port) bool { return l.End == gmpls.End{Port: p.ID} })
	if i < 0 {
		return nil
	}
	return leaves(map[bool]string{false: "port-power-alarm", true: "port-power-clear"}[l.Lit], "port-id", strconv.Itoa(i+1)).In(polatis + "polatis-switch")
}

func (f fibreSwitch) setState(d *Device, op *element.Element) error {
	_, outs := sides(f, f)
	for _, e := range op.Children {
		p, shut := outs[e.Text], e.Name == "port-disab"
		if p.ID == 0 || d.cfg.Shut == nil {
			return refuse("invalid-value", "port %q has no shutter", e.Text)
		}
		d.mu.Lock()
		was := d.shut[p.ID]
		d.shut[p.ID] = shut
		d.mu.Unlock()
		if was == shut {
			continue
		}
		if err := d.cfg.Shut(p.ID, shut); err != nil {
			return refuse("operation-failed", "%v", err)
		}
	}
	return nil
}
