package sim_test

import (
	"errors"
	"flag"
	"fmt"
	"hash/fnv"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/sim"
	"github.com/lightloom/lightloom/internal/textfile"
)

var seeds = flag.Uint64("seeds", 200, "how many seeds the fault test runs; the slower ones run a tenth")

func eachSeed(t *testing.T, seeds uint64, test func(t *testing.T, seed uint64)) {
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			test(t, seed)
		})
	}
}

func start(t *testing.T, lab *labfile.Lab, err error, seed uint64, c sim.Conditions) *sim.Sim {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	s, err := sim.New(lab, seed, c)
	if err != nil {
		t.Fatal(err)
	}
	if testing.Verbose() {
		s.Log = func(at time.Duration, member string, note node.Note) { t.Log(at, member, note.Part, note.Text) }
	}
	if err := s.Converge(2 * time.Minute); err != nil {
		t.Fatal(err)
	}
	return s
}

var bad = sim.Conditions{Delay: time.Millisecond, Jitter: 5 * time.Millisecond, Loss: 0.2, Duplication: 0.2}

func TestEveryTEDConvergesOnABadNetwork(t *testing.T) {
	eachSeed(t, 1+*seeds/10, func(t *testing.T, seed uint64) {
		lab, err := labfile.Load("nsfnet")
		s := start(t, lab, err, seed, bad)
		want := s.Plan().TED().Snapshot()
		// Loss takes a control channel down now and then, which withholds its link's channels for a moment.
		same := func() bool {
			return !slices.ContainsFunc(s.Plan().Nodes, func(n *plan.Node) bool {
				got := s.Node(n.Name).TED()
				for i, l := range got.Links {
					if w := want.Links[i]; l.Local != w.Local || l.Remote != w.Remote || l.Metric != w.Metric || l.Free != w.Free {
						return true
					}
				}
				return len(got.Links) != len(want.Links)
			})
		}
		if !s.RunUntil(time.Minute, same) {
			t.Fatal("a TED differs from the lab file")
		}
	})
}

func TestASeedReplaysExactly(t *testing.T) {
	trace := func(seed uint64) uint64 {
		h := fnv.New64()
		s := mesh(t, seed)
		s.Tap = func(at time.Duration, from plan.End, p node.Packet) { fmt.Fprint(h, at, from, p) }
		abuse(t, s, seed)
		return h.Sum64()
	}
	if first := trace(1); first != trace(1) || first == trace(2) {
		t.Error("a run does not depend on its seed alone")
	}
}

func mesh(t *testing.T, seed uint64) *sim.Sim {
	lab, err := labfile.Parse(textfile.File{Name: "mesh", Text: `
grid: {channels: 3}
nodes: {A: {}, B: {}, C: {computed_by: hop-by-hop}, D: {}, E: {computed_by: head-end}}
links: [{ends: [A, B]}, {ends: [B, C]}, {ends: [C, D]}, {ends: [D, E]}, {ends: [E, A]}, {ends: [B, D]}]
hosts: {a1: {at: A}, a2: {at: A}, b: {at: B}, c1: {at: C}, c2: {at: C}, d: {at: D}, e1: {at: E}, e2: {at: E}}`})
	if seed%3 == 0 && err == nil {
		lab.Control = labfile.InFibre
	}
	if seed%5 == 0 && err == nil {
		lab.Grid = config.Grid{Flexible: true, Channels: new(9)}
	}
	lab.RSVP.Plain = seed%7 == 0
	if seed%4 == 0 && err == nil { // every transit node has to regenerate
		lab.RWA.MinOSNR, lab.Defaults.Regenerators = 28, new(1)
		for i := range lab.Links {
			lab.Links[i].OSNR = 30
		}
	}
	return start(t, lab, err, seed, sim.Conditions{Delay: 200 * time.Microsecond, Jitter: 200 * time.Microsecond, Switching: 100 * time.Microsecond})
}

