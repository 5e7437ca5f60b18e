package capture

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"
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

	writer    *pcapgo.NgWriter
	announced int
	held      []frame
	buffer    []byte
	counts    Counts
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
	r.buffer = make([]byte, snapLength)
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
	r.counts.Wires = r.announced
	return r.counts, err
}

// round writes the frames up to a time, and reports whether some are yet to be read.
func (r *Recorder) round(w io.Writer, until time.Time) (behind bool, err error) {
	r.mu.Lock()
	taps := r.taps
	r.mu.Unlock()
	if err := r.announce(w, taps); err != nil {
		return false, err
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
	return behind, r.write(until)
}

func (r *Recorder) announce(w io.Writer, taps []tap) (err error) {
	if len(taps) == 0 {
		return errors.New("there is no interface to record")
	}
	for ; r.announced < len(taps) && err == nil; r.announced++ {
		t := taps[r.announced]
		described := pcapgo.NgInterface{Name: t.Name, LinkType: layers.LinkTypeEthernet}
		if r.writer == nil {
			r.writer, err = pcapgo.NewNgWriterInterface(w, described, pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "Lightloom"}})
		} else {
			_, err = r.writer.AddInterface(described)
		}
	}
	return err
}

func (r *Recorder) write(until time.Time) error {
	slices.SortStableFunc(r.held, func(a, b frame) int { return a.at.Compare(b.at) })
	due := 0
	for ; due < len(r.held) && !r.held[due].at.After(until); due++ {
		f := r.held[due]
		if err := r.writer.WritePacket(gopacket.CaptureInfo{Timestamp: f.at, CaptureLength: len(f.data), Length: f.length, InterfaceIndex: f.tap}, f.data); err != nil {
			return err
		}
		r.counts.Frames++
	}
	r.held = slices.Delete(r.held, 0, due)
	return r.writer.Flush()
}
