package netconf_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/dataplanetest"
	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/internal/memorybench"
	"github.com/lightloom/lightloom/dataplane/netconf"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/internal/judge"
)

// yanglint validates documents of one type, each the children of an element.
func yanglint(t *testing.T, model, kind string, documents ...*element.Element) error {
	folder, modules := judge.Reference(t, "yang", strings.Replace(model, "openroadm", "openroadm-7.1", 1)), map[string][]string{
		"openroadm":  {"*-device.yang", "org-openroadm-interfaces.yang", "*media-channel-interfaces.yang", "*optical-transport-interfaces.yang", "*-alarm.yang"},
		"openconfig": {"*-router.yang", "*-platform.yang", "*-platform-types.yang"},
		"polatis":    {"*-switch@*.yang"},
	}[model]
	args, dir := []string{"-p", folder, "-t", kind}, t.TempDir()
	for _, pattern := range modules {
		args = append(args, must(filepath.Glob(filepath.Join(folder, pattern)))...)
	}
	if kind == "nc-rpc" && model != "openroadm" {
		args = append(args, "-p", judge.Reference(t, "yang", "openroadm-7.1"))
	}
	if kind == "nc-rpc" {
		args = append(args, "-F", "ietf-netconf:*", judge.Reference(t, "yang", "openroadm-7.1", "ietf-netconf@2011-06-01.yang"))
	}
	seen := map[string]bool{}
	for i, document := range documents {
		var text strings.Builder
		for _, top := range document.Children {
			text.WriteString(top.String())
		}
		if path := filepath.Join(dir, fmt.Sprint(i, ".xml")); !seen[text.String()] {
			seen[text.String()], args = true, append(args, path)
			if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
				return err
			}
		}
	}
	// With several files, its exit code may be the last one's alone.
	if said, err := exec.Command(judge.Program(t, "yanglint", "libyang2-tools"), args...).CombinedOutput(); err != nil || len(seen) == 0 || strings.Contains(string(said), "libyang err") {
		return fmt.Errorf("%d documents of type %s: %w\n%s", len(seen), kind, err, said)
	}
	return nil
}

// plain takes the operations off an edit, which yanglint reads as data.
func plain(e *element.Element) *element.Element {
	e.Attrs = nil
	for _, c := range e.Children {
		plain(c)
	}
	return e
}

func TestYanglintAcceptsAllThatIsSentAndKept(t *testing.T) {
	eachModel(t, func(t *testing.T, model string) {
		b := memorybench.New(t)
		r := rigOn(t, model, b.Switch(rigPorts))
		s := r.open()
		r.check(s)
		if model == "polatis" {
			r.ok(s.Shut(t.Context(), west, true))
		}
		r.ok(r.apply(s, r.both(west, client, 1)))
		r.ok(r.apply(s, r.both(east, other, 2)))
		if model != "polatis" { // a dark channel, beside the dark port
			upstream := b.Switch(rigPorts)
			b.Plug(dataplanetest.Socket{Switch: 1, Port: east}, dataplanetest.Socket{Port: west})
			r.ok(upstream.Connect(t.Context(), r.both(west, east, 1)[0]))
		}
		var edits, filters, rpcs []*element.Element
		for _, rpc := range r.requests("") {
			rpc = rpc.Clone()
			rpc.Attrs[0].Value = "1"
			if config := rpc.Find("edit-config", "config"); config != nil {
				edits = append(edits, plain(config.Clone()))
			} else if filter := rpc.Children[0].Find("filter"); filter != nil {
				filters = append(filters, filter)
			}
			if rpc.Find("create-subscription") == nil { // RFC 5277 has no YANG
				rpcs = append(rpcs, element.New("", rpc))
			}
		}
		config, all := must(element.Parse([]byte(r.running()))), must(r.call("<get/>")).Find("data")
		r.ok(yanglint(t, model, "edit", edits...))
		r.ok(yanglint(t, model, "nc-rpc", rpcs...))
		r.ok(yanglint(t, model, "config", config))
		r.ok(yanglint(t, model, "data", all))
		// A filter is no data tree, but each of its names must be one of the valid tree's.
		for _, filter := range filters {
			for _, top := range filter.Children {
				if found := all.Find(top.Name); found == nil || found.Space != top.Space {
					t.Errorf("the filter selects %s", top)
				}
			}
		}
		spoilt := edits[0].Clone()
		if spoilt.Children[0].Add(element.Leaf("colour", "red")); yanglint(t, model, "edit", spoilt, edits[0]) == nil {
			t.Error("the judge accepts anything")
		}
	})
}

