package sim_test

import (
	"fmt"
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
	"github.com/lightloom/lightloom/internal/vntm"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

// twoLayers is the shipped lab with a pair of hosts for each pair of routers, and a control model by the seed.
func twoLayers(t *testing.T, seed uint64) *sim.Sim {
	lab, err := labfile.Load("layers")
	if err != nil {
		t.Fatal(err)
	}
	lab.Layers = []labfile.Layers{{}, {Control: labfile.Overlay}, {Control: labfile.BorderPeer, PCEs: 2}}[seed%3]
	lab.Layers.VNTM = config.VNTMPolicy{Idle: new(config.Duration(2 * time.Second)), Protect: []config.Recovery{"", "restore", "1+1", "shared"}[seed/3%4]}
	if seed%5 == 0 {
		lab.Control = labfile.InFibre
	}
	if seed%7 < 3 {
		lab.RWA.MinOSNR, lab.Defaults.Regenerators = 28, new(8)
		for i := range lab.Links {
			lab.Links[i].OSNR = 30
		}
	}

	lab.Layers.Policy, lab.Hosts = "min-lp", nil
	routers := []string{"RA", "RB", "RC", "RD"}
	for _, from := range routers {
		for _, to := range routers {
			if from != to {
				lab.Hosts = append(lab.Hosts, yamlfile.Entry[labfile.Host]{Name: from + to, Value: labfile.Host{At: from}})
			}
		}
	}
	return start(t, lab, nil, seed, sim.Conditions{Delay: time.Millisecond, Jitter: time.Millisecond, Switching: time.Millisecond})
}

// safe fails if a link is overbooked, or a host hears another than its partner.
func safe(t *testing.T, s *sim.Sim) {
	for _, h := range s.Plan().Hosts {
		for _, heard := range s.Reach(h) {
			if heard.Name != h.Name[2:]+h.Name[:2] {
				t.Fatalf("at %s, %s reaches %s\n%s", s.Elapsed(), h.Name, heard.Name, state(s))
			}
		}
	}
	for _, r := range s.Plan().Routers() {
		for i := 0; s.Node(r.Name) != nil && i < len(s.Node(r.Name).Links()); i++ {
			if a := s.Node(r.Name).Links()[i].Adjacency; a.Reserved > a.Capacity {
				t.Fatalf("at %s, %s has overbooked %+v", s.Elapsed(), r.Name, a)
			}
		}
	}
}

func TestNoFaultMixesPacketLSPsOrLeavesLightpaths(t *testing.T) {
	eachSeed(t, 1+*seeds/10, func(t *testing.T, seed uint64) {
		s, dice := twoLayers(t, seed), rand.New(rand.NewPCG(seed, 1))
		p, owed := s.Plan(), map[string]bool{}
		s.Loss = 0.02
		for range 60 {
			h, link, member := p.Hosts[dice.IntN(len(p.Hosts))], p.Lab.Links[dice.IntN(len(p.Lab.Links))].Ends, p.Nodes[dice.IntN(len(p.Nodes))].Name
			switch dice.IntN(15) {
			case 12:
				s.Reroute(h.Node, nodeapi.Reroute{Name: h.Name}, func(node.Reply) {})
			case 13:
				s.Switch(h.Node, nodeapi.Switch{Name: h.Name, Command: nodeapi.ToProtecting}, func(node.Reply) {})
				s.After(time.Second, func() { s.Switch(h.Node, nodeapi.Switch{Name: h.Name, Command: nodeapi.Clear}, func(node.Reply) {}) })
			case 14:
				s.Reroute(h.Node.Under, nodeapi.Reroute{Name: h.Node.Name + ":1", Channel: new(gmpls.Channel(dice.IntN(8)))}, func(node.Reply) {})
			case 0:
				_ = s.Cut(link[0], link[1], plan.Fibre, dice.IntN(2) == 0)
				s.After(time.Duration(dice.IntN(3000))*time.Millisecond, func() { _ = s.Mend(link[0], link[1]) })
			case 1:
				member = []string{member, member, p.PCEs[len(p.PCEs)-1].Name}[dice.IntN(3)]
				_ = kill(s, seed, member)
				s.After(time.Duration(dice.IntN(3000))*time.Millisecond, func() { _ = s.Start(member) })
			case 2:
				s.Consolidate(func([]vntm.Emptied) {})
			case 3, 4, 5:
				delete(owed, h.Name)
				s.Delete(h.Node, h.Name, func(node.Reply) { delete(owed, h.Name) })
			default:
				far, port, _ := s.Locate(h.Name[2:] + h.Name[:2])
				r := nodeapi.Request{Name: h.Name, To: far.Config.RouterID, FromPort: h.Port, ToPort: port, Bandwidth: gmpls.Bandwidth(1+dice.IntN(7)) * gmpls.Gbps}
				s.Create(h.Node, r, func(r node.Reply) { owed[h.Name] = owed[h.Name] || r.Err == nil })
			}
			switched := s.Switched()
			s.RunUntil(time.Duration(dice.IntN(20)*dice.IntN(20))*time.Millisecond, func() bool {
				if switched != s.Switched() {
					switched = s.Switched()
					safe(t, s)
				}
				return false
			})
		}
		s.Loss = 0
		settles := func(when string, check func() error) {
			var err error
			for range 40 { // what a lost PathTear has left lasts 160 s
				s.Run(5 * time.Second)
				if err = check(); err == nil && len(s.Audit()) == 0 {
					return
				}
			}
			t.Fatalf("%s: %v %v\n%s", when, err, s.Audit(), state(s))
		}
		settles("after the faults", func() error {
			for _, name := range slices.Sorted(maps.Keys(owed)) {
				h := p.Hosts[slices.IndexFunc(p.Hosts, func(h *plan.Host) bool { return h.Name == name })]
				if owed[name] && len(s.Reach(h)) != 1 {
					return fmt.Errorf("%s was acknowledged, and carries nothing", name)
				}
			}
			return nil
		})
		for _, h := range p.Hosts {
			s.Delete(h.Node, h.Name, func(node.Reply) {})
		}
		settles("after the deletions", func() error {
			for _, n := range p.Nodes {
				if left := s.Node(n.Name); len(left.LSPs())+len(left.Connections())+len(s.CrossConnects(n)) > 0 {
					return fmt.Errorf("%s is left with %v", n.Name, left.Connections())
				}
			}
			return nil
		})
	})
}
