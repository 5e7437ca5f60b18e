package rsvpte_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/rsvpte"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// regenerate puts a regenerator before a hop, and a channel on the rest of the route.
func regenerate(r gmpls.Route, hop int, c gmpls.Channel) gmpls.Route {
	r.Hops[hop].Regenerated = true
	for i := hop; i < len(r.Hops); i++ {
		r.Hops[i].Label = grid.Label(c)
	}
	return r
}

func (n *network) regenerators(i int) int { return n.nodes[i].book.Regenerators().Free }

func TestRegeneratorChangesTheChannel(t *testing.T) {
	for _, oneWay := range []bool{false, true} {
		n := newRing(t, 5)
		n.device = func(int, rsvpte.Operation) (time.Duration, error) { return 20 * time.Millisecond, nil }
		route := regenerate(regenerate(n.route(0, 4, 1), 2, 5), 3, 0)
		up := n.establish(rsvpte.Request{Route: route, Unidirectional: oneWay})
		n.flows(up, !oneWay)
		equal(t, "recorded route", slices.Equal(up.Route.Hops, route.Hops), true)
		equal(t, "devices work at the same time", up.Took < 30*time.Millisecond, true)
		equal(t, "the tail's record of the regenerator", n.nodes[4].LSPs()[0].Route[2], rsvpte.RecordedHop{Link: route.Hops[2].Link, Channel: 5, Regenerated: true})
		equal(t, "free", [3]int{n.regenerators(1), n.regenerators(2), n.regenerators(3)}, [3]int{2, 1, 1})
		n.nodes[0].dead = true
		n.run(10 * time.Minute)
		n.clean()
	}
}

func TestRegeneratorsRunOut(t *testing.T) {
	n := newRing(t, 3)
	n.device = func(int, rsvpte.Operation) (time.Duration, error) { return 5 * time.Millisecond, nil }
	request := func(c gmpls.Channel) rsvpte.Request {
		return rsvpte.Request{Route: regenerate(n.route(0, 2, c), 1, c+4)}
	}
	first := n.establish(request(0))
	n.establish(request(1))
	key := n.setup(request(2))
	n.run(time.Second)
	failure := event[rsvpte.Failed](n, key).Failure
	equal(t, "cause", failure.Cause, rsvpte.NoRegenerator)
	equal(t, "node", failure.Node, routerID(1))
	// One that is still being disconnected is waited for.
	n.teardown(first.Key)
	n.flows(n.establish(request(2)), true)
	n.audit()
}

func TestRegeneratorSurvivesRestarts(t *testing.T) {
	n := newRing(t, 4)
	request := rsvpte.Request{Route: regenerate(n.route(0, 3, 1), 1, 5), IngressPort: client}
	up := n.establish(request)
	status, _ := n.nodes[0].LSP(up.Key)
	n.device = func(_ int, op rsvpte.Operation) (time.Duration, error) {
		equal(t, "operation", op.Action, rsvpte.Connect)
		return 0, nil
	}
	n.boot(1)
	n.discover(1)
	n.run(time.Minute)
	n.boot(0)
	n.discover(0)
	request.Resume = rsvpte.Owner{Key: up.Key, LSP: status.LSP}
	n.setup(request)
	n.run(10 * time.Minute)
	equal(t, "times up", len(events[rsvpte.Up](n, up.Key)), 2)
	equal(t, "free", n.regenerators(1), 1)
	n.flows(up, true)
}

func TestWrongRegeneratedRoutes(t *testing.T) {
	n := newRing(t, 3)
	for want, route := range map[string]gmpls.Route{
		"head end does not regenerate": regenerate(n.route(0, 2, 1), 0, 1),
		"needs a label":                regenerate(n.route(0, 2, -1), 1, 1),
	} {
		if _, err := n.nodes[0].Setup(n.now, rsvpte.Request{Route: route}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	n.clean()
}

func TestTsharkReadsPastARegenerator(t *testing.T) {
	n := newRing(t, 3)
	for c := range gmpls.Channel(3) {
		n.setup(rsvpte.Request{Route: regenerate(n.route(0, 2, c), 1, c+4)})
		n.run(time.Second)
	}
	capture := judge.Write(t, judge.RSVP, n.sent...)
	capture.Clean(t)
	path := capture.Fields(t, "rsvp.path", "rsvp.label_request.switching_type", "rsvp.ero_rro_subobjects.ipv4_hop")[0]
	equal(t, "switching type and the hop after the attributes", [2]string(path), [2]string{"151", "10.255.0.3"})
	equal(t, "error code", capture.Fields(t, "rsvp.perr", "rsvp.error.error_code")[0][0], "1")
	first, err := wire.Parse(n.sent[0].Payload)
	n.must(err)
	route, _ := wire.Find[wire.ExplicitRoute](first)
	equal(t, "flags", route[3].(wire.HopAttributes).Flags, wire.AttributesRequired)
}

// The order is that of RFC 5420, section 7.3.1, and RFC 7570, section 3.2.1.
func TestRecordedAttributeFlagsDoNotEndAHop(t *testing.T) {
	n := newRing(t, 3)
	link, flags := gmpls.LinkID{Router: routerID(9), Interface: 1}, wire.UnknownSubobject{Type: 5, Data: make([]byte, 6)}
	objects := firstPath(t, true)
	record, _ := wire.Find[wire.RecordRoute](path(objects))
	record = append(record, wire.Unnumbered{Link: link}, wire.Regeneration(0), flags, wire.HopLabel{Value: grid.Label(5)})
	n.inject(path(with(objects, record)))
	equal(t, "first hop", n.nodes[1].LSPs()[0].Route[0], rsvpte.RecordedHop{Link: link, Channel: 5, Regenerated: true})
}
