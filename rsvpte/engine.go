// Package rsvpte signals lightpaths with RSVP-TE.
package rsvpte

import (
	"errors"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Engine is one node's RSVP-TE.
type Engine struct{ cfg Config }

// Output is what the inputs since the last Flush have caused. It is the caller's to keep.
type Output struct {
	Operations []Operation
	Datagrams  []gmpls.Datagram
	Events     []Event
}

// OperationID names an operation in Done.
type OperationID uint64

// Action is what an operation does.
type Action string

// Actions.
const (
	Connect    Action = "connect"
	Disconnect Action = "disconnect"
)

// Operation is work for the device.
type Operation struct {
	ID            OperationID
	Action        Action
	Key           Key
	CrossConnects []gmpls.CrossConnect
}

// Request asks for an LSP from this node.
type Request struct {
	Name                    string
	Route                   gmpls.Route
	IngressPort, EgressPort gmpls.InterfaceID
	Unidirectional          bool
}

// Role is a node's place on an LSP.
type Role string

// Roles.
const (
	Head    Role = "head"
	Transit Role = "transit"
	Tail    Role = "tail"
)

// State is how far an LSP has come at a node.
type State string

// States.
const (
	StateWaiting   State = "waiting"
	StateSettingUp State = "setting-up"
	StateUp        State = "up"
	StateRemoving  State = "removing"
)

// Side is where an LSP enters or leaves a node.
type Side struct {
	Link      gmpls.InterfaceID `json:"link,omitempty"`
	Port      gmpls.InterfaceID `json:"port"`
	Neighbour gmpls.RouterID    `json:"neighbour,omitempty"`
	Slot      gmpls.Slot        `json:"slot,omitzero"`
	Label     gmpls.Label       `json:"-"`
}

// RecordedHop is one link of a recorded route.
type RecordedHop struct {
	Link    gmpls.LinkID  `json:"link"`
	Channel gmpls.Channel `json:"channel"`
}

// Status is an LSP as one node sees it.
type Status struct {
	Key           Key                  `json:"key"`
	LSP           wire.LSPID           `json:"lsp_id"`
	Name          string               `json:"name"`
	Role          Role                 `json:"role"`
	State         State                `json:"state"`
	Bidirectional bool                 `json:"bidirectional"`
	Channel       gmpls.Channel        `json:"channel"`
	In            Side                 `json:"in"`
	Out           Side                 `json:"out"`
	Route         []RecordedHop        `json:"route"`
	CrossConnects []gmpls.CrossConnect `json:"cross_connects"`
	Faults        []Failure            `json:"faults,omitempty"`
}

// Counters count messages.
type Counters struct {
	Malformed uint64 `json:"malformed"`
	Dropped   uint64 `json:"dropped"`
}

// New returns an engine.
func New(cfg Config) (*Engine, error) {
	cfg, err := cfg.withDefaults()
	return &Engine{cfg}, err
}

// Setup starts an LSP. After an error (a Failure, unless the request itself is wrong) nothing is reserved and no event follows.
func (e *Engine) Setup(now time.Time, r Request) (Key, error) { return Key{}, errors.ErrUnsupported }

// Teardown removes an LSP that starts here, and reports whether there is one.
func (e *Engine) Teardown(now time.Time, key Key) bool { return false }

// Receive takes a datagram.
func (e *Engine) Receive(now time.Time, d gmpls.Datagram) {}

// Done takes the result of an operation.
func (e *Engine) Done(now time.Time, id OperationID, err error) {}

// PortFailed says that a fibre port is dark.
func (e *Engine) PortFailed(now time.Time, port gmpls.InterfaceID) {}

// PortRestored says that a fibre port has light again.
func (e *Engine) PortRestored(now time.Time, port gmpls.InterfaceID) {}

// Resync refreshes at once the LSPs towards a neighbour that may have restarted.
func (e *Engine) Resync(now time.Time, neighbour gmpls.RouterID) {}

// Impairment returns why an LSP that starts here carries no light, if it does not.
func (e *Engine) Impairment(key Key) (Failure, bool) { return Failure{}, false }

// Tick runs what is due.
func (e *Engine) Tick(now time.Time) {}

// Flush hands over the output.
func (e *Engine) Flush(now time.Time) Output { return Output{} }

// Deadline returns when Tick is next due.
func (e *Engine) Deadline() time.Time { return time.Time{} }

// Counters returns the counters.
func (e *Engine) Counters() Counters { return Counters{} }

// LSPs returns every LSP at this node.
func (e *Engine) LSPs() []Status { return nil }

// LSP returns the LSP that starts here under a key.
func (e *Engine) LSP(key Key) (Status, bool) { return Status{}, false }
