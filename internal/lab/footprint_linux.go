package lab

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/lightloom/lightloom/internal/lab/process"
)

// Footprint is what a lab has on the machine.
type Footprint struct {
	dir       string
	processes []process.ID
	// namespaces are as /proc names them, such as "net:[4026532001]".
	namespaces map[string]bool
	// holders are all processes that are in those or have them open, the lab's
	// own or not. A later one may have a new namespace with an old number.
	holders map[process.ID]bool
}

// Footprint notes what the lab has now, to be looked for after Down.
func (l *Lab) Footprint() (Footprint, error) {
	started, err := l.journal().Read()
	if err != nil {
		return Footprint{}, err
	}
	f := Footprint{dir: l.Dir, processes: process.Family(started...), namespaces: map[string]bool{}, holders: map[process.ID]bool{}}
	own, _ := os.Readlink("/proc/thread-self/ns/net")
	for _, id := range f.processes {
		for _, name := range process.Namespaces(id.PID) {
			if name != own {
				f.namespaces[name] = true
			}
		}
	}
	for _, pid := range process.All() {
		if id, err := process.Identify(pid); err == nil && slices.ContainsFunc(process.Namespaces(pid), f.has) {
			f.holders[id] = true
		}
	}
	return f, nil
}

// Size returns the numbers of processes and network namespaces.
func (f Footprint) Size() (processes, namespaces int) { return len(f.processes), len(f.namespaces) }

// Left returns an error that names all of the footprint that is still there.
func (f Footprint) Left() error {
	var left []error
	for _, id := range f.processes {
		if id.Alive() {
			left = append(left, fmt.Errorf("process %d is still running", id.PID))
		}
	}
	for id := range f.holders {
		if id.Alive() && slices.ContainsFunc(process.Namespaces(id.PID), f.has) {
			left = append(left, fmt.Errorf("process %d still holds one of the lab's namespaces", id.PID))
		}
	}
	if _, err := os.Stat(f.dir); !errors.Is(err, fs.ErrNotExist) {
		left = append(left, fmt.Errorf("%s is still there", f.dir))
	}
	return errors.Join(left...)
}

func (f Footprint) has(namespace string) bool { return f.namespaces[namespace] }
