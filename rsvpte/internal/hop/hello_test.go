package hop

import (
	"testing"
	"time"

	"github.com/lightloom/lightloom/rsvpte/wire"
)

// watching returns a pair with one LSP, whose nodes watch each other.
func watching(t tester, a, b Config) *pair {
	t.Helper()
	n := established(t, a, b)
	n.a.Watch(n.now, routerB)
	n.run(100 * ms)
	n.b.Watch(n.now, routerA)
	n.run(time.Second)
	n.sent = nil
	return n
}

func TestHellosGoOnlyWhileWatched(t *testing.T) {
	n := watching(t, Config{}, Config{})
	n.a.Watch(n.now, routerB)
	n.a.Unwatch(routerB)
	n.run(100 * time.Second)
	if len(n.sent) != 200 {
		t.Errorf("%d Hellos in 100 s, want one request and one answer a second", len(n.sent))
	}
	n.a.Unwatch(routerB)
	n.b.Unwatch(routerA)
	n.sent = nil
	n.a.Watch(n.now, routerB)
	n.a.Unwatch(routerB)
	n.flush()
	n.expectSent("")
	n.run(linger + time.Second)
	n.sent = nil
	n.run(time.Minute)
	n.expectSent("")
	n.expectEvents(n.a)
	n.expectEvents(n.b)
}

func TestSilenceAndRestartTime(t *testing.T) {
	n := watching(t, Config{}, Config{RestartTime: 10 * time.Second})
	n.wire = cut
	n.run(2 * time.Second)
	n.expectEvents(n.a)
	n.run(2 * time.Second)
	n.expectEvents(n.a, Lost{routerB})
	n.refresh(n.a, path(1, "x"))
	n.run(8 * time.Second)
	if !n.a.Silent(routerB) || n.a.Counters().Summarised != 0 {
		t.Errorf("within the restart time: %+v, %+v", n.a.Neighbours(), n.a.Counters())
	}
	n.run(time.Hour)
	n.expectEvents(n.a, Gone{routerB})
	n.expectEvents(n.b, Lost{routerA})
	if n.a.Silent(routerB) || !n.b.Silent(routerA) {
		t.Errorf("after an hour: %+v, %+v", n.a.Neighbours(), n.b.Neighbours())
	}
	n.wire = perfect
	n.run(2 * time.Second)
	n.expectEvents(n.a, Back{routerB})
	n.expectEvents(n.b, Back{routerA})
}

func TestTearOutlivesAFailedControlChannel(t *testing.T) {
	for _, both := range []bool{true, false} {
		n := watching(t, Config{}, Config{})
		if n.wire = cutFrom(routerA); both {
			n.wire = cut
		}
		n.send(n.a, pathTear(1))
		n.a.Forget(session(1), sender)
		n.a.Unwatch(routerB)
		n.run(time.Minute)
		n.wire = perfect
		n.run(3 * time.Second)
		n.expect(n.b, "PathTear 1")
	}
}

func TestProbeFindsARestart(t *testing.T) {
	for _, recovery := range []time.Duration{0, time.Minute} {
		n := watching(t, Config{}, Config{RecoveryTime: recovery})
		n.run(time.Second)
		old := n.sent[0]
		if old.Dst != routerA.Addr() {
			old = n.sent[1]
		}
		n.b.dead = true
		n.a.Probe(n.now, routerB)
		n.run(20 * ms)
		n.boot(n.b, n.b.cfg)
		n.run(20 * ms)
		n.deliver(old)
		n.sent = nil
		n.refresh(n.a, path(1, "x"))
		n.run(500 * ms)
		n.expectSent("Path Ack")
		n.run(time.Minute)
		n.expectEvents(n.a, Restarted{routerB, recovery, recovery > 0})
		n.expectEvents(n.b)
	}
}

func TestRestartWhileUnwatchedIsNoEvent(t *testing.T) {
	n := watching(t, Config{}, Config{})
	n.a.Unwatch(routerB)
	n.b.Unwatch(routerA)
	n.run(time.Minute)
	n.boot(n.b, n.b.cfg)
	n.a.Watch(n.now, routerB)
	n.run(time.Minute)
	n.expectEvents(n.a)
}

func TestForeignHellos(t *testing.T) {
	hello := func(source, destination uint32) wire.Message {
		return wire.Hello{Body: body(wire.HelloInstances{Source: source, Destination: destination}, wire.RecoveryPathDesired)}
	}
	n := newPair(t, Config{}, Config{})
	n.a.dead = true
	n.b.Watch(n.now, routerA)
	n.run(time.Minute)
	n.expectEvents(n.b) // it may have no Hello at all

	n.inject(hello(5, 0))
	for range 4 {
		n.run(time.Second)
		n.inject(hello(5, n.b.instance+1))
	}
	n.expectEvents(n.b, Lost{routerA}, Gone{routerA})

	n.inject(hello(6, 0))
	n.inject(hello(0, 0))
	n.flush()
	n.expectEvents(n.b, Restarted{Neighbour: routerA}, Lost{routerA}, Gone{routerA})
}
