// Package events is the NMS's event log: the latest events in memory, and in a
// file if it is given one. What counts as an event is left to its users.
package events

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/nms/api"
)

const (
	// Kept is how many events a log has at least, once there have been as many.
	// It never has more than twice that.
	Kept    = 10_000
	maxText = 1 << 10
)

// Log is safe for concurrent use.
type Log struct {
	file    *file // nil for a log in memory alone
	stop    chan struct{}
	writing sync.WaitGroup

	mu     sync.Mutex
	events []api.Event // only ever appended to or replaced, so readers may keep a part
	more   chan struct{}
}

// Open reads the log at a path, or begins one there. With no path it stores nothing.
func Open(path string, log *zap.Logger) (l *Log, err error) {
	l = &Log{stop: make(chan struct{}), more: make(chan struct{})}
	if path == "" {
		return l, nil
	}
	if l.file, l.events, err = openFile(path, log); err != nil {
		return nil, err
	}
	l.writing.Go(func() { l.write(log) })
	return l, nil
}

// Record adds an event. It does not wait for the disk.
func (l *Log) Record(kind api.EventKind, subject, detail string) api.Event {
	l.mu.Lock()
	defer l.mu.Unlock()
	e := api.Event{ID: last(l.events) + 1, Time: time.Now().UTC(), Kind: kind, Subject: clip(subject), Detail: clip(detail)}
	if len(l.events) >= 2*Kept {
		l.events = slices.Clone(l.events[len(l.events)-Kept:])
	}
	l.events = append(l.events, e)
	close(l.more)
	l.more = make(chan struct{})
	return e
}

func clip(s string) string { return strings.ToValidUTF8(s[:min(len(s), maxText)], "\uFFFD") }

func last(events []api.Event) api.EventID {
	if len(events) == 0 {
		return 0
	}
	return events[len(events)-1].ID
}

// After returns the events that follow one, oldest first, and a channel that is
// closed when there are more. The caller must not change them.
func (l *Log) After(id api.EventID) ([]api.Event, <-chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return after(l.events, id), l.more
}

func after(events []api.Event, id api.EventID) []api.Event {
	i, found := slices.BinarySearchFunc(events, id, func(e api.Event, id api.EventID) int { return cmp.Compare(e.ID, id) })
	if found {
		i++
	}
	return slices.Clip(events[i:])
}

// write keeps the file up with the memory. A burst shares one sync.
func (l *Log) write(log *zap.Logger) {
	const pause = 20 * time.Millisecond
	for stopping, failing := false, false; ; {
		all, more := l.After(0)
		err := l.file.catchUp(all)
		if err != nil && !failing {
			log.Error("events are not being stored", zap.Error(err))
		}
		if failing = err != nil; stopping {
			return
		}
		select {
		case <-time.After(pause):
		case <-l.stop:
		}
		select {
		case <-more:
		case <-l.stop:
			stopping = true
		}
	}
}

// Close stores what is left.
func (l *Log) Close() {
	close(l.stop)
	if l.writing.Wait(); l.file != nil {
		l.file.close()
	}
}
