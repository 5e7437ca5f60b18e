package lmp

import (
	"fmt"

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
