package lmp

import (
	"slices"
	"strings"
	"testing"
)

// checkTable tries every event in every state. An arrow is "from events to", as
// the RFC's figure draws it; where there is none, nothing may happen.
func checkTable[S, E ~string](t *testing.T, m machine[S, E], states, events string, arrows ...string) {
	t.Helper()
	cells := 0
	for _, row := range m {
		cells += len(row)
	}
	for from := range strings.FieldsSeq(states) {
		for event := range strings.FieldsSeq(events) {
			want, drawn := from, false
			for _, arrow := range arrows {
				if f := strings.Fields(arrow); f[0] == from && slices.Contains(strings.Split(f[1], ","), event) {
					want, drawn = f[2], true
					cells--
				}
			}
			got := S(from)
			if allowed := m.fire(&got, E(event)); allowed != drawn || got != S(want) {
				t.Errorf("event %s in %s leads to %s (allowed: %t), want %s (%t)", event, from, got, allowed, want, drawn)
			}
		}
	}
	if cells != 0 {
		t.Errorf("the table has %d cells more than the figure", cells)
	}
}

func TestControlChannelTableIsFigure3(t *testing.T) {
	checkTable(t, controlChannelFSM, "Down ConfSnd ConfRcv Active Up GoingDown", "1a 1b 2 3 4 5 6 7 8a 8b 9 10 11 12a 12b 13 14 15 16 17",
		"Down 1a ConfSnd", "Down 1b ConfRcv",
		"ConfSnd 2,9 Down", "ConfSnd 4,7,14,15 ConfSnd", "ConfSnd 3,8a Active", "ConfSnd 8b ConfRcv",
		"ConfRcv 2,9 Down", "ConfRcv 6,14 ConfRcv", "ConfRcv 5 Active",
		"Active 2,10 Down", "Active 9 GoingDown", "Active 5,13,16 Active", "Active 6,12b ConfRcv", "Active 12a,14 ConfSnd", "Active 11 Up",
		"Up 2,10 Down", "Up 9 GoingDown", "Up 11,13,16 Up", "Up 5 Active", "Up 6,12b ConfRcv", "Up 12a,14 ConfSnd",
		"GoingDown 10,17 Down",
		// From the text under the figure.
		"Down 2 Down", "GoingDown 2 Down",
		"ConfSnd 12a ConfSnd", "ConfSnd 12b ConfRcv", "ConfRcv 12a ConfSnd", "ConfRcv 12b ConfRcv")
}

func TestTELinkTableIsFigure4(t *testing.T) {
	checkTable(t, teLinkFSM, "Down Init Up Degraded", "1 2 3 4 5 6 7 8 9",
		"Down 3,7,8 Down", "Down 1 Init",
		"Init 9 Down", "Init 3,5,6,7,8 Init", "Init 2,4 Up",
		"Up 9 Down", "Up 8 Degraded", "Up 2,3,4,5,6 Up",
		"Degraded 7 Up", "Degraded 9 Down")
}

func TestDataLinkTablesAreFigures5And6(t *testing.T) {
	const states, events = "Down Test PasvTest Up/Free Up/Alloc", "1 2 3 4 5a 5b 6 7 8 9 10 11 12 13 14"
	checkTable(t, activeDataLinkFSM, states, events,
		"Down 3 Test", "Down 5b Up/Free", "Test 7 Down", "Test 11 Test", "Test 5a Up/Free",
		"Up/Free 3 Test", "Up/Free 12,14 Down", "Up/Free 9 Up/Alloc", "Up/Alloc 10 Up/Free", "Up/Alloc 13 Down")
	checkTable(t, passiveDataLinkFSM, states, events,
		"Down 4 PasvTest", "Down 5b Up/Free", "PasvTest 8 Down", "PasvTest 6 Up/Free",
		"Up/Free 4 PasvTest", "Up/Free 12,14 Down", "Up/Free 9 Up/Alloc", "Up/Alloc 10 Up/Free", "Up/Alloc 13 Down")
}
