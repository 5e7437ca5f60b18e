package netconf_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/netconf"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
)

// profileOf has a model read data that the emulator would not give.
func profileOf(m netconf.Model, text string) (netconf.Profile, *element.Element) {
	p, data := m.New(netconf.Power{SpanLossDB: 10}), must(element.Parse([]byte("<data>"+text+"</data>")))
	// Only what the filter asks for.
	must(p.Inventory(element.New("data", slices.DeleteFunc(slices.Clone(data.Children), func(e *element.Element) bool {
		return element.New("filter", m.Inventory...).Find(e.Name) == nil
	})...)))
	return p, data
}

func TestAMonitorsOffsetIsNoLight(t *testing.T) {
	p, data := profileOf(netconf.Polatis(), `<port-config><port><port-id>1</port-id></port></port-config>
		<opm-config><port><port-id>1</port-id><offset>20.0</offset></port><port><port-id>2</port-id><offset>-30.0</offset></port></opm-config>
		<opm-power><port><port-id>1</port-id><power>-28.0</power></port><port><port-id>2</port-id><power>-45.0</power></port></opm-power>`)
	if dark := p.Dark(data); !slices.Equal(dark, []equipment.Input{{Port: "1"}}) {
		t.Errorf("dark: %v", dark)
	}
}

func TestALabelKeepsWhatFollowsAMark(t *testing.T) {
	p, data := profileOf(netconf.Polatis(), `<port-config><port><port-id>1</port-id><label>[lightloom-to-5] now kept by hand</label></port></port-config>
		<cross-connects><pair><ingress>1</ingress><egress>5</egress></pair></cross-connects>`)
	if edits := slices.Concat(must(p.Edits(data, equipment.Edit{}))...); len(edits) > 0 {
		t.Errorf("got %s", edits)
	}
}

func TestAnOMSNeedNotNameItsPort(t *testing.T) {
	const degree = `<degree><degree-number>%d</degree-number><connection-ports><circuit-pack-name>%[1]d</circuit-pack-name><port-name>L</port-name></connection-ports></degree>
		<interface><name>ots%[1]d</name><type>opticalTransport</type><supporting-circuit-pack-name>%[1]d</supporting-circuit-pack-name><supporting-port>L</supporting-port></interface>
		<interface><name>oms%[1]d</name><type>openROADMOpticalMultiplex</type><supporting-interface-list>ots%[1]d</supporting-interface-list></interface>`
	p, data := profileOf(netconf.OpenROADM(), "<org-openroadm-device>"+fmt.Sprintf(degree, 1)+fmt.Sprintf(degree, 2)+"</org-openroadm-device>")
	sent := fmt.Sprint(must(p.Edits(data, equipment.Edit{Add: []equipment.Connection{{From: "DEG1", To: "DEG2", Slot: grid.Slot(0)}}})))
	if strings.Contains(sent, "openROADMOpticalMultiplex") || !strings.Contains(sent, "<supporting-interface-list>oms2<") {
		t.Error(sent)
	}
}
