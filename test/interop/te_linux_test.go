package interop_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/labtest"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

// edge is a link in FRR's TE database.
type edge struct {
	Metric     int                  `json:"te-metric"`
	Colours    int                  `json:"admin-group"`
	Local      string               `json:"local-address"`
	Remote     string               `json:"remote-address"`
	LocalID    int                  `json:"local-identifier"`
	RemoteID   int                  `json:"remote-identifier"`
	MaxBytes   float64              `json:"max-link-bandwidth"`
	Unreserved []map[string]float64 `json:"unreserved-bandwidth"`
}

// frrHas waits for an edge, with that many of its eight channels of 10 Gbit/s free.
// A lightpath has the lowest priority, so its channel stays unreserved at the others.
func (s shell) frrHas(want edge, free float64) {
	s.Helper()
	const channel = 10e9 / 8
	want.MaxBytes = 8 * channel
	for priority := range gmpls.Priorities {
		unreserved := want.MaxBytes
		if priority == gmpls.Priorities-1 {
			unreserved = float64(float32(free * channel))
		}
		want.Unreserved = append(want.Unreserved, map[string]float64{fmt.Sprint("class-type-", priority): unreserved})
	}
	until(s, vtysh("frr", "show ip ospf mpls-te database edge "+want.Local+" json"), func(got struct {
		Edge edge `json:"edge-attributes"`
	},
	) error {
		if diff := cmp.Diff(want, got.Edge); diff != "" {
			return errors.New(diff)
		}
		return nil
	})
}

func TestTEDatabasesShowEachOthersLinks(t *testing.T) {
	s := up(t, "frr", "ospfd")
	// FRR forgets a link whose TE LSA it got before the router LSA that lists it,
	// as it may while the lab starts. So it joins the network once that is settled.
	s.Must(words("lab stop frr --kill")...)
	s.Must(words("lab start frr")...)
	fromC := edge{Metric: 37, Local: "172.31.0.9", Remote: "172.31.0.10", LocalID: 2, RemoteID: 2}
	for _, e := range []edge{
		{Metric: 35, Local: "172.31.0.1", Remote: "172.31.0.2", LocalID: 1, RemoteID: 1},
		{Metric: 35, Local: "172.31.0.2", Remote: "172.31.0.1", LocalID: 1, RemoteID: 1},
		{Metric: 36, Colours: 5, Local: "172.31.0.5", Remote: "172.31.0.6", LocalID: 2, RemoteID: 1},
		{Metric: 36, Colours: 5, Local: "172.31.0.6", Remote: "172.31.0.5", LocalID: 1, RemoteID: 2},
		{Metric: 37, Local: "172.31.0.10", Remote: "172.31.0.9", LocalID: 2, RemoteID: 2},
		fromC,
	} {
		s.frrHas(e, 8)
	}
	s.Must(words("nms lsp create one --from h1 --to h2")...)
	s.frrHas(fromC, 7)

	s.Must(vtysh("frr", "configure", "interface ctl2", "link-params", "metric 77", "admin-grp 0x30")...)
	until(s, in("B", words("occ show ted -o json")...), func(ted nodeapi.TED) error {
		l := linkFrom(ted, "172.31.255.1", "172.31.128.6")
		if l == nil || l.Metric != 77 || l.Colours != 0x30 || l.Remote.Router.String() != "10.255.0.3" || l.RemoteAddr.String() != "172.31.128.5" ||
			l.Switching != gmpls.SwitchingPacket || l.MaxBandwidth != 10e9 || l.Unreserved[7] != 10e9 {
			return fmt.Errorf("B has FRR's link as %+v", l)
		}
		return nil
	})
	s.Shows(in("B", "occ", "show", "ted"), "172.31.255.1 172.31.128.2 A 172.31.128.1 PSC-1 10")
	s.Must(words("nms health --ready --wait 10s")...)
	s.Must("nms", "audit")

	// A new router LSA is what makes FRR drop a link that it cannot match.
	for _, line := range []string{"lab plug A B", "lab cut A frr", "lab stop frr --kill", "lab start frr", "lab mend", "lab stop B", "lab start B"} {
		s.Must(words(line)...)
	}
	s.frrHas(fromC, 7)
	s.Shows(words("nms audit"), "no differences")
	s.heardNothingWrong("C")
}

