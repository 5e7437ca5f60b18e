// Package equipment makes a dataplane.Switch of a device that is elsewhere, is
// slow, may fail and may be shared. It owns what all such devices need: port
// numbers, care for other people's connections, transactions and their undoing,
// one lasting session, and loss of light. Talking to the device is left to a
// Session, of which packages netconf and program have one each.
package equipment

import (
	"context"
	"fmt"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
)

// Dial starts a session.
type Dial func(context.Context) (Session, error)

// Session is a conversation with a device, in the device's own port names. Its
// calls come one at a time, and each bounds its own wait for the device.
type Session interface {
	// Inventory returns what was found when the session began.
	Inventory() Inventory
	// Connections reads everybody's connections.
	Connections(context.Context) ([]Connection, error)
	// Dark reads the inputs that have no light.
	Dark(context.Context) ([]Input, error)
	// Change reads the connections and makes the edit that plan returns for them,
	// with other users kept out meanwhile if the device allows.
	Change(ctx context.Context, plan func([]Connection) Edit) error
	// Shut darkens an output, or lights it again.
	Shut(ctx context.Context, port string, shut bool) error
	// News has a value when the device has said that something has changed.
	News() <-chan struct{}
	// Ended is closed once the session is of no more use.
	Ended() <-chan struct{}
	Close() error
}

// Inventory is what a device is and has.
type Inventory struct {
	Model   string              `json:"model"`
	Vendor  string              `json:"vendor,omitempty"`
	Product string              `json:"product,omitempty"`
	Serial  string              `json:"serial,omitempty"`
	Lacks   []dataplane.Feature `json:"lacks"`
	Ports   []Terminal          `json:"ports"`
	// Protocol says, for people, how the device is spoken to.
	Protocol string `json:"protocol,omitempty"`
}

// Terminal is a port as the device has it.
type Terminal struct {
	Name string `json:"name"`
	// Kind is empty where the device does not say.
	Kind dataplane.Kind `json:"kind,omitempty"`
	// Notifies says that a change of light here comes as News, so that the port
	// need not be polled.
	Notifies bool   `json:"notifies,omitempty"`
	Detail   string `json:"detail,omitempty"`
}

// Connection carries light one way between two terminals: a slot of it or, with
// a zero Slot, all. One that only holds spectrum may lack either terminal.
type Connection struct {
	// Name is the device's. A connection that is yet to be made has none.
	Name string     `json:"name,omitempty"`
	From string     `json:"from"`
	To   string     `json:"to"`
	Slot gmpls.Slot `json:"slot,omitzero"`
	// Ours says that it bears the mark with which Change makes connections.
	Ours bool `json:"ours"`
}

func (c Connection) String() string {
	if c.Slot == (gmpls.Slot{}) {
		return fmt.Sprintf("%q to %q", c.From, c.To)
	}
	return fmt.Sprintf("%q to %q at %s", c.From, c.To, c.Slot.Centre)
}

// Input is what reaches a terminal: a slot of it or, with a zero Slot, all.
type Input struct {
	Port string     `json:"port"`
	Slot gmpls.Slot `json:"slot,omitzero"`
}

// Edit is one transaction: the removals, then the additions.
type Edit struct {
	Remove []Connection `json:"remove,omitempty"`
	Add    []Connection `json:"add,omitempty"`
}

// Empty reports whether the edit asks for nothing.
func (e Edit) Empty() bool { return len(e.Remove)+len(e.Add) == 0 }