// abuse makes random requests, cuts, crashes and device errors under packet
// loss, and returns each LSP that it asked for, by its head.
func abuse(t *testing.T, s *sim.Sim, seed uint64) map[string]*plan.Node {
	r, p := rand.New(rand.NewPCG(seed, 1)), s.Plan()
	heads, asked := map[string]*plan.Node{}, map[[2]*plan.Host]bool{}
	run := func(d time.Duration) {
		checked := ^uint64(0)
		s.RunUntil(d, func() bool {
			if checked == s.Switched() {
				return false
			}
			checked = s.Switched()
			for _, h := range p.Hosts {
				for _, other := range s.Reach(h) {
					if !asked[[2]*plan.Host{h, other}] {
						t.Fatalf("at %s, traffic of %s reaches %s\n%s", s.Elapsed(), h.Name, other.Name, state(s))
					}
				}
			}
			return false
		})
		noChannelTwice(t, s)
	}
	s.Loss, s.DeviceFailure = 0.05, 0.05
	for range 60 {
		from, to := p.Hosts[r.IntN(len(p.Hosts))], p.Hosts[r.IntN(len(p.Hosts))]
		name, ends := from.Name+"-"+to.Name, p.Lab.Links[r.IntN(len(p.Lab.Links))].Ends
		var err error
		var own []nodeapi.LSP
		if n := s.Node(from.Node.Name); n != nil {
			own = slices.DeleteFunc(n.LSPs(), func(l nodeapi.LSP) bool { return l.Role != nodeapi.Head })
		}
		own = own[:min(1, len(own))]
		switch r.IntN(13) {
		case 0:
			err = s.Cut(ends[0], ends[1], []plan.WireKind{plan.Fibre, plan.Control}[r.IntN(2)], r.IntN(2) == 0)
			run(time.Duration(r.IntN(300)) * time.Millisecond)
			err = errors.Join(err, s.Mend(ends[0], ends[1]))
		case 1:
			err = s.Stop(ends[0], r.IntN(2) == 0)
			run(time.Duration(r.IntN(300)) * time.Millisecond)
			err = errors.Join(err, s.Start(ends[0]))
		case 2, 3, 4:
			for _, l := range own {
				s.Delete(from.Node, l.Name, func(node.Reply) {})
			}
		case 5:
			for _, l := range own {
				s.Reroute(from.Node, nodeapi.Reroute{Name: l.Name, Avoid: []gmpls.RouterID{p.Node(ends[0]).Config.RouterID}}, func(node.Reply) {})
			}
		case 6:
			for _, l := range own {
				s.Switch(from.Node, nodeapi.Switch{Name: l.Name, Command: nodeapi.Commands()[r.IntN(4)]}, func(node.Reply) {})
			}
		default:
			heads[name], asked[[2]*plan.Host{from, to}], asked[[2]*plan.Host{to, from}] = from.Node, true, true
			service := nodeapi.Service{Protect: nodeapi.Protections()[r.IntN(4)], SetupPriority: new(uint8(5 + r.IntN(3))), Fibre: r.IntN(12) == 0}
			var bandwidth gmpls.Bandwidth
			if p.Grid.Flexible {
				bandwidth = gmpls.Bandwidth(r.IntN(4)) * 50 * gmpls.Gbps
			}
			service.Revert = service.Protect.Recovers() && r.IntN(2) == 0
			s.Create(from.Node, nodeapi.Request{Name: name, To: to.Node.Config.RouterID, FromPort: from.Port, ToPort: to.Port, Service: service, Bandwidth: bandwidth}, func(node.Reply) {})
		}
		if err != nil {
			t.Fatal(err)
		}
		run(time.Duration(r.ExpFloat64() * float64(20*time.Millisecond)))
	}
	s.Loss, s.DeviceFailure = 0, 0
	return heads
}

// noChannelTwice fails if two lightpaths have one output of a node, unless both
// only reserve it.
func noChannelTwice(t *testing.T, s *sim.Sim) {
	for _, n := range s.Plan().Nodes {
		if s.Node(n.Name) == nil {
			continue
		}
		lsps := s.Node(n.Name).LSPs()
		for _, a := range lsps {
			for _, b := range lsps {
				for _, x := range a.CrossConnects {
					clash := func(y gmpls.CrossConnect) bool {
						return x.Out.Port == y.Out.Port && (x.Out.Slot.Overlaps(y.Out.Slot) || x.Out.Whole() || y.Out.Whole())
					}
					if (a.Head != b.Head || a.Tunnel != b.Tunnel) && slices.ContainsFunc(b.Joins, clash) {
						t.Fatalf("at %s, %s has booked %s for both %s and %s", s.Elapsed(), n.Name, x.Out, a.Name, b.Name)
					}
				}
			}
		}
	}
}

func TestNoFaultLeaksTrafficOrLeavesState(t *testing.T) {
	eachSeed(t, *seeds, func(t *testing.T, seed uint64) {
		s := mesh(t, seed)
		heads := abuse(t, s, seed)
		// What a lost PathTear has left lasts 160 s. A blocked call tries again now and then.
		s.Run(12 * time.Second)
		for waited := 0; len(s.Audit()) > 0; waited++ {
			if s.Run(time.Second); waited > 320 {
				t.Fatal(s.Audit())
			}
		}
		for _, h := range s.Plan().Hosts {
			for _, l := range s.Node(h.Node.Name).LSPs() {
				if l.Role == nodeapi.Head && l.State == nodeapi.Up && l.Request.FromPort == h.Port && len(s.Reach(h)) != 1 {
					t.Errorf("%s is up, and its traffic reaches %d hosts", l.Name, len(s.Reach(h)))
				}
			}
		}
		for _, name := range slices.Sorted(maps.Keys(heads)) {
			head := heads[name]
			s.Delete(head, name, func(node.Reply) {})
		}
		s.Run(time.Second)
		for _, n := range s.Plan().Nodes {
			if lsps, xc := s.Node(n.Name).LSPs(), s.CrossConnects(n); len(lsps)+len(xc) > 0 {
				t.Errorf("%s is left with %+v and %v", n.Name, lsps, xc)
			}
		}
		if differences := s.Audit(); len(differences) > 0 {
			t.Fatal(differences)
		}
	})
}

func state(s *sim.Sim) (text string) {
	for _, n := range s.Plan().Nodes {
		if text += fmt.Sprintln(n.Name, s.CrossConnects(n)); s.Node(n.Name) != nil {
			for _, l := range s.Node(n.Name).LSPs() {
				text += fmt.Sprintln("  ", l.Name, l.Role, l.State, l.Tunnel, l.LSPID, l.Joins)
			}
		}
	}
	return text
}
