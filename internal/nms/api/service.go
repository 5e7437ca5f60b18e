package api

import (
	"fmt"

	"github.com/lightloom/lightloom/internal/nodeapi"
)

// Switching is what a lightpath takes of each link.
type Switching string

// Kinds of switching.
const (
	Lambda     Switching = "lambda"
	WholeFibre Switching = "fibre"
)

// Service is what a lightpath gets besides its route and its kind of protection.
type Service struct {
	Revert          bool           `json:"revert,omitempty" doc:"Go back to the working route once it is whole; a shared backup always does"`
	WaitToRestoreMs nodeapi.Millis `json:"wait_to_restore_ms,omitempty" doc:"How long the working route must have been whole; 5 s by default"`
	HoldOffMs       nodeapi.Millis `json:"hold_off_ms,omitempty" doc:"How long a fault must last before anything is done about it"`
	SetupPriority   *uint8         `json:"setup_priority,omitempty" maximum:"7" doc:"From 0, the highest, to 7, the default"`
	HoldingPriority *uint8         `json:"holding_priority,omitempty" maximum:"7" doc:"By default the set-up priority, and never lower"`
	Switching       Switching      `json:"switching,omitempty" enum:"lambda,fibre"`
}

// With returns the service as a head end takes it, or what is wrong with it.
func (s Service) With(p nodeapi.Protection) (nodeapi.Service, error) {
	whole := nodeapi.Service{
		Protect: p, Revert: s.Revert, WaitToRestoreMs: s.WaitToRestoreMs, HoldOffMs: s.HoldOffMs,
		SetupPriority: s.SetupPriority, HoldingPriority: s.HoldingPriority, Fibre: s.Switching == WholeFibre,
	}
	if s.Switching != "" && s.Switching != Lambda && s.Switching != WholeFibre {
		return whole, fmt.Errorf("switching is %q or %q, not %q", Lambda, WholeFibre, s.Switching)
	}
	return whole, whole.Validate()
}

// ServiceOf undoes With, and fills in the defaults.
func ServiceOf(s nodeapi.Service) (Service, nodeapi.Protection) {
	setup, holding := s.Priorities()
	shown := Service{Revert: s.Reverts(), WaitToRestoreMs: s.WaitToRestoreMs, HoldOffMs: s.HoldOffMs, SetupPriority: &setup, HoldingPriority: &holding, Switching: Lambda}
	if shown.Revert && shown.WaitToRestoreMs == 0 {
		shown.WaitToRestoreMs = nodeapi.DefaultWaitToRestore
	}
	if s.Fibre {
		shown.Switching = WholeFibre
	}
	if !s.Protect.Recovers() {
		return shown, nodeapi.Unprotected
	}
	return shown, s.Protect
}

// Leg is one of the routes that an LSP has at a time.
type Leg struct {
	Role     nodeapi.LegRole  `json:"role" enum:"working,protecting,replacing,returning"`
	State    nodeapi.LSPState `json:"state" enum:"setting-up,up,down,tearing-down,unknown"`
	Reason   string           `json:"reason,omitempty"`
	InUse    bool             `json:"in_use" doc:"It carries the traffic"`
	Reserved bool             `json:"reserved" doc:"A shared backup that holds channels, and has no cross-connects"`
	Lightpath
}

// SwitchRequest says which route of a protected lightpath to use.
type SwitchRequest struct {
	Command nodeapi.Command `json:"command" enum:"protecting,working,lockout,clear"`
}
