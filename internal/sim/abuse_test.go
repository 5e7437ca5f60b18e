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
	"github.com/lightloom/lightloom/internal/textfile"
)

// mesh starts the network of a seed.
func mesh(t *testing.T, seed uint64) *sim.Sim {
	const hosts = "\nhosts: {a1: {at: A}, a2: {at: A}, b: {at: B}, c1: {at: C}, c2: {at: C}, d: {at: D}, e1: {at: E}, e2: {at: E}}"
	const round = "\nlinks: [{ends: [A, B]}, {ends: [B, C]}, {ends: [C, D]}, {ends: [D, E]}, {ends: [E, A]}"
	text := "nodes: {A: {}, B: {}, C: {computed_by: hop-by-hop}, D: {}, E: {computed_by: head-end}}" + round + ", {ends: [B, D]}]"
	ring := seed%11 == 10
	if ring {
		text = "ring: unidirectional\nnodes: {A: {}, B: {}, C: {}, D: {}, E: {}}" + round + "]"
	}
	lab, err := labfile.Parse(textfile.File{Name: "mesh", Text: "grid: {channels: 3}\n" + text + hosts})
	if err != nil {
		t.Fatal(err)
	}
	if seed%3 == 0 {
		lab.Control = labfile.InFibre
	}
	if seed%5 == 0 && !ring {
		lab.Grid = config.Grid{Flexible: true, Channels: new(9)}
	}
	if !ring && seed%13 < 8 { // two spans have a second fibre, in a bundle or as a link of its own
		for _, i := range []int{0, 2} {
			lab.Links[i].Bundle = seed%13 < 6
			lab.Links = append(lab.Links, lab.Links[i])
		}
	} else if !ring && seed%4 != 0 { // some routes have to convert
		lab.Defaults.Converters = new(1)
		lab.Links[0].Unavailable = []gmpls.Channel{0}
		lab.Links[1].Unavailable = []gmpls.Channel{1}
	}
	lab.RSVP.Plain = seed%7 == 0
	if seed%4 == 0 && !ring { // every transit node has to regenerate
		lab.RWA.MinOSNR, lab.Defaults.Regenerators = 28, new(1)
		for i := range lab.Links {
			lab.Links[i].OSNR = 30
		}
	}
	return start(t, lab, nil, seed, sim.Conditions{Delay: 200 * time.Microsecond, Jitter: 200 * time.Microsecond, Switching: 100 * time.Microsecond})
}

// kill is kill -9. With some seeds the switch loses its cross-connects too.
func kill(s *sim.Sim, seed uint64, name string) error {
	if seed%17 < 8 {
		return s.Crash(name)
	}
	return s.Stop(name, false)
}

// operator makes random requests and faults, and keeps account of the replies.
type operator struct {
	*sim.Sim
	t    *testing.T
	seed uint64
	rand *rand.Rand
	// heads has each LSP that was asked for, and joined the hosts that one would join.
	heads  map[string]*plan.Node
	joined map[[2]*plan.Host]bool
	// owed are the LSPs that were acknowledged, and that nobody has asked to delete since.
	owed    map[string]bool
	waiting map[string]bool
	asked   int
}

// abuse makes random requests, cuts, crashes and device errors under packet
// loss, and mends all at the end.
func abuse(t *testing.T, s *sim.Sim, seed uint64) *operator {
	o := &operator{
		Sim: s, t: t, rand: rand.New(rand.NewPCG(seed, 1)), seed: seed,
		heads: map[string]*plan.Node{}, joined: map[[2]*plan.Host]bool{}, owed: map[string]bool{}, waiting: map[string]bool{},
	}
	s.Loss, s.DeviceFailure = 0.05, 0.05
	const longestFault = 300 * time.Millisecond
	for range 60 {
		if mend := o.act(); mend != nil {
			lasts := time.Duration(o.rand.Int64N(int64(longestFault)))
			// With an odd seed, requests and other faults come meanwhile.
			if s.After(lasts, func() { o.must(mend()) }); seed%2 == 0 {
				o.run(lasts)
			}
		}
		o.run(time.Duration(o.rand.ExpFloat64() * float64(20*time.Millisecond)))
	}
	o.run(longestFault)
	s.Loss, s.DeviceFailure = 0, 0
	return o
}

func (o *operator) must(err error) {
	if err != nil {
		o.t.Fatal(err)
	}
}

// act makes a request, or a fault and returns what mends it.
func (o *operator) act() (mend func() error) {
	r, p := o.rand, o.Plan()
	from, to := p.Hosts[r.IntN(len(p.Hosts))], p.Hosts[r.IntN(len(p.Hosts))]
	ends, own := p.Lab.Links[r.IntN(len(p.Lab.Links))].Ends, o.own(from.Node)
	actions := 13
	if o.seed%19 < 5 { // five times as many nodes stop
		actions = 17
	}
	switch action := r.IntN(actions); {
	case action == 0:
		kind, oneWay := []plan.WireKind{plan.Fibre, plan.Control}[r.IntN(2)], r.IntN(2) == 0
		o.tell("cut", ends, kind, oneWay)
		o.must(o.Cut(ends[0], ends[1], kind, oneWay))
		return func() error { o.tell("mend", ends); return o.Mend(ends[0], ends[1]) }
	case action == 1 || action >= 13:
		victim := ends[0]
		if r.IntN(6) == 0 {
			victim = plan.PCEName
		}
		if o.tell("stop", victim); r.IntN(2) == 0 {
			o.must(o.Stop(victim, true))
		} else {
			o.must(kill(o.Sim, o.seed, victim))
		}
		return func() error { o.tell("start", victim); return o.Start(victim) }
	case action > 6:
		o.create(from, to)
	case len(own) == 0:
	case action == 5:
		o.Reroute(from.Node, nodeapi.Reroute{Name: own[0].Name, Avoid: []gmpls.RouterID{p.Node(ends[0]).Config.RouterID}}, o.await("reroute", own[0].Name, ends[0]))
	case action == 6:
		command := nodeapi.Commands()[r.IntN(4)]
		o.Switch(from.Node, nodeapi.Switch{Name: own[0].Name, Command: command}, o.await("switch", own[0].Name, command))
	default:
		o.delete(own[0].Name)
	}
	return nil
}

