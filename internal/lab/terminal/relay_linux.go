package terminal

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// Interactive reports whether all three standard files are the terminal, and
// this process is in its foreground.
func Interactive() bool {
	foreground, err := unix.IoctlGetInt(unix.Stdin, unix.TIOCGPGRP)
	return err == nil && foreground == unix.Getpgrp() && term.IsTerminal(unix.Stdout) && term.IsTerminal(unix.Stderr)
}

// Relay copies between the user's terminal and a new one.
type Relay struct {
	// Inner is the new terminal, for the program.
	Inner *os.File

	outer   *os.File
	before  *term.State
	resized chan os.Signal
	drained chan struct{}
}

// Open starts relaying, with the user's terminal in raw mode.
func Open() (*Relay, error) {
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, fmt.Errorf("open a pseudo-terminal: %w", err)
	}
	r := &Relay{outer: os.NewFile(uintptr(fd), "ptmx"), resized: make(chan os.Signal, 1), drained: make(chan struct{})}
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	if err = errors.Join(err, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0)); err == nil {
		var inner int // by number, since os.OpenFile would make it non-blocking
		inner, err = unix.Open(fmt.Sprint("/dev/pts/", number), unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
		r.Inner = os.NewFile(uintptr(inner), "pts")
	}
	if err == nil {
		r.before, err = term.MakeRaw(unix.Stdin)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("set up a pseudo-terminal: %w", err), r.outer.Close())
	}
	resize := func() {
		if size, err := unix.IoctlGetWinsize(unix.Stdin, unix.TIOCGWINSZ); err == nil {
			_ = unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, size)
		}
	}
	signal.Notify(r.resized, unix.SIGWINCH)
	resize()
	go func() {
		for range r.resized {
			resize()
		}
	}()
	go func() { _, _ = io.Copy(r.outer, os.Stdin) }()
	go func() {
		defer close(r.drained)
		_, _ = io.Copy(os.Stdout, r.outer)
	}()
	return r, nil
}

// Close shows what the program wrote last, and gives the user's terminal back.
func (r *Relay) Close() {
	signal.Stop(r.resized)
	close(r.resized)
	_ = r.Inner.Close()
	// Something that the program left behind may keep the inner end open.
	_ = r.outer.SetReadDeadline(time.Now().Add(200 * time.Millisecond))
	<-r.drained
	_ = r.outer.Close()
	_ = term.Restore(unix.Stdin, r.before)
}
