package hop

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

var start = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

// end is a layer, with what it has given up.
type end struct {
	*Layer
	got    []Received
	events []Event
	dead   bool
}

type flight struct {
	at time.Time
	gmpls.Datagram
}

// pair is two nodes under virtual time.
type pair struct {
	t    tester
	now  time.Time
	a, b *end
	// wire returns the delay of each copy of a datagram that arrives.
	wire    func(gmpls.Datagram) []time.Duration
	flights []flight
	sent    []gmpls.Datagram
}

const routerA, routerB gmpls.RouterID = 0x0aff0001, 0x0aff0002

func perfect(gmpls.Datagram) []time.Duration { return []time.Duration{time.Millisecond} }
func cut(gmpls.Datagram) []time.Duration     { return nil }

// cutFrom loses all that one node sends.
func cutFrom(r gmpls.RouterID) func(gmpls.Datagram) []time.Duration {
	return func(d gmpls.Datagram) []time.Duration {
		if d.Src == r.Addr() {
			return nil
		}
		return perfect(d)
	}
}

func newPair(t tester, a, b Config) *pair {
	n := &pair{t: t, now: start, wire: perfect, a: &end{}, b: &end{}}
	a.Router, b.Router = routerA, routerB
	n.boot(n.a, a)
	n.boot(n.b, b)
	return n
}

// boot gives every life of a node the same seed.
func (n *pair) boot(e *end, cfg Config) {
	cfg.Rand = rand.New(rand.NewPCG(uint64(cfg.Router), 0))
	l, err := New(n.now, cfg)
	n.must(err)
	*e = end{Layer: l}
}

func (n *pair) must(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatalf("%v", err)
	}
}

func (n *pair) other(e *end) gmpls.RouterID { return routerA + routerB - e.cfg.Router }

func (n *pair) send(e *end, messages ...wire.Message) {
	for _, m := range messages {
		n.must(e.Send(n.now, n.other(e), m))
	}
	n.flush()
}

func (n *pair) refresh(e *end, messages ...wire.Message) {
	for _, m := range messages {
		n.must(e.Refresh(n.now, n.other(e), m))
	}
	n.flush()
}

func (n *pair) flush() {
	for _, e := range []*end{n.a, n.b} {
		out := e.Flush(n.now)
		e.events = append(e.events, out.Events...)
		n.sent = append(n.sent, out.Datagrams...)
		for _, d := range out.Datagrams {
			for _, delay := range n.wire(d) {
				n.flights = append(n.flights, flight{n.now.Add(delay), d})
			}
		}
	}
	slices.SortStableFunc(n.flights, func(a, b flight) int { return a.at.Compare(b.at) })
}

func (n *pair) deliver(d gmpls.Datagram) {
	for _, e := range []*end{n.a, n.b} {
		if d.Dst == e.cfg.Router.Addr() && !e.dead {
			e.got = append(e.got, e.Receive(n.now, d)...)
		}
	}
}

// inject gives b a message as if from a.
func (n *pair) inject(m wire.Message) {
	b, err := wire.Marshal(m)
	n.must(err)
	n.deliver(gmpls.Datagram{Src: routerA.Addr(), Dst: routerB.Addr(), Payload: b})
}

func (n *pair) run(d time.Duration) {
	for until := n.now.Add(d); ; {
		n.flush()
		var next time.Time
		live := slices.DeleteFunc([]*end{n.a, n.b}, func(e *end) bool { return e.dead })
		for _, e := range live {
			next = timer.Earliest(next, e.Deadline())
		}
		if len(n.flights) > 0 {
			next = timer.Earliest(next, n.flights[0].at)
		}
		if next.IsZero() || next.After(until) {
			n.now = until
			return
		}
		if next.After(n.now) {
			n.now = next
		}
		for len(n.flights) > 0 && !n.flights[0].at.After(n.now) {
			n.deliver(n.flights[0].Datagram)
			n.flights = n.flights[1:]
		}
		for _, e := range live {
			e.Tick(n.now)
		}
	}
}

// expect checks, and takes, the messages that a node has given up.
func (n *pair) expect(e *end, want ...string) {
	n.t.Helper()
	var got []string
	for _, r := range e.got {
		got = append(got, describe(r))
	}
	e.got = nil
	if !slices.Equal(got, want) {
		n.t.Fatalf("%s got %q, want %q", e.cfg.Router, got, want)
	}
}

func (n *pair) expectEvents(e *end, want ...Event) {
	n.t.Helper()
	if diff := cmp.Diff(want, e.events); diff != "" {
		n.t.Fatalf("events of %s: %s", e.cfg.Router, diff)
	}
	e.events = nil
}

// expectSent checks, and takes, the types of the datagrams sent.
func (n *pair) expectSent(want string) {
	n.t.Helper()
	var got []string
	for _, d := range n.sent {
		got = append(got, wire.Type(d.Payload[1]).String())
	}
	n.sent = nil
	if strings.Join(got, " ") != want {
		n.t.Fatalf("sent %q, want %q", got, want)
	}
}

// describe gives a message's type, tunnel and name.
func describe(r Received) string {
	if r.Err != nil {
		return "error"
	}
	session, _ := wire.Find[wire.Session](r.Message)
	attribute, _ := wire.Find[wire.SessionAttribute](r.Message)
	s := strings.TrimSpace(fmt.Sprint(r.Message.Type(), " ", session.Tunnel, " ", attribute.Name))
	if r.Refresh {
		s += " again"
	}
	return s
}

var (
	sender = wire.SenderTemplate{Head: routerA, LSP: 1}
	period = wire.TimeValues{Refresh: 30 * time.Second}
)

func session(tunnel int) wire.Session {
	return wire.Session{Tail: routerB, Tunnel: wire.TunnelID(tunnel), Extended: routerA}
}

func path(tunnel int, name string) wire.Message {
	return wire.Path{Body: body(session(tunnel), wire.Hop{Address: routerA}, period, wire.SessionAttribute{Name: name}, sender, wire.SenderTSpec{})}
}

func pathTear(tunnel int) wire.Message {
	return wire.PathTear{Body: body(session(tunnel), wire.Hop{Address: routerA}, sender)}
}

func resv(tunnel int) wire.Message {
	return wire.Resv{Body: body(session(tunnel), wire.Hop{Address: routerB}, period, wire.FixedFilter, wire.FlowSpec{}, wire.FilterSpec(sender))}
}

func resvTear(tunnel int) wire.Message {
	return wire.ResvTear{Body: body(session(tunnel), wire.Hop{Address: routerB}, wire.FixedFilter, wire.FilterSpec(sender))}
}

func pathErr(tunnel int, flags wire.ErrorFlags, problem wire.Problem) wire.Message {
	return wire.PathErr{Body: body(session(tunnel), wire.ErrorSpec{Node: routerB, Flags: flags, Problem: problem}, sender)}
}

func notify(problem wire.Problem, tunnels ...int) wire.Message {
	b := body(wire.ErrorSpec{Node: routerB, Problem: problem})
	for _, tunnel := range tunnels {
		b.Objects = append(b.Objects, session(tunnel), sender, wire.SenderTSpec{})
	}
	return wire.Notify{Body: b}
}

// numbered gives a message a MESSAGE_ID, as another node's layer would.
func numbered(m wire.Message, epoch wire.Epoch, number wire.MessageNumber) wire.Message {
	b := m.Contents()
	b.Flags = wire.RefreshReductionCapable
	b.Objects = append([]wire.Object{wire.MessageID{AckDesired: true, Epoch: epoch, Number: number}}, b.Objects...)
	return wire.WithBody(m, b)
}
