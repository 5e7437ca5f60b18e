package sim_test

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/groom"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/sim"
	"github.com/lightloom/lightloom/internal/textfile"
)

// TestScenarios runs each testdata/*.txt. A line is a command; one that starts
// with "!" must fail, with an error that has the text after " => " in it.
//
//	lab NAME | lab {YAML on one line}     starts a lab, and waits for its TEDs
//	methods NAME...                       first in a file: it is run once with each way to cross domains
//	lsp create NAME --from X --to Y ...   as nms does; --no-wait lets no time pass
//	lsp delete NAME | lsp reroute NAME ... | lsp switch NAME COMMAND
//	lsp light NAME --from R --to R | consolidate OUTCOME...   a lightpath between routers; the VNTM
//	expect lightpaths [NAME=A,B ...] | expect free ROUTER [GIGABITS ...] | expect srlg ROUTER [GROUPS ...] | expect known NODE A,B
//	watch HOST HOST | expect gap LONGEST  the longest time since then with no light between them
//	cut A B [--control] [--one-way] | mend A B | plug A B | swap A FIBRE FIBRE
//	stop NODE [--kill] | crash NODE | start NODE   a crash empties the switch too
//	run DURATION | converge | audit | device DURATION CHANCE-OF-FAILURE
//	ping HOST HOST | load HOST DURATION   the host sends 1 Mbit/s beside the next commands
//	expect lsp NAME STATE [route=A,B] [channel=N] [channels=N,M] [3r=B,C] [by=pce]
//	    [working=A,B] [protecting=A,C] [on=working] [reserved=CHANNEL] [why=WORD] [stored]
//	expect ted NODE NODES LINKS | expect link A B STATE | expect xc N | expect 3r NODE FREE
//	expect alarms [KIND:A-B ...] | expect log NODE TEXT...
func TestScenarios(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.txt")
	if len(files) == 0 {
		t.Fatal("there are no scenarios")
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		lines, methods := strings.Split(string(text), "\n"), []string{""}
		if names, ok := strings.CutPrefix(lines[0], "methods "); ok {
			lines[0], methods = "", strings.Fields(names)
		}
		for _, method := range methods {
			t.Run(strings.TrimSpace(strings.TrimSuffix(filepath.Base(file), ".txt")+" "+method), func(t *testing.T) {
				s := &scenario{method: config.DomainMethod(method)}
				for i, line := range lines {
					if err := cmp.Or(s.line(line), s.leak); err != nil {
						t.Fatalf("%s:%d: %s\n%v\n\n%s", file, i+1, line, err, strings.Join(s.log[max(0, len(s.log)-40):], "\n"))
					}
				}
			})
		}
	}
}

type scenario struct {
	*sim.Sim
	heads  map[string]*plan.Node
	method config.DomainMethod
	// leak is the first message that has told of a domain's inside.
	leak error
	log  []string
	// watched are two hosts, which have had no light since darkSince, and none for gap at most.
	watched        []string
	darkSince, gap time.Duration
}

func (s *scenario) line(line string) error {
	if line == "" || line[0] == '#' {
		return nil
	}
	line, mustFail := strings.CutPrefix(line, "! ")
	line, wanted, _ := strings.Cut(line, " => ")
	err := s.command(strings.Fields(line))
	switch {
	case !mustFail:
		return err
	case err == nil:
		return errors.New("it did not fail")
	case !strings.Contains(err.Error(), wanted):
		return fmt.Errorf("it failed otherwise: %w", err)
	}
	return nil
}

type options struct {
	from, to                              string
	through, avoid                        []string
	channel                               int
	oneWay, control, kill, uni, impatient bool
	gigabits                              float64
	service                               nodeapi.Service
	grooming                              groom.Method
}

