package sim_test

import (
	"bytes"
	"fmt"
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
)

// watchBorders reports each OSPF packet that crosses a border, and each RSVP
// message there that has the id of a confidential domain's inner node, in bytes
// or in words. Nodes with hosts are the ends of LSPs, and so are known anyway.
func watchBorders(s *sim.Sim, leak func(error)) {
	p := s.Plan()
	if len(p.Domains) == 0 {
		return
	}
	borders := map[plan.End]bool{}
	for _, w := range p.Wires {
		if a, b := p.Node(w.Ends[0].Member), p.Node(w.Ends[1].Member); a != nil && b != nil && a.Config.Domain != b.Config.Domain {
			borders[w.Ends[0]], borders[w.Ends[1]] = true, true
		}
	}
	inner := slices.DeleteFunc(slices.Clone(p.Nodes), func(n *plan.Node) bool {
		c := n.Config
		return !c.Confidential || len(c.Clients) > 0 || slices.ContainsFunc(c.Fibres, func(f config.Fibre) bool { return f.RemoteDomain != 0 })
	})
	s.Tap = func(_ time.Duration, from plan.End, packet node.Packet) {
		if !borders[from] || packet.Protocol == node.LMP {
			return
		}
		if packet.Protocol == node.OSPF {
			leak(fmt.Errorf("%s sends OSPF to another domain", from.Member))
		}
		for _, n := range inner {
			if id := n.Config.RouterID; bytes.Contains(packet.Payload, id.Addr().AsSlice()) || hasWord(packet.Payload, id) {
				leak(fmt.Errorf("%s tells another domain of %s, in %q", from.Member, n.Name, packet.Payload))
			}
		}
	}
}

func hasWord(b []byte, id gmpls.RouterID) bool {
	_, after, found := bytes.Cut(b, []byte(id.String()))
	return found && (len(after) == 0 || after[0] < '0' || after[0] > '9')
}

func domains3(t *testing.T, seed uint64, c sim.Conditions, change func(*labfile.Lab)) *sim.Sim {
	t.Helper()
	lab, err := labfile.Load("domains3")
	if err != nil {
		t.Fatal(err)
	}
	change(lab)
	s, err := sim.New(lab, seed, c)
	if err == nil {
		err = s.Converge(time.Second)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestTheWatchOnBordersSeesAnInnerNode(t *testing.T) {
	s := domains3(t, 1, sim.Conditions{Delay: time.Millisecond}, func(l *labfile.Lab) { l.Domains.PathKeys = new(false) })
	for _, n := range s.Plan().Nodes {
		n.Config.Confidential = true // the nodes have their own copies
	}
	leaks := 0
	watchBorders(s, func(error) { leaks++ })
	s.Create(s.Plan().Node("W1"), nodeapi.Request{Name: "a", To: s.Plan().Node("E3").Config.RouterID}, func(node.Reply) {})
	if s.Run(time.Second); leaks == 0 {
		t.Error("without path keys, no message names an inner node")
	}
}

// Requests come and go among cuts, crashes and loss. Once all is mended, every
// node must agree with every other, and in the end nothing may be left.
func TestDomainsSurviveRandomFaults(t *testing.T) {
	methods := config.DomainMethod("").Choices()
	eachSeed(t, *seeds/25, func(t *testing.T, seed uint64) {
		method := config.DomainMethod(methods[int(seed)%len(methods)])
		s := domains3(t, seed, sim.Conditions{Delay: 200 * time.Microsecond}, func(l *labfile.Lab) {
			l.Domains.Method = method
			if seed%3 == 0 {
				l.Control = labfile.InFibre
			}
			if seed%5 < 2 {
				l.Defaults.Converters = new(1)
				l.Grid.Channels = new(3)
			}
			if seed%7 == 0 {
				l.Grid = config.Grid{Flexible: true, Channels: new(9)}
			}
		})
		watchBorders(s, func(leak error) { t.Fatal(leak) })
		churnAcross(t, s, seed)
	})
}

func churnAcross(t *testing.T, s *sim.Sim, seed uint64) {
	const steps = 60
	p, random := s.Plan(), rand.New(rand.NewPCG(seed, 1))
	ends := []*plan.Node{p.Node("W1"), p.Node("W4"), p.Node("M4"), p.Node("E1"), p.Node("E3")}
	heads, made := make([]*plan.Node, steps), 0
	s.Loss, s.Jitter = 0.02, 300*time.Microsecond
	for i := range steps {
		pair := random.Perm(len(ends))
		heads[i] = ends[pair[0]]
		r := nodeapi.Request{Name: fmt.Sprint(i), To: ends[pair[1]].Config.RouterID, Unidirectional: random.IntN(4) == 0}
		r.Protect = []nodeapi.Protection{nodeapi.Unprotected, nodeapi.Restore}[random.IntN(2)]
		r.SetupPriority = new(uint8(5 + random.IntN(3)))
		s.Create(heads[i], r, func(reply node.Reply) {
			if reply.Err == nil {
				made++
			}
		})
		if old := i - 6; old >= 0 {
			s.Delete(heads[old], fmt.Sprint(old), func(node.Reply) {})
		}
		if old := i - 2; old >= 0 {
			switch random.IntN(4) {
			case 0:
				s.Reroute(heads[old], nodeapi.Reroute{Name: fmt.Sprint(old)}, func(node.Reply) {})
			case 1:
				s.Switch(heads[old], nodeapi.Switch{Name: fmt.Sprint(old), Command: nodeapi.Commands()[random.IntN(4)]}, func(node.Reply) {})
			}
		}
		link, lasts := p.Lab.Links[random.IntN(len(p.Lab.Links))].Ends, time.Duration(random.IntN(300))*time.Millisecond
		switch victim := []string{link[0], p.Node(link[1]).PCE.Name}[random.IntN(2)]; random.IntN(8) {
		case 0:
			_ = s.Cut(link[0], link[1], plan.Fibre, false)
			s.After(lasts, func() { _ = s.Mend(link[0], link[1]) })
		case 1:
			_ = kill(s, seed, victim)
			s.After(lasts, func() { _ = s.Start(victim) })
		}
		s.Run(time.Duration(random.IntN(100)) * time.Millisecond)
	}
	s.Loss = 0
	if s.Run(3 * time.Minute); made < steps/3 {
		t.Errorf("only %d of %d requests were met", made, steps)
	}
	if found := s.Audit(); len(found) > 0 {
		t.Fatal(found)
	}
	for i, head := range heads {
		s.Delete(head, fmt.Sprint(i), func(node.Reply) {})
	}
	s.Run(5 * time.Second)
	for _, n := range p.Nodes {
		if left := s.CrossConnects(n); len(left)+len(s.Node(n.Name).LSPs()) > 0 {
			t.Errorf("%s still has %v", n.Name, s.Node(n.Name).LSPs())
		}
	}
}
