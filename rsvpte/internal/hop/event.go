package hop

import (
	"time"

	"github.com/lightloom/lightloom/gmpls"
)

// Event is Lost, Gone, Back or Restarted. A neighbour that has never sent a
// Hello causes none.
type Event interface{ event() }

type (
	// Lost says that a neighbour's Hellos have stopped.
	Lost struct{ Neighbour gmpls.RouterID }
	// Gone follows Lost when the neighbour's restart time has run out: at once,
	// if it advertised none.
	Gone struct{ Neighbour gmpls.RouterID }
	// Back follows Lost or Gone when only the control channel had failed.
	Back struct{ Neighbour gmpls.RouterID }
	// Restarted says that a neighbour is a new instance, with or without Lost before.
	Restarted struct {
		Neighbour gmpls.RouterID
		// RecoveryTime is zero if it has kept no cross-connect.
		RecoveryTime      time.Duration
		WantsRecoveryPath bool
	}
)

func (Lost) event()      {}
func (Gone) event()      {}
func (Back) event()      {}
func (Restarted) event() {}

func (l *Layer) emit(e Event) { l.out.Events = append(l.out.Events, e) }
