package ospfte

import (
	"fmt"
	"slices"
)

// NeighbourState is a state of RFC 2328, section 10.1. Attempt is left out,
// with the NBMA networks that it belongs to.
type NeighbourState uint8

// Neighbour states, in order of progress.
const (
	NeighbourDown NeighbourState = iota
	NeighbourInit
	NeighbourTwoWay
	NeighbourExStart
	NeighbourExchange
	NeighbourLoading
	NeighbourFull
)

var neighbourStates = []string{"Down", "Init", "2-Way", "ExStart", "Exchange", "Loading", "Full"}

func (s NeighbourState) String() string { return stateName(neighbourStates, s) }

// MarshalText writes the RFC's name for the state.
func (s NeighbourState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads the RFC's name for a state.
func (s *NeighbourState) UnmarshalText(text []byte) error {
	return parseState(neighbourStates, text, s)
}

// InterfaceState is a state of RFC 2328, section 9.1, other than Loopback.
type InterfaceState uint8

// Interface states.
const (
	InterfaceDown InterfaceState = iota
	InterfaceWaiting
	InterfacePointToPoint
	InterfaceDROther
	InterfaceBackup
	InterfaceDR
)

var interfaceStates = []string{"Down", "Waiting", "Point-to-point", "DR Other", "Backup", "DR"}

func (s InterfaceState) String() string { return stateName(interfaceStates, s) }

// MarshalText writes the RFC's name for the state.
func (s InterfaceState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads the RFC's name for a state.
func (s *InterfaceState) UnmarshalText(text []byte) error {
	return parseState(interfaceStates, text, s)
}

func stateName[S ~uint8](names []string, s S) string {
	if int(s) < len(names) {
		return names[s]
	}
	return fmt.Sprintf("state %d", uint8(s))
}

func parseState[S ~uint8](names []string, text []byte, s *S) error {
	i := slices.Index(names, string(text))
	if i < 0 {
		return fmt.Errorf("%q is not one of the states %q", text, names)
	}
	*s = S(i)
	return nil
}
