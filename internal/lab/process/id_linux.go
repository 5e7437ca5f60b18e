package process

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// ID names one process for ever. A pid alone may be used again.
type ID struct {
	PID int
	// Start is when it started, in clock ticks since boot.
	Start uint64
}

type stat struct {
	ID
	parent int
	ended  bool
}

func readStat(pid int) (s stat, err error) {
	data, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return s, err
	}
	// The fields of proc(5) from the third on, after a name that may hold anything.
	const state, parent, threads, start = 0, 1, 17, 19
	fields := strings.Fields(string(data[bytes.LastIndexByte(data, ')')+1:]))
	if len(fields) <= start {
		return s, fmt.Errorf("process %d has a short stat file", pid)
	}
	s.PID, s.ended = pid, fields[state] == "X" || fields[state] == "Z" && fields[threads] == "1"
	s.parent, _ = strconv.Atoi(fields[parent])
	s.Start, err = strconv.ParseUint(fields[start], 10, 64)
	return s, err
}

// Identify returns the ID of the process that has a pid now.
func Identify(pid int) (ID, error) {
	s, err := readStat(pid)
	return s.ID, err
}

// Alive reports whether the process has yet to end.
func (id ID) Alive() bool {
	s, err := readStat(id.PID)
	return err == nil && s.ID == id && !s.ended
}

// Signal signals the process, if it is still there.
func (id ID) Signal(sig syscall.Signal) {
	// The handle is taken before the check, so it cannot be a later process's.
	if p, err := os.FindProcess(id.PID); err == nil {
		if id.Alive() {
			_ = p.Signal(sig)
		}
		_ = p.Release()
	}
}

// All lists the machine's processes.
func All() (pids []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			pids = append(pids, pid)
		}
	}
	return pids
}

// Namespaces names the network namespaces that a process is in or has open.
func Namespaces(pid int) (names []string) {
	links, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
	for _, link := range append(links, fmt.Sprintf("/proc/%d/ns/net", pid)) {
		if name, err := os.Readlink(link); err == nil && strings.HasPrefix(name, "net:[") {
			names = append(names, name)
		}
	}
	return names
}

// Family returns those of the processes that are alive, and all their descendants.
func Family(roots ...ID) []ID {
	children := map[int][]ID{}
	for _, pid := range All() {
		if s, err := readStat(pid); err == nil && !s.ended {
			children[s.parent] = append(children[s.parent], s.ID)
		}
	}
	var family []ID
	seen := map[ID]bool{}
	for queue := living(roots); len(queue) > 0; queue = queue[1:] {
		if id := queue[0]; !seen[id] {
			seen[id], family, queue = true, append(family, id), append(queue, children[id.PID]...)
		}
	}
	return family
}

func living(ids []ID) []ID {
	return slices.DeleteFunc(slices.Clone(ids), func(id ID) bool { return !id.Alive() })
}

// Await waits for processes to end, and reports whether they did in time.
func Await(limit time.Duration, ids ...ID) bool {
	poll := time.NewTicker(2 * time.Millisecond)
	defer poll.Stop()
	for end := time.Now().Add(limit); len(ids) > 0; {
		switch {
		case !ids[0].Alive():
			ids = ids[1:]
		case time.Now().After(end):
			return false
		default:
			<-poll.C
		}
	}
	return true
}

// End asks processes to stop, and kills those that have not after the grace.
func End(grace time.Duration, ids ...ID) error {
	const killLimit = 10 * time.Second
	for _, id := range ids {
		id.Signal(syscall.SIGTERM)
		id.Signal(syscall.SIGCONT)
	}
	if Await(grace, ids...) {
		return nil
	}
	for _, id := range ids {
		id.Signal(syscall.SIGKILL)
	}
	Await(killLimit, ids...)
	var stuck []error
	for _, id := range living(ids) {
		stuck = append(stuck, fmt.Errorf("process %d does not end", id.PID))
	}
	return errors.Join(stuck...)
}