func (s *scenario) command(words []string) error {
	if words[0] == "lab" {
		return s.lab(strings.Join(words[1:], " "))
	}
	var o options
	flags := pflag.NewFlagSet(words[0], pflag.ContinueOnError)
	flags.StringVar(&o.from, "from", "", "")
	flags.StringVar(&o.to, "to", "", "")
	flags.StringSliceVar(&o.through, "through", nil, "")
	flags.StringSliceVar(&o.avoid, "avoid", nil, "")
	flags.IntVar(&o.channel, "channel", -1, "")
	for name, set := range map[string]*bool{"one-way": &o.oneWay, "control": &o.control, "kill": &o.kill, "unidirectional": &o.uni, "no-wait": &o.impatient, "revert": &o.service.Revert, "fibre": &o.service.Fibre} {
		flags.BoolVar(set, name, false, "")
	}
	flags.StringVar((*string)(&o.service.Protect), "protect", "", "")
	flags.Uint32Var((*uint32)(&o.service.WaitToRestoreMs), "wait-ms", 0, "")
	flags.Uint32Var((*uint32)(&o.service.HoldOffMs), "hold-off-ms", 0, "")
	flags.StringVar((*string)(&o.grooming.Model), "model", "", "")
	flags.StringVar((*string)(&o.grooming.Policy), "policy", "", "")
	flags.Float64Var(&o.gigabits, "gigabits", 0, "")
	o.service.SetupPriority = flags.Uint8("priority", 7, "")
	if err := flags.Parse(words[1:]); err != nil {
		return err
	}
	switch a := flags.Args(); words[0] {
	case "lsp":
		return s.lsp(a, o)
	case "consolidate":
		return s.consolidate(a)
	case "load":
		return s.load(a[0], a[1])
	case "watch":
		s.watched, s.darkSince, s.gap = a, 0, 0
		return nil
	case "cut":
		return s.Cut(a[0], a[1], map[bool]plan.WireKind{false: plan.Fibre, true: plan.Control}[o.control], o.oneWay)
	case "mend":
		return s.Mend(a[0], a[1])
	case "plug":
		return s.Plug(labfile.Link{Ends: a})
	case "swap":
		return s.Swap(a[0], a[1], a[2])
	case "stop":
		return s.Stop(a[0], !o.kill)
	case "crash":
		return s.Crash(a[0])
	case "start":
		return s.Start(a[0])
	case "converge":
		return s.Converge(50 * time.Millisecond)
	case "run":
		d, err := time.ParseDuration(a[0])
		s.RunUntil(d, func() bool { return s.look() })
		return err
	case "device":
		var slow, failing error
		s.Switching, slow = time.ParseDuration(a[0])
		s.DeviceFailure, failing = strconv.ParseFloat(a[1], 64)
		return errors.Join(slow, failing)
	case "audit":
		s.Run(20 * time.Millisecond)
		return differs("differences", fmt.Sprint(s.Audit()), "[]")
	case "ping":
		return errors.Join(s.reaches(a[0], a[1]), s.reaches(a[1], a[0]))
	case "expect":
		return s.expect(a[0], a[1:])
	}
	return errors.New("no such command")
}

func differs(what, got, want string) error {
	if got != want {
		return fmt.Errorf("%s: got %s, want %s", what, got, want)
	}
	return nil
}

func (s *scenario) lab(source string) error {
	lab, err := labfile.Load(source)
	if strings.HasPrefix(source, "{") {
		lab, err = labfile.Parse(textfile.File{Name: "scenario", Text: source})
	}
	if err != nil {
		return err
	}
	lab.Domains.Method = cmp.Or(s.method, lab.Domains.Method)
	if s.Sim, err = sim.New(lab, 1, sim.Conditions{Delay: 100 * time.Microsecond}); err != nil {
		return err
	}
	s.heads, s.log, s.watched = map[string]*plan.Node{}, nil, nil
	watchBorders(s.Sim, func(leak error) { s.leak = cmp.Or(s.leak, leak) })
	s.Log = func(at time.Duration, member string, note node.Note) {
		if note.Severity > 0 {
			s.log = append(s.log, fmt.Sprintf("%s %s: %s (at %s)", member, note.Part, note.Text, at))
		}
	}
	return s.Converge(time.Second)
}

