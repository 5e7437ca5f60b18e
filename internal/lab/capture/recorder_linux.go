package capture

import (
	"context"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// period is how often the sockets are emptied.
	period = 10 * time.Millisecond
	// holdBack is how long a frame waits for earlier ones from other sockets.
	holdBack = 100 * time.Millisecond
	// burst is the most bytes taken from one socket in a round.
	burst = 4 << 20
)

// Recorder merges interfaces into one stream, in the order of the kernel's timestamps.
type Recorder struct {
	mu     sync.Mutex
	taps   []tap
	closed bool

	out    []byte // blocks that are yet to be written
	held   []frame
	buffer []byte
	counts Counts
}

// Counts is what a recording has seen.
type Counts struct {
	Wires           int
	Frames, Dropped uint64
}

// Add starts listening on an interface of the calling thread's namespace. It may
// be called during Run.
func (r *Recorder) Add(s Source) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return nil
	}
	t, err := openTap(s)
	if err == nil {
		r.taps = append(r.taps, t)
	}
	return err
}

// Close stops listening. Run does so by itself.
func (r *Recorder) Close() {
	r.mu.Lock()
	taps := r.taps
	r.taps, r.closed = nil, true
	r.mu.Unlock()
	// Closing a packet socket waits for the kernel's readers, so all wait together.
	var closing sync.WaitGroup
	var dropped atomic.Uint64
	for _, t := range taps {
		closing.Go(func() { dropped.Add(t.close()) })
	}
	closing.Wait()
	r.counts.Dropped += dropped.Load()
}

// Run writes pcapng until the context ends or the writer fails. What it has
// written is whole after every round, so a reader can follow it live.
func (r *Recorder) Run(ctx context.Context, w io.Writer) (Counts, error) {
	r.buffer, r.out = make([]byte, snapLength), appendSection(nil)
	tick := time.NewTicker(period)
	defer tick.Stop()
	var err error
	for err == nil && ctx.Err() == nil {
		var behind bool
		if behind, err = r.round(w, time.Now().Add(-holdBack)); !behind {
			select {
			case <-tick.C:
			case <-ctx.Done():
			}
		}
	}
	for end, behind := time.Now(), true; err == nil && behind; {
		behind, err = r.round(w, end)
	}
	r.Close()
	return r.counts, err
}

// round writes the frames up to a time, and reports whether some are yet to be read.
func (r *Recorder) round(w io.Writer, until time.Time) (behind bool, err error) {
	r.mu.Lock()
	taps := r.taps
	r.mu.Unlock()
	for ; r.counts.Wires < len(taps); r.counts.Wires++ {
		r.out = appendInterface(r.out, taps[r.counts.Wires].Name)
	}
	polled := make([]unix.PollFd, len(taps))
	for i, t := range taps {
		polled[i] = unix.PollFd{Fd: int32(t.fd), Events: unix.POLLIN}
	}
	if _, err := unix.Poll(polled, 0); err != nil {
		return true, nil //nolint:nilerr // interrupted, and the next round tries again
	}
	for i, t := range taps {
		for taken := 0; polled[i].Revents != 0; {
			f, ok := t.read(r.buffer)
			if !ok {
				break
			}
			f.tap = i
			r.held = append(r.held, f)
			if taken += len(f.data); taken >= burst {
				if f.at.Before(until) {
					until, behind = f.at, true
				}
				break
			}
		}
	}
	return behind, r.write(w, until)
}

func (r *Recorder) write(w io.Writer, until time.Time) (err error) {
	slices.SortStableFunc(r.held, func(a, b frame) int { return a.at.Compare(b.at) })
	due := 0
	for ; due < len(r.held) && !r.held[due].at.After(until); due++ {
		r.out = appendFrame(r.out, r.held[due])
	}
	r.held, r.counts.Frames = slices.Delete(r.held, 0, due), r.counts.Frames+uint64(due)
	if len(r.out) > 0 {
		_, err = w.Write(r.out)
		r.out = r.out[:0]
	}
	return err
}