func TestTheSampleROADMsAreDiscovered(t *testing.T) {
	for name, want := range map[string]string{
		"oper-ROADMA.xml": "DEG1 DEG2 SRG1-PP1 SRG1-PP2 SRG1-PP3 SRG1-PP4 SRG3-PP1 SRG3-PP2 SRG3-PP3 SRG3-PP4",
		"oper-ROADMC.xml": "DEG1 DEG2 SRG1-PP1 SRG1-PP2 SRG1-PP3 SRG1-PP4",
	} {
		data := must(element.Parse(must(os.ReadFile(judge.Reference(t, "yang", "openroadm-7.1-samples", name)))))
		profile := netconf.OpenROADM().New(netconf.Power{SpanLossDB: 12})
		var names []string
		for _, p := range must(profile.Inventory(data)).Ports {
			if names = append(names, p.Name); (p.Kind == dataplane.Line) != strings.HasPrefix(p.Name, "DEG") {
				t.Errorf("%s: %+v", name, p)
			}
		}
		if strings.Join(names, " ") != want || len(profile.Connections(data)) > 0 {
			t.Errorf("%s has %v", name, names)
		}
		// One degree of each has no OTS or OMS, which are then made.
		slot := grid.Slot(0)
		var edits []*element.Element
		for _, step := range must(profile.Edits(data, equipment.Edit{Add: []equipment.Connection{{From: "DEG1", To: "DEG2", Slot: slot}, {From: "SRG1-PP1", To: "DEG1", Slot: slot}}})) {
			if len(step) > 0 {
				edits = append(edits, plain(element.New("", step...)))
			}
		}
		types := []string{"opticalTransport", "openROADMOpticalMultiplex", "mediaChannelTrailTerminationPoint", "networkMediaChannelConnectionTerminationPoint", ""}
		inOrder := slices.EqualFunc(edits, types, func(e *element.Element, kind string) bool {
			return e.Local("org-openroadm-device", "interface", "type") == kind
		})
		if err := yanglint(t, "openroadm", "edit", edits...); err != nil || !inOrder {
			t.Errorf("%s: %v in %s", name, err, edits)
		}
	}
}

const ncclientScript = `
import sys
from ncclient import manager
from ncclient.operations import RPCError
port, password, pair, clash = sys.argv[1:]
config = '<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">%s</config>'
with manager.connect(host="127.0.0.1", port=int(port), username="operator", password=password,
                     hostkey_verify=False, allow_agent=False, look_for_keys=False) as m:
    with m.locked("candidate"):
        m.edit_config(target="candidate", config=config % pair)
        m.commit()
    try:
        m.edit_config(target="running", config=config % clash)
    except RPCError as e:
        print(e.tag)
    found = m.get(("subtree", '<cross-connects xmlns="http://www.polatis.com/yang/optical-switch"/>')).data
    print([e.text for e in found.iter() if e.text])
`

func TestNcclientTalksToTheEmulator(t *testing.T) {
	const python = "/usr/bin/python3" // Debian's packages are for this one
	if exec.Command(python, "-c", "import ncclient").Run() != nil {
		judge.Skip(t, "needs ncclient (Debian package python3-ncclient)")
	}
	for _, without := range [][]string{nil, {"base:1.1"}} {
		r := newRig(t, "polatis", without...)
		_, port, _ := net.SplitHostPort(r.netconf.Address)
		said, err := exec.CommandContext(t.Context(), python, "-W", "ignore", "-c", ncclientScript, port, password, pair(1, 6), pair(3, 6)).CombinedOutput()
		if err != nil || string(said) != "in-use\n['1', '6']\n" {
			t.Errorf("without %v: %v\n%s", without, err, said)
		}
		r.holds(r.device.Fabric, r.both(west, east, 0)[0])
	}
}