func (s *scenario) lsp(a []string, o options) error {
	var reply *node.Reply
	done := func(r node.Reply) { reply = &r }
	switch verb, name := a[0], a[1]; verb {
	case "delete":
		s.Delete(s.heads[name], name, done)
	case "light":
		s.heads[name] = s.Plan().Node(o.from).Under
		s.Connect(s.Plan().Node(o.from), nodeapi.Connect{Name: name, To: s.Plan().Node(o.to).Config.RouterID, Protect: o.service.Protect}, done)
	case "switch":
		s.Switch(s.heads[name], nodeapi.Switch{Name: name, Command: nodeapi.Command(a[2])}, done)
	case "reroute":
		r := s.constraints(o)
		s.Reroute(s.heads[name], nodeapi.Reroute{Name: name, Through: r.Through, Avoid: r.Avoid, Channel: r.Channel}, done)
	default:
		if err := s.create(name, o, done); err != nil {
			return err
		}
	}
	switch {
	case o.impatient:
	case !s.RunUntil(time.Minute, func() bool { return s.look() || reply != nil }):
		return errors.New("no reply")
	case reply.Err != nil:
		return fmt.Errorf("%s: %w", reply.Err.Cause, reply.Err)
	}
	return nil
}

func (s *scenario) create(name string, o options, done func(node.Reply)) error {
	head, fromPort, noHead := s.Locate(o.from)
	tail, toPort, noTail := s.Locate(o.to)
	if err := errors.Join(noHead, noTail); err != nil {
		return err
	}
	r := s.constraints(o)
	r.Name, r.To, r.FromPort, r.ToPort = name, tail.Config.RouterID, fromPort, toPort
	s.heads[name] = head
	s.Create(head, r, done)
	return nil
}

// look keeps account of the watched hosts' light. It is never done.
func (s *scenario) look() bool {
	if s.watched == nil {
		return false
	}
	lit := s.reaches(s.watched[0], s.watched[1]) == nil && s.reaches(s.watched[1], s.watched[0]) == nil
	if s.darkSince != 0 {
		s.gap = max(s.gap, s.Elapsed()-s.darkSince)
	}
	if s.darkSince = cmp.Or(s.darkSince, s.Elapsed()); lit {
		s.darkSince = 0
	}
	return false
}

func (s *scenario) constraints(o options) nodeapi.Request {
	r := nodeapi.Request{Unidirectional: o.uni, Service: o.service, Grooming: o.grooming, Bandwidth: gmpls.Bandwidth(o.gigabits) * gmpls.Gbps}
	for _, n := range o.through {
		r.Through = append(r.Through, s.Plan().Node(n).Config.RouterID)
	}
	for _, n := range o.avoid {
		r.Avoid = append(r.Avoid, s.Plan().Node(n).Config.RouterID)
	}
	if o.channel >= 0 {
		r.Channel = new(gmpls.Channel(o.channel))
	}
	return r
}

func (s *scenario) reaches(from, to string) error {
	hosts := s.Plan().Hosts
	var reached []string
	for _, h := range s.Reach(hosts[slices.IndexFunc(hosts, func(h *plan.Host) bool { return h.Name == from })]) {
		reached = append(reached, h.Name)
	}
	return differs(from+" reaches", fmt.Sprint(reached), "["+to+"]")
}

func (s *scenario) name(id gmpls.RouterID) string {
	nodes := s.Plan().Nodes
	return nodes[slices.IndexFunc(nodes, func(n *plan.Node) bool { return n.Config.RouterID == id })].Name
}

