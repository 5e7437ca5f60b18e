package lmp

import (
	"fmt"
	"time"

	"github.com/lightloom/lightloom/gmpls"
)

// A transparent switch cannot send a Test, but it may be able to darken a port.
// The far end that is configured is then verified by loss of light: it has to
// report each darkening and each return with ChannelStatus (section 6.2), and
// nothing in between. The pauses are random, so that a fibre which some other
// port darkens does not pass. The neighbour needs to know nothing of this.
const (
	// blinkEdges counts the changes of light that have to be followed.
	blinkEdges = 4
	// blinkTries fail before the port counts as miswired.
	blinkTries = 2
)

// Shutter asks the engine's owner to darken what leaves a port, or to light it
// again. If that cannot be done, the owner calls [Engine.ShutterRefused].
type Shutter struct {
	Port gmpls.InterfaceID
	Shut bool
}

func (s Shutter) String() string {
	return fmt.Sprintf("port %d is %s, to verify its far end", s.Port, map[bool]string{true: "darkened", false: "lit"}[s.Shut])
}

func (Shutter) event() {}

type blinkPhase uint8

const (
	blinkPassed   blinkPhase = iota // or not asked for
	blinkDue                        // waits for a control channel and for light
	blinkAwaiting                   // the far end has yet to report the last change
	blinkHolding                    // it has, and must report no other
	blinkResting                    // after a failure
)

// blink is a port's verification by loss of light.
type blink struct {
	phase    blinkPhase
	shut     bool
	edges    int
	failures int
	// cut says that the last try failed because the far end never had light.
	cut bool
	// darkSince is when the port itself last lost light.
	darkSince time.Time
	timer     task
}

// blinkPatience allows for a shutter, a poll of the far device and a message.
func (e *Engine) blinkPatience() time.Duration { return 2 * e.cfg.Timers.VerifyDead }

func (e *Engine) driveBlink(p *port) {
	switch b := &p.blink; {
	case b.phase == blinkResting && b.cut && !p.transmitFailed:
		e.tasks.Stop(&b.timer)
		b.phase, b.failures = blinkDue, 0
		e.driveBlink(p)
	case b.phase == blinkDue && p.agreed && e.reachable(p.far.port.Router) != nil:
		b.edges = 0
		e.setShutter(p, false) // a crash may have left it shut
		e.driveBlink(p)
	case b.phase == blinkAwaiting && p.transmitFailed == b.shut && b.edges == blinkEdges:
		e.tasks.Stop(&b.timer)
		b.phase, b.failures = blinkPassed, 0
	case b.phase == blinkAwaiting && p.transmitFailed == b.shut:
		b.phase = blinkHolding
		e.after(&b.timer, time.Duration(1+e.cfg.Rand.Int64N(int64(5*e.cfg.Timers.Verify))))
	case b.phase == blinkHolding && p.transmitFailed != b.shut:
		e.failBlink(p)
	}
}

func (e *Engine) setShutter(p *port, shut bool) {
	p.blink.phase, p.blink.shut = blinkAwaiting, shut
	e.emit(Shutter{p.ID, shut})
	e.after(&p.blink.timer, e.blinkPatience())
}

func (e *Engine) onBlinkTimer(p *port) {
	switch b := &p.blink; b.phase {
	case blinkHolding:
		b.edges++
		e.setShutter(p, !b.shut)
	case blinkAwaiting:
		e.failBlink(p)
	case blinkResting:
		b.phase = blinkDue
	}
	e.unsettled = true
}

func (e *Engine) failBlink(p *port) {
	b := &p.blink
	if b.cut = b.edges == 0 && b.phase == blinkAwaiting; b.shut {
		e.setShutter(p, false)
	}
	b.phase = blinkResting
	b.failures++
	pause := min(e.cfg.Timers.VerifyRetry<<min(b.failures, 16), e.cfg.Timers.MaxVerifyRetry)
	e.after(&b.timer, pause/2+time.Duration(e.cfg.Rand.Int64N(int64(pause))))
}

// noteLight has a port verified again after it was dark for longer than a
// neighbour's verification makes it, since it may have been plugged elsewhere.
func (e *Engine) noteLight(p *port) {
	switch b := &p.blink; {
	case p.Dark:
		b.darkSince = e.now
	case p.Shuttered && !b.darkSince.IsZero() && e.now.Sub(b.darkSince) > 2*e.blinkPatience() && (b.phase == blinkPassed || b.phase == blinkResting):
		e.tasks.Stop(&b.timer)
		b.phase = blinkDue
	}
}

// ShutterRefused says that a port cannot be darkened, as one in use must not be.
// Its far end is then taken on trust.
func (e *Engine) ShutterRefused(now time.Time, id gmpls.InterfaceID) {
	e.advance(now)
	if p := e.port(id); p != nil {
		e.tasks.Stop(&p.blink.timer)
		p.blink.phase, p.blink.shut, p.blink.failures, e.unsettled = blinkPassed, false, 0, true
	}
}

// blinkFault leaves a fibre that is simply cut to the alarm for that.
func (e *Engine) blinkFault(p *port) Alarm {
	if p.blink.failures < blinkTries || p.blink.cut {
		return Alarm{}
	}
	return e.alarm(Miswired, p, p.far.port, "the light at %s does not follow that from %s", p.far.port, e.near(p))
}
