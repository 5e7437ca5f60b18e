package process

import (
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
)

// Parent starts and reaps all children of this process, the orphans that it
// adopts among them. A program that has one cannot use os/exec.
type Parent struct {
	journal Journal
	self    ID
	lasting chan func()

	mu       sync.Mutex
	children map[int]*Child
	noted    map[ID]bool
}

// Child is a process that a Parent started.
type Child struct {
	ID
	// Done is closed when it has ended, and Status is valid from then on.
	Done   chan struct{}
	Status syscall.WaitStatus
}

// NewParent makes this process the one that adopts its orphaned descendants.
func NewParent(journal Journal) (*Parent, error) {
	if err := unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0); err != nil {
		return nil, fmt.Errorf("become a subreaper: %w", err)
	}
	self, err := Identify(os.Getpid())
	if err != nil {
		return nil, err
	}
	p := &Parent{journal: journal, self: self, lasting: make(chan func()), children: map[int]*Child{}, noted: map[ID]bool{}}
	ended := make(chan os.Signal, 1)
	signal.Notify(ended, syscall.SIGCHLD)
	go func() {
		for range ended {
			p.Reap()
		}
	}()
	go func() {
		runtime.LockOSThread()
		for f := range p.lasting {
			f()
		}
	}()
	return p, journal.Add(self)
}

// Reap collects the children that have ended, as happens by itself on SIGCHLD.
func (p *Parent) Reap() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for {
		var status syscall.WaitStatus
		pid, _ := syscall.Wait4(-1, &status, syscall.WNOHANG, nil)
		if pid <= 0 {
			return
		}
		if c := p.children[pid]; c != nil {
			c.Status = status
			close(c.Done)
			delete(p.children, pid)
		}
	}
}

// Lasting runs f on a thread that lives as long as the process. A child's
// Pdeathsig fires when the thread that started it ends.
func (p *Parent) Lasting(f func() error) error {
	done := make(chan error)
	p.lasting <- func() { done <- f() }
	return <-done
}

// Start starts a program in the namespaces of the calling thread.
func (p *Parent) Start(path string, args []string, attr *os.ProcAttr) (*Child, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	started, err := os.StartProcess(path, args, attr)
	if err != nil {
		return nil, err
	}
	defer func() { _ = started.Release() }()
	c := &Child{Done: make(chan struct{})}
	if c.ID, err = Identify(started.Pid); err == nil {
		err = p.journal.Add(c.ID)
	}
	if err != nil {
		_ = started.Kill()
		return nil, err
	}
	p.children[c.PID], p.noted[c.ID] = c, true
	return c, nil
}

// Descendants returns all processes below this one.
func (p *Parent) Descendants() []ID { return Family(p.self)[1:] }

// NoteDescendants adds to the journal what the children have started.
func (p *Parent) NoteDescendants() error {
	var fresh []ID
	descendants := p.Descendants()
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, id := range descendants {
		if !p.noted[id] {
			p.noted[id], fresh = true, append(fresh, id)
		}
	}
	return p.journal.Add(fresh...)
}

// Running reports whether the child has yet to end. A nil child is not running.
func (c *Child) Running() bool {
	if c == nil {
		return false
	}
	select {
	case <-c.Done:
		return false
	default:
		return true
	}
}

// ExitCode returns an ended child's exit code as a shell would give it.
func (c *Child) ExitCode() int {
	if c.Status.Signaled() {
		return 128 + int(c.Status.Signal())
	}
	return c.Status.ExitStatus()
}
