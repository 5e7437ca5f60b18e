package limits

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
)

// MaxNodes is what is left of a Linux bridge's 1023 ports after the PCE and the NMS.
const MaxNodes = 1021

// What a lab is taken to need.
const (
	threadsPerDaemon = 12
	// A control interface has one neighbour, and a group each for LMP and OSPF.
	neighboursPerInterface = 3
	megabytesPerDaemon     = 8
	spareFiles             = 64
)

// Machine is where limits are read from.
type Machine struct {
	// Proc is the /proc file system.
	Proc fs.FS
	// Files and Threads are this user's limits.
	Files, Threads uint64
}

// Here returns this machine.
func Here() Machine {
	m := Machine{Proc: os.DirFS("/proc"), Files: unix.RLIM_INFINITY, Threads: unix.RLIM_INFINITY}
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NOFILE, &limit) == nil {
		m.Files = limit.Max // a Go program raises its own limit to this
	}
	if os.Getuid() != 0 && unix.Getrlimit(unix.RLIMIT_NPROC, &limit) == nil {
		m.Threads = limit.Cur
	}
	return m
}

// Check returns a line for each limit that is too low, with the command that
// raises it. One that cannot be read is taken to be high enough.
func (m Machine) Check(p *plan.Plan) error {
	if len(p.Nodes) > MaxNodes {
		return fmt.Errorf("the lab has %d nodes, and the kernel's bridge has ports for %d", len(p.Nodes), MaxNodes)
	}
	daemons := uint64(len(p.Nodes) + len(p.Outside) + 2)
	spaces, threads := daemons+uint64(len(p.Hosts))+1, daemons*threadsPerDaemon
	var neighbours uint64
	for _, w := range p.Wires {
		if w.Kind == plan.Control || w.Kind == plan.Fibre && p.Lab.Control == labfile.InFibre {
			neighbours += 2 * neighboursPerInterface
		}
	}
	var faults []error
	tooLow := func(limit string, have, need uint64, what, fix string) {
		if have < need {
			faults = append(faults, fmt.Errorf("%s is %d, and this lab needs %d %s: %s", limit, have, need, what, fix))
		}
	}
	for _, s := range []struct {
		name, what string
		need       uint64
	}{
		{"user.max_net_namespaces", "network namespaces", spaces},
		{"net.ipv4.neigh.default.gc_thresh3", "neighbour entries", neighbours},
		{"kernel.pid_max", "threads", threads},
		{"kernel.threads-max", "threads", threads},
	} {
		if have, ok := m.number("sys/"+strings.ReplaceAll(s.name, ".", "/"), "%d"); ok {
			tooLow(s.name, have, s.need, s.what, fmt.Sprintf("run \"sudo sysctl -w %s=%d\"", s.name, 2*s.need))
		}
	}
	// The supervisor has a file for each namespace, daemon and captured wire.
	files := spaces + daemons + uint64(len(p.Wires)) + spareFiles
	tooLow("ulimit -n", m.Files, files, "open files", fmt.Sprintf("run \"sudo prlimit --pid $$ --nofile=%d\"", 2*files))
	tooLow("ulimit -u", m.Threads, threads, "threads", fmt.Sprintf("run \"sudo prlimit --pid $$ --nproc=%d\"", 2*threads))
	if kilobytes, ok := m.number("meminfo", "MemAvailable: %d"); ok {
		tooLow("the available memory", kilobytes>>10, daemons*megabytesPerDaemon, "MB", "free some, or use fewer nodes")
	}
	return errors.Join(faults...)
}

// number reads the first line of a file that has the format.
func (m Machine) number(path, format string) (n uint64, ok bool) {
	f, err := m.Proc.Open(path)
	if err != nil {
		return 0, false
	}
	defer f.Close()
	for lines := bufio.NewScanner(f); lines.Scan(); {
		if _, err := fmt.Sscanf(lines.Text(), format, &n); err == nil {
			return n, true
		}
	}
	return 0, false
}