// Two nodes share a fibre, and all else between them crosses FRR.
func TestFRRAsTheOnlyRouterBetweenTwoNodes(t *testing.T) {
	s := up(t, `
grid: {channels: 80}
nodes: {A: {}, B: {}}
links: [{ends: [A, B], km: 80, srlg: [7, 9], unavailable: [0, 3, 79], protection: "1+1", attenuation_db_per_km: 0.2, numbered: true}]
hosts: {h1: {at: A}, h2: {at: B}}
outside: {R: {program: frr, wires: [{to: A}, {to: B}]}}`, "ospfd")
	for _, line := range []string{"lab stop pce", "lab cut pce --control", "lab stop A", "lab stop B", "lab cut A B --control"} {
		s.Must(words(line)...)
	}
	for node, peer := range map[string]string{"a": "10.255.0.2", "b": "10.255.0.1"} {
		path := filepath.Join(s.Dir, "state", "test.lab", "daemons", node+".yaml")
		c, err := config.Load[config.OCC](path)
		c.Control = slices.DeleteFunc(c.Control, func(c config.Control) bool { return c.Interface != "out1" })
		c.Routing = config.HeadEndRouting
		if err := errors.Join(err, os.WriteFile(path, append(yamlfile.Encode(c), "lmp: {peers: ["+peer+"]}\n"...), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	s.Must("lab", "start", "A")
	s.Must("lab", "start", "B")

	agree := func(free gmpls.ChannelSet) {
		t.Helper()
		for node, other := range map[string][2]string{"A": {"B", "10.255.0.2"}, "B": {"A", "10.255.0.1"}} {
			until(s, in(node, words("occ show ted -o json")...), func(ted nodeapi.TED) error {
				got, sent := linkFrom(ted, other[1], ""), linkFrom(s.ted(other[0]), other[1], "")
				if got == nil || sent == nil || fmt.Sprintf("%+v", *got) != fmt.Sprintf("%+v", *sent) ||
					got.Free != free || got.Fibre.Km != 80 || got.Fibre.Attenuation != 0.2 || !slices.Equal(got.SRLGs, []gmpls.SRLG{7, 9}) {
					return fmt.Errorf("%s has %+v, %s has %+v, and %s should be free", node, got, other[0], sent, free)
				}
				return nil
			})
		}
	}
	free := s.ted("A").Grid.All().Minus(gmpls.Channels(0, 3, 79))
	agree(free)
	s.Shows(words("nms lsp create across --from h1 --to h2 --channel 41"), "is up")
	s.Must(words("lab ping h1 h2 --for 50ms")...)
	agree(free.Without(41))
	if routes := s.Must(in("A", words("ip route get 10.255.0.2")...)...); !strings.Contains(routes, "via 172.31.128.2 dev out1") {
		t.Errorf("A reaches B by %s", routes)
	}
	s.Must(words("nms lsp delete across")...)
	agree(free)
}

// With unnumbered control wires, ospfd 8.4 crashes on the flushed router LSAs.
func TestFRROutlivesNodesThatShutDown(t *testing.T) {
	s := up(t, "nodes: {A: {}, B: {}, C: {}}\nlinks: [{ends: [A, B]}, {ends: [B, C]}, {ends: [C, A]}]\noutside: {R: {program: frr, wires: [{to: A}, {to: C}]}}", "ospfd")
	for _, daemon := range []string{"pce", "A", "B"} {
		s.Must("lab", "stop", daemon)
	}
	s.Must("lab", "start", "A")
	s.Shows(vtysh("R", "show ip ospf neighbor"), "10.255.0.1 1 Full", "10.255.0.3 1 Full")
}

// The line is FRR, A, B, BIRD.
func TestAnExternalLSAIsFloodedOn(t *testing.T) {
	s := up(t, pair+"outside: {F: {program: frr, wires: [{to: A}]}, Z: {program: bird, wires: [{to: B}]}}", "ospfd", "bird")
	s.Must(vtysh("F", "configure", "router ospf", "default-information originate always metric 1234")...)
	held := func(want bool) {
		t.Helper()
		until(s, showOSPF("B"), func(o ospf) error {
			if slices.ContainsFunc(o.Database, func(l lsa) bool { return l.ID == "0.0.0.0" && l.Router == "172.31.255.1" }) != want {
				return fmt.Errorf("B's database is %+v", o.Database)
			}
			return nil
		})
	}
	held(true)
	s.Shows(in("Z", words("birdc show route 0.0.0.0/0")...), "E2", "/1234)", "[172.31.255.1]", "via 172.31.128.5")
	s.Must(vtysh("F", "configure", "router ospf", "no default-information originate")...)
	held(false)
	s.Shows(in("Z", words("birdc show route 0.0.0.0/0")...), "Network not found")
}

// No fibre joins the two halves, and "lab up" waits for each to learn the other.
func TestRoutersInARowJoinTwoPieces(t *testing.T) {
	s := up(t, `
nodes: {A: {}, B: {}, C: {}, D: {}}
links: [{ends: [A, B], numbered: true}, {ends: [C, D], numbered: true}]
outside:
  F: {program: frr, wires: [{to: B}, {to: G}]}
  G: {program: frr}
  Z: {program: bird, wires: [{to: G}, {to: C}]}`, "ospfd", "bird")
	if linkFrom(s.ted("A"), "10.255.0.4", "") == nil || linkFrom(s.ted("D"), "10.255.0.1", "") == nil {
		t.Error("the lab is up before the halves know each other")
	}
	// A link that both its ends advertise, and that is not the lab's own, is not counted.
	s.Shows(in("A", "occ", "show", "status"), "3 links")
	s.Must("lab", "plug", "C", "D")
	s.Shows(words("nms audit"), "no differences")
}

func TestAnOrdinaryUserRunsBoth(t *testing.T) {
	t.Parallel()
	needs(t, "ospfd", "bird")
	s := labtest.Unprivileged(t)
	s.Env = append(s.Env, "PATH="+labtest.Bin+":/usr/bin:/bin")
	s.Must("lab", "up", s.Write("test.yaml", pair+"outside: {F: {program: frr, wires: [{to: A}]}, Z: {program: bird, wires: [{to: B}]}}"))
	s.Shows(vtysh("F", "show ip ospf neighbor"), "10.255.0.1 1 Full")
	s.Shows(in("Z", words("birdc show ospf neighbors")...), "10.255.0.2 1 Full")
}

func TestARouterOfOnesOwn(t *testing.T) {
	s := up(t, pair+"outside: {mine: {router_id: 192.0.2.1, wires: [{to: A}]}}", "bird")
	s.Fails(2, `the lab runs no program in "mine"`, "lab", "start", "mine")
	s.Shows([]string{"lab", "ls"}, "test up 2 0 - http")
	s.Must(in("mine", "bird", "-c", s.Write("bird.conf", `router id 192.0.2.1; protocol device {}
protocol ospf { area 0 { interface "ctl1" { type ptp; hello 2; dead 10; }; }; }`))...)
	s.Shows(in("A", "occ", "show", "ospf"), "192.0.2.1 out1 172.31.128.2 Full")
	s.Shows(in("mine", words("birdc show ospf neighbors")...), "10.255.0.1 1 Full")
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	s := labtest.NewShell(t)
	s.Fails(2, `cannot run outside routers such as "frr"`, words("lab export compose frr --dir out")...)
	s.Write("key", "two\nlines")
	s.Fails(2, "printable ASCII", "lab", "up", s.Write("key.yaml", pair+"outside: {R: {program: bird, wires: [{to: A, "+auth("md5")+"}]}}"))
	if left, _ := filepath.Glob(filepath.Join(s.Dir, "state", "*")); len(left) > 0 {
		t.Errorf("a refused lab leaves %v", left)
	}
}
