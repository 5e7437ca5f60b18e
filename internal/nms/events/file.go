package events

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/nms/api"
)

// A file has a header, and then one event a line, all in JSON.
const (
	format  = "lightloom-events"
	version = 1
)

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type file struct {
	path string
	// open is nil when the file has to be written afresh.
	open        *os.File
	first, last api.EventID
}

func openFile(path string, log *zap.Logger) (*file, []api.Event, error) {
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, fmt.Errorf("read the event log: %w", err)
	}
	events, damaged, err := parse(text)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	if damaged > 0 {
		log.Warn("the event log has lines that cannot be read, which are dropped", zap.String("file", path), zap.Int("lines", damaged))
	}
	f := &file{path: path}
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), f.catchUp(events)); err != nil {
		return nil, nil, fmt.Errorf("write the event log: %w", err)
	}
	return f, events, nil
}

func parse(text []byte) (events []api.Event, damaged int, err error) {
	first, rest, _ := bytes.Cut(bytes.TrimPrefix(text, []byte("\ufeff")), []byte("\n"))
	var h header
	switch {
	case len(text) == 0:
		return nil, 0, nil
	case json.Unmarshal(first, &h) != nil || h.Format != format:
		return nil, 0, errors.New("this is not an event log, and is left as it is")
	case h.Version > version:
		return nil, 0, fmt.Errorf("this event log has version %d, and was written by a newer Lightloom", h.Version)
	}
	for line := range bytes.Lines(rest) {
		var e api.Event
		if json.Unmarshal(line, &e) == nil && e.ID > last(events) {
			events = append(events, e)
		} else if len(bytes.TrimSpace(line)) > 0 {
			damaged++
		}
	}
	return events[max(0, len(events)-2*Kept):], damaged, nil
}

// catchUp makes the file hold these events: by appending, unless old ones have gone.
func (f *file) catchUp(all []api.Event) (err error) {
	first := last(all[:min(1, len(all))])
	if f.open == nil || f.first != 0 && f.first != first {
		err = f.replace(all)
	} else if fresh := after(all, f.last); len(fresh) > 0 {
		err = store(f.open, nil, fresh)
	}
	if f.first, f.last = first, last(all); err != nil {
		f.close()
	}
	return err
}

func (f *file) replace(all []api.Event) error {
	f.close()
	next, err := os.OpenFile(f.path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if err := errors.Join(store(next, &header{format, version}, all), next.Close()); err != nil {
		return err
	}
	if err := os.Rename(next.Name(), f.path); err != nil {
		return err
	}
	f.open, err = os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
	return err
}

func store(to *os.File, h *header, events []api.Event) (err error) {
	var text bytes.Buffer
	lines := json.NewEncoder(&text)
	if lines.SetEscapeHTML(false); h != nil {
		err = lines.Encode(h)
	}
	for i := 0; i < len(events) && err == nil; i++ {
		err = lines.Encode(events[i])
	}
	if err == nil {
		_, err = text.WriteTo(to)
	}
	return errors.Join(err, to.Sync())
}

func (f *file) close() {
	if f.open != nil {
		_ = f.open.Close() // every write has been synced
		f.open = nil
	}
}