func (o *operator) create(from, to *plan.Host) {
	r, name := o.rand, from.Name+"-"+to.Name
	q := nodeapi.Request{Name: name, To: to.Node.Config.RouterID, FromPort: from.Port, ToPort: to.Port}
	if q.SetupPriority = new(uint8(5 + r.IntN(3))); from.Node.Config.Ring == nil {
		q.Protect, q.Fibre, q.Unidirectional = nodeapi.Protections()[r.IntN(4)], r.IntN(12) == 0, r.IntN(5) == 0
	}
	if o.Plan().Grid.Flexible {
		q.Bandwidth = gmpls.Bandwidth(r.IntN(4)) * 50 * gmpls.Gbps
	}
	if q.Protect.Recovers() {
		if q.Revert = r.IntN(2) == 0; q.Revert && r.IntN(2) == 0 {
			q.WaitToRestoreMs = 50
		}
		if r.IntN(4) == 0 {
			q.HoldOffMs = 40
		}
	}
	o.heads[name], o.joined[[2]*plan.Host{from, to}] = from.Node, true
	o.joined[[2]*plan.Host{to, from}] = o.joined[[2]*plan.Host{to, from}] || !q.Unidirectional
	answered := o.await("create", name, q.Protect, "fibre", q.Fibre, "one way", q.Unidirectional, "revert", q.Revert, "hold-off", q.HoldOffMs)
	o.Create(from.Node, q, func(reply node.Reply) {
		answered(reply)
		o.owed[name] = o.owed[name] || reply.Err == nil
	})
}

func (o *operator) delete(name string) {
	delete(o.owed, name)
	o.Delete(o.heads[name], name, o.await("delete", name))
}

func (o *operator) tell(what ...any) {
	if testing.Verbose() {
		o.t.Log(o.Elapsed(), "operator", what)
	}
}

// await returns what takes a request's one reply.
func (o *operator) await(what ...any) func(node.Reply) {
	o.asked++
	request := fmt.Sprint(o.asked, what)
	o.waiting[request] = true
	o.tell(request)
	return func(r node.Reply) {
		if o.tell(request, "gets", r.Err); !o.waiting[request] {
			o.t.Errorf("request %s has a second reply", request)
		}
		delete(o.waiting, request)
	}
}

func (o *operator) unanswered() error {
	if len(o.waiting) > 0 {
		return fmt.Errorf("no reply to %v", slices.Sorted(maps.Keys(o.waiting)))
	}
	return nil
}

// own returns the LSPs that start at a node.
func (o *operator) own(n *plan.Node) []nodeapi.LSP {
	if o.Node(n.Name) == nil {
		return nil
	}
	return slices.DeleteFunc(o.Node(n.Name).LSPs(), func(l nodeapi.LSP) bool { return l.Role != nodeapi.Head })
}

func (o *operator) find(name string) (nodeapi.LSP, bool) {
	for _, l := range o.own(o.heads[name]) {
		if l.Name == name {
			return l, true
		}
	}
	return nodeapi.LSP{}, false
}

// trouble is 0 for an LSP that is not owed, 1 for one that is whole, and more for one that is not.
func (o *operator) trouble(name string) int {
	switch l, _ := o.find(name); {
	case !o.owed[name]:
		return 0
	case l.State != nodeapi.Up:
		return 3
	case l.Request.Protect.Planned() && len(l.Legs) < 2 && l.Reason == "":
		return 2
	}
	return 1
}

// run lets time pass, and fails if light reaches the wrong host or a channel is booked twice.
func (o *operator) run(d time.Duration) {
	checked := ^uint64(0)
	o.RunUntil(d, func() bool {
		if checked == o.Switched() {
			return false
		}
		checked = o.Switched()
		for _, h := range o.Plan().Hosts {
			for _, other := range o.Reach(h) {
				// A ring that is looped round a node gives its partners their own light.
				if !o.joined[[2]*plan.Host{h, other}] && (h != other || h.Node.Config.Ring == nil) {
					o.t.Fatalf("at %s, traffic of %s reaches %s\n%s", o.Elapsed(), h.Name, other.Name, state(o.Sim))
				}
			}
		}
		return false
	})
	noChannelTwice(o.t, o.Sim)
}

func (o *operator) eventually(check func() error) {
	for waited := 0; check() != nil; waited++ {
		if o.Run(time.Second); waited > 320 {
			o.t.Fatalf("%v\n%s", check(), state(o.Sim))
		}
	}
}
