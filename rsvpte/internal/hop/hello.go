package hop

import (
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

const (
	// linger is how long Hellos go on after the last Unwatch.
	linger = 5 * time.Second
	// A probe is repeated after firstProbe, and then half as often each time.
	firstProbe = 10 * time.Millisecond
)

type helloState struct {
	state    Liveness
	watchers int
	// asking is set while requests are sent: until this time, once unwatched.
	asking bool
	until  time.Time
	// probe is the wait for the answer to a probe, or zero.
	probe time.Duration

	instance uint32
	heardAt  time.Time
	// mutual says that its last Hello showed that it hears us.
	mutual bool
	// former is its instance before the last restart, whose Hellos may yet arrive.
	former      uint32
	formerUntil time.Time
	restart     wire.RestartCap
	capability  wire.Capability

	// What the next Flush sends.
	request, ack bool
}

// deadInterval is the 3.5 intervals of RFC 3209, section 5.3.
func (l *Layer) deadInterval() time.Duration { return l.cfg.Hello * 7 / 2 }

// Watch has Hellos sent to a neighbour until as many calls of Unwatch.
func (l *Layer) Watch(now time.Time, neighbour gmpls.RouterID) {
	l.now = now
	p := l.peer(neighbour)
	h := &p.hello
	if h.watchers++; h.asking {
		return
	}
	if now.Sub(h.heardAt) > l.deadInterval() {
		h.instance = 0 // a restart while we shared nothing is no news
	}
	l.Probe(now, neighbour)
}

// Unwatch undoes one Watch.
func (l *Layer) Unwatch(neighbour gmpls.RouterID) {
	if p, ok := l.peers[neighbour]; ok && p.hello.watchers > 0 {
		p.hello.watchers--
		p.hello.until = l.now.Add(linger)
	}
}

// Probe sends a Hello now, and repeats it quickly until it is answered.
func (l *Layer) Probe(now time.Time, neighbour gmpls.RouterID) {
	l.now = now
	p := l.peer(neighbour)
	p.hello.asking, p.hello.until, p.hello.probe = true, now.Add(linger), firstProbe
	l.askHello(p)
}

// Silent reports whether a neighbour's Hellos have stopped, and the restart time
// that it advertised has not run out.
func (l *Layer) Silent(neighbour gmpls.RouterID) bool {
	p, ok := l.peers[neighbour]
	return ok && p.hello.state == Silent
}

func (l *Layer) askHello(p *peer) {
	h := &p.hello
	if h.watchers == 0 && !l.now.Before(h.until) {
		h.asking, h.state, h.probe = false, Unheard, 0
		l.timers.Stop(peerTimer{p, silenceTimer})
		return
	}
	wait := l.cfg.Hello
	if h.probe > 0 && h.probe < wait {
		wait, h.probe = h.probe, 2*h.probe
	}
	h.request = true
	l.wake(p)
	l.after(wait, p, helloTimer)
}

// flushHellos sends them first and on their own, so that a neighbour learns of
// a restart before anything else, whatever it can take.
func (l *Layer) flushHellos(p *peer) {
	h := &p.hello
	if h.ack {
		l.postHello(p, true)
	}
	if h.request {
		l.postHello(p, false)
	}
	h.request, h.ack = false, false
}

func (l *Layer) postHello(p *peer, ack bool) {
	instances := wire.HelloInstances{Ack: ack, Source: l.instance, Destination: p.hello.instance}
	if p.hello.state == Silent || p.hello.state == Dead { // RFC 3473, section 9.3
		instances.Destination = 0
	}
	capability := wire.RecoveryPathTransmit
	if l.cfg.RecoveryTime > 0 { // RFC 5063, section 4.4.2
		capability |= wire.RecoveryPathDesired
	}
	restart := wire.RestartCap{Restart: l.cfg.RestartTime, Recovery: l.cfg.RecoveryTime}
	l.post(p, l.seal(l.packOwn(wire.Hello{Body: body(instances, restart, capability)}), nil))
}

// receiveHello follows RFC 3209, section 5.3, as RFC 3473, section 9.3, amends it.
func (l *Layer) receiveHello(p *peer, m wire.Message) {
	h := &p.hello
	o, ok := wire.Find[wire.HelloInstances](m)
	if !ok || o.Source != 0 && o.Source == h.former && l.now.Before(h.formerUntil) {
		return
	}
	if !o.Ack {
		h.ack = true
		l.wake(p)
	}
	if o.Source == 0 {
		if h.state == Alive {
			l.silence(p)
		}
		return
	}
	var recovers bool
	h.restart, recovers = wire.Find[wire.RestartCap](m)
	if h.capability, _ = wire.Find[wire.Capability](m); !recovers { // RFC 5063, section 4.4.1
		h.capability = 0
	}
	mutual := o.Destination == l.instance
	// One that names another instance of ours is no sign of life.
	alive := mutual || o.Destination == 0
	restarted := h.instance != 0 && h.instance != o.Source
	switch {
	case restarted:
		l.restarted(p)
	case alive && (h.state == Silent || h.state == Dead):
		l.emit(Back{p.id})
	}
	if mutual && (restarted || !h.mutual || l.now.Sub(h.heardAt) > l.deadInterval()) {
		l.resume(p)
	}
	h.instance, h.mutual, h.heardAt = o.Source, mutual, l.now
	if h.asking && (alive || restarted) {
		l.noteLife(p, o.Ack)
	}
}

func (l *Layer) noteLife(p *peer, answered bool) {
	h := &p.hello
	h.state = Alive
	l.after(l.deadInterval(), p, silenceTimer)
	switch {
	case answered && h.probe > 0:
		h.probe = 0
		l.after(l.cfg.Hello, p, helloTimer)
	case !answered && h.probe == 0 && h.watchers > 0: // its requests make ours needless
		l.after(l.cfg.Hello*5/4, p, helloTimer)
	}
}

// restarted drops the Path and Resv messages that the old instance had. The engine
// sends them again, as RFC 3473, section 9.5.3, says, and no NACK may do so sooner.
func (l *Layer) restarted(p *peer) {
	h := &p.hello
	h.former, h.formerUntil = h.instance, l.now.Add(l.deadInterval())
	for _, s := range p.sent {
		if isState(s.kind) && s.tries == 0 {
			l.dropSent(s)
		}
	}
	l.emit(Restarted{p.id, h.restart.Recovery, h.capability&wire.RecoveryPathDesired != 0})
}

// silence takes a neighbour from Alive to Silent, and from there to Dead.
func (l *Layer) silence(p *peer) {
	h := &p.hello
	l.timers.Stop(peerTimer{p, silenceTimer})
	if h.state == Alive {
		h.state, h.mutual = Silent, false
		l.emit(Lost{p.id})
		if h.restart.Restart == wire.IndefiniteRestart {
			return
		}
		if h.restart.Restart > 0 {
			l.after(h.restart.Restart, p, silenceTimer)
			return
		}
	}
	h.state = Dead
	l.emit(Gone{p.id})
}