func (s *scenario) expect(what string, a []string) error {
	switch what {
	case "lsp":
		return s.expectLSP(a[0], a[1:])
	case "gap":
		longest, err := time.ParseDuration(a[0])
		if s.look(); s.gap > longest || s.darkSince != 0 {
			return fmt.Errorf("there was no light for %s, and has been none since %s", s.gap, s.darkSince)
		}
		s.gap = 0
		return err
	case "ted":
		nodes, links := s.Node(a[0]).TED().Size()
		return differs("nodes and links", fmt.Sprint(nodes, links/2), a[1]+" "+a[2])
	case "link":
		var states []string
		for _, l := range s.Node(a[0]).Links() {
			if l.Remote.Router != 0 && s.name(l.Remote.Router) == a[1] {
				states = append(states, string(l.State))
			}
		}
		return differs("state", strings.Join(states, ","), a[2])
	case "3r":
		return differs("free regenerators", strconv.Itoa(s.Node(a[0]).Status().Regenerators.Free), a[1])
	case "xc":
		count := 0
		for _, n := range s.Plan().Nodes {
			count += len(s.CrossConnects(n))
		}
		return differs("cross-connects", strconv.Itoa(count), a[0])
	case "alarms":
		return differs("alarms", strings.Join(s.alarms(), " "), strings.Join(a, " "))
	case "log":
		if !slices.ContainsFunc(s.log, func(line string) bool {
			return strings.HasPrefix(line, a[0]+" ") && strings.Contains(line, strings.Join(a[1:], " "))
		}) {
			return errors.New("no such line")
		}
		return nil
	}
	return s.expectOfLayers(what, a)
}

// alarms lists each alarm once, whichever ends raise it.
func (s *scenario) alarms() (all []string) {
	for _, n := range s.Plan().Nodes {
		if s.Node(n.Name) == nil {
			continue
		}
		for _, a := range s.Node(n.Name).Alarms() {
			x, y := n.Name, s.name(a.Remote.Router)
			all = append(all, fmt.Sprintf("%s:%s-%s", a.Kind, min(x, y), max(x, y)))
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func (s *scenario) expectLSP(name string, want []string) (err error) {
	facts := []string{"gone"}
	for _, l := range s.Node(s.heads[name].Name).LSPs() {
		if l.Name != name || l.Role != nodeapi.Head {
			continue
		}
		stored := slices.Equal(l.Route, s.Stored(s.heads[name].Name, name).Route)
		l = s.Whole(l)
		var route, channels, regenerators []string
		for _, h := range l.Route {
			route, channels = append(route, s.name(h.Link.Router)), append(channels, fmt.Sprint(h.Channel))
			if h.Width > 0 {
				channels[len(channels)-1] += fmt.Sprint("+", h.Width)
			}
			if h.Regenerated {
				regenerators = append(regenerators, s.name(h.Link.Router))
			}
		}
		facts = []string{string(l.State), "route=" + strings.Join(append(route, s.name(l.Tail)), ","), "by=" + l.ComputedBy, "(" + l.Reason + ")"}
		if stored {
			facts = append(facts, "stored")
		}
		for _, word := range strings.Fields(strings.NewReplacer(",", "", ";", "", ":", "").Replace(l.Reason)) {
			facts = append(facts, "why="+word)
		}
		for _, leg := range l.Legs {
			var nodes []string
			for _, h := range leg.Route {
				nodes = append(nodes, s.name(h.Link.Router))
			}
			if facts = append(facts, fmt.Sprintf("%s=%s,%s", leg.Role, strings.Join(nodes, ","), s.name(l.Tail))); leg.InUse {
				facts = append(facts, "on="+string(leg.Role))
			}
			if leg.Reserved && leg.State == nodeapi.Up {
				facts = append(facts, fmt.Sprint("reserved=", leg.Route[0].Channel))
			}
		}
		if len(l.Route) > 0 {
			facts = append(facts, "channel="+channels[0], "channels="+strings.Join(channels, ","), "3r="+strings.Join(regenerators, ","))
		}
	}
	for _, fact := range want {
		if !slices.Contains(facts, fact) {
			err = fmt.Errorf("the LSP is %s", strings.Join(facts, " "))
		}
	}
	return err
}
