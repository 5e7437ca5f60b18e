package rsvpte

import (
	"fmt"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Event is news of an LSP that starts at this node: Up, Failed, Down, Impaired,
// Restored, Confirmed, Deselected, Recorded or Removed. The last event of every Setup
// that succeeds is Removed. Or it is news of the UNI: ConnectionChanged or ConnectionEnded.
type Event interface {
	fmt.Stringer
	event()
}

// Up says that every cross-connect of the LSP is confirmed, so traffic flows.
type Up struct {
	Key  Key
	Name string
	// Route is the recorded route, with a label for each hop.
	Route gmpls.Route
	// EgressPort is zero if the tail end did not record it.
	IngressPort, EgressPort gmpls.InterfaceID
	// Took is the time from the first Path to the head end's confirmed cross-connect.
	Took time.Duration
	Leg  Leg
	LSP  wire.LSPID
}

// Failed says that a set-up has been given up, and is being rolled back.
type Failed struct {
	Key     Key
	Name    string
	Failure Failure
	Leg     Leg
}

// Down says that an LSP that was up has lost its state, and is being removed.
type Down struct {
	Key     Key
	Name    string
	Failure Failure
	Leg     Leg
}

// Impaired says that a fibre of an established LSP is dark. The LSP keeps its
// state and its channels.
type Impaired struct {
	Key     Key
	Name    string
	Failure Failure
	Leg     Leg
}

// Restored says that no fibre of an impaired LSP is dark any more.
type Restored struct {
	Key  Key
	Name string
	Leg  Leg
}

// Confirmed says that every node has acted on a Modify.
type Confirmed struct {
	Key  Key
	Name string
	Leg  Leg
}

// Deselected says that an end of a 1+1 pair has left the LSP for lack of light.
type Deselected struct {
	Key  Key
	Name string
	Leg  Leg
}

// Recorded says that the recorded route of an LSP that is up has changed. A router
// that restarts with no cross-connects picks its labels afresh, for one. It comes
// only with Config.ReportRecords.
type Recorded struct {
	Key   Key
	Name  string
	Route gmpls.Route
	Leg   Leg
}

// Removed says that the LSP's local cross-connects are confirmed gone, and its
// local resources are free.
type Removed struct {
	Key  Key
	Name string
	Leg  Leg
}

func (Up) event()         {}
func (Failed) event()     {}
func (Down) event()       {}
func (Impaired) event()   {}
func (Restored) event()   {}
func (Confirmed) event()  {}
func (Deselected) event() {}
func (Recorded) event()   {}
func (Removed) event()    {}

func (e Up) String() string {
	return fmt.Sprintf("LSP %q (%s) is up over %v after %s", e.Name, e.Key, e.Route.Routers(), e.Took)
}

func (e Failed) String() string {
	return fmt.Sprintf("LSP %q (%s) failed: %s", e.Name, e.Key, e.Failure)
}

func (e Down) String() string {
	return fmt.Sprintf("LSP %q (%s) is down: %s", e.Name, e.Key, e.Failure)
}

func (e Impaired) String() string {
	return fmt.Sprintf("LSP %q (%s) is impaired: %s", e.Name, e.Key, e.Failure)
}

func (e Restored) String() string { return fmt.Sprintf("LSP %q (%s) has light again", e.Name, e.Key) }
func (e Removed) String() string  { return fmt.Sprintf("LSP %q (%s) is removed", e.Name, e.Key) }

func (e Confirmed) String() string {
	return fmt.Sprintf("LSP %q (%s) has its new part at every node", e.Name, e.Key)
}

func (e Recorded) String() string {
	return fmt.Sprintf("LSP %q (%s) has a new recorded route, over %v", e.Name, e.Key, e.Route.Routers())
}

func (e Deselected) String() string {
	return fmt.Sprintf("LSP %q (%s) has lost a selector", e.Name, e.Key)
}
