package lmp

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
)

// AlarmKind says what is wrong.
type AlarmKind string

// Kinds of alarm.
const (
	// SpanFault is a loss of light that has been localised to a span.
	SpanFault AlarmKind = "span-fault"
	// Miswired is a port whose two fibres lead to different places, or that
	// leads elsewhere than expected, or elsewhere than the rest of its bundle.
	Miswired AlarmKind = "miswired"
	// GridMismatch is a span whose ends differ in grid or switching type.
	GridMismatch AlarmKind = "grid-mismatch"
)

// Direction says which fibres of a span have failed, as seen from one end.
type Direction string

// Directions.
const (
	Receive  Direction = "receive"
	Transmit Direction = "transmit"
	Both     Direction = "both"
)

// Alarm is a standing fault of a span. Both ends of the span raise it.
type Alarm struct {
	Kind AlarmKind `json:"kind"`
	// Local and Remote are routers with their ports, not their TE links.
	Local  gmpls.LinkID `json:"local"`
	Remote gmpls.LinkID `json:"remote"`
	// Direction and Channels belong to a SpanFault. No channels means the whole fibre.
	Direction Direction        `json:"direction,omitempty"`
	Channels  gmpls.ChannelSet `json:"channels,omitzero"`
	Detail    string           `json:"detail"`
}

// Key is the same at both ends of a span, so that a manager that hears from
// either or both shows one alarm.
func (a Alarm) Key() string {
	low, high := a.Local, a.Remote
	if low.Compare(high) > 0 {
		low, high = high, low
	}
	return fmt.Sprintf("%s %s %s", a.Kind, low, high)
}

func (a Alarm) String() string {
	return fmt.Sprintf("%s between %s and %s: %s", a.Kind, a.Local, a.Remote, a.Detail)
}

// Alarms returns the alarms that stood at the last Flush, by port.
func (e *Engine) Alarms() []Alarm {
	alarms := []Alarm{}
	for _, p := range e.ports {
		alarms = append(alarms, p.alarms...)
	}
	return alarms
}

func (e *Engine) alarm(kind AlarmKind, p *port, far gmpls.LinkID, format string, args ...any) Alarm {
	return Alarm{Kind: kind, Local: e.near(p), Remote: far, Detail: fmt.Sprintf(format, args...)}
}

func (e *Engine) spanFault(p *port) Alarm {
	in, out, what := p.Dark, p.transmitFailed, "loss of light"
	var channels gmpls.ChannelSet
	if !in && !out {
		in, out, channels = !p.lostIn.IsEmpty(), !p.lostOut.IsEmpty(), p.lostIn.Union(p.lostOut)
		if in || out {
			what += " on channels " + channels.String()
		}
	}
	var a Alarm
	switch near, far := e.near(p), p.far.port; {
	case !p.far.known():
	case in && out:
		a = e.alarm(SpanFault, p, far, "%s in both directions", what)
		a.Direction, a.Channels = Both, channels
	case in:
		a = e.alarm(SpanFault, p, far, "%s from %s to %s", what, far, near)
		a.Direction, a.Channels = Receive, channels
	case out:
		a = e.alarm(SpanFault, p, far, "%s from %s to %s", what, near, far)
		a.Direction, a.Channels = Transmit, channels
	}
	return a
}

func (e *Engine) wiringFault(p *port) Alarm {
	if p.crossed() {
		return e.alarm(Miswired, p, p.reaches.port, "%s transmits to %s but receives from %s", e.near(p), p.reaches.port, p.hears)
	}
	return cmp.Or(p.objection, p.refusal, e.blinkFault(p))
}

// publishAlarms emits the difference between a port's alarms and those last published.
func (e *Engine) publishAlarms(p *port) {
	var now []Alarm
	for _, a := range [...]Alarm{e.spanFault(p), e.wiringFault(p)} {
		if a.Kind != "" {
			now = append(now, a)
		}
	}
	for _, old := range p.alarms {
		if !slices.ContainsFunc(now, func(a Alarm) bool { return a.Kind == old.Kind && a.Remote == old.Remote }) {
			e.emit(AlarmCleared{old})
		}
	}
	for _, a := range now {
		if !slices.Contains(p.alarms, a) {
			e.emit(AlarmRaised{a})
		}
	}
	p.alarms = now
}
