package lab

import (
	"time"

	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/lab/process"
	"github.com/lightloom/lightloom/internal/lab/supervisor"
)

func (l *Lab) journal() process.Journal { return process.Journal(l.Path(control.JournalFile)) }

// Alive reports whether the lab's supervisor is running.
func (l *Lab) Alive() bool {
	started, _ := l.journal().Read()
	return len(started) > 0 && started[0].Alive()
}

// Down ends all that the lab started and removes its folder, whatever state it
// is in. The namespaces and wires go with their last process.
func (l *Lab) Down() error {
	started, err := l.journal().Read()
	if err != nil {
		return err
	}
	if len(started) > 0 {
		// The first is the supervisor, which does the rest if it can.
		family := process.Family(started...)
		if err := process.End(6*supervisor.Grace, started[0]); err != nil {
			return err
		}
		since, _ := l.journal().Read()
		if err := process.End(time.Second, process.Family(append(family, since...)...)...); err != nil {
			return err
		}
		if len(since) == 0 { // the folder went with it, and any that is there now is a new lab's
			return nil
		}
	}
	return l.Remove()
}
