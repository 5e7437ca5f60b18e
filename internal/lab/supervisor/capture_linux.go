package supervisor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/lab/capture"
	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/lab/fabric"
	"github.com/lightloom/lightloom/internal/plan"
)

// recording is a capture that is under way.
type recording struct {
	capture.Recorder
	// whole are the fibres whose lightpaths are recorded too.
	whole []*fabric.Wire
}

// record starts listening on every wire but the hosts'.
func (s *supervisor) record(request control.Capture) (*recording, error) {
	r := &recording{}
	err := s.locked(func() error {
		for _, pair := range request.Fibres {
			wires, err := s.fibres(pair)
			if err != nil {
				return err
			}
			r.whole = append(r.whole, wires...)
		}
		err := r.Add(capture.Source{Name: fabric.Bridge, Index: fabric.BridgeIndex, Promiscuous: true, Except: fabric.BridgeAddress.Addr()})
		if err == nil {
			err = s.tap(r, s.fabric.Wires)
		}
		if err == nil {
			s.captures[r] = true
		}
		return err
	})
	if err != nil {
		r.Close()
	}
	return r, err
}

// fibres finds the fibres of "A:B", where the names may have colons of their own.
func (s *supervisor) fibres(pair string) (wires []*fabric.Wire, err error) {
	err = cli.BadInputf("%q is not two nodes with a colon between them, such as A:B", pair)
	for i := 1; i < len(pair)-1 && err != nil; i++ {
		if pair[i] == ':' {
			wires, err = s.fabric.Between(pair[:i], pair[i+1:], plan.Fibre)
		}
	}
	return wires, err
}

// tap listens at one end of each wire, which sees both directions.
func (s *supervisor) tap(r *recording, wires []*fabric.Wire) error {
	for _, w := range wires {
		if w.Kind == plan.Client {
			continue
		}
		a, b := w.Now()[0], w.Now()[1]
		space, err := s.fabric.Namespace(a.Member)
		if err != nil {
			return err
		}
		source := capture.Source{
			Name:  fmt.Sprintf("%s/%s - %s/%s", a.Member, a.Interface, b.Member, b.Interface),
			Index: w.Index[0], Untagged: w.Kind == plan.Fibre && !slices.Contains(r.whole, w),
		}
		if err := space.Do(func() error { return r.Add(source) }); err != nil {
			return err
		}
	}
	return nil
}

// play writes a recording until the context ends, or its reader goes.
func (s *supervisor) play(ctx context.Context, r *recording, to *os.File) (control.Captured, error) {
	if at, err := to.Seek(0, io.SeekCurrent); err == nil && at == 0 && !appending(to) {
		_ = to.Truncate(0) // only a plain file can be
	}
	counts, err := r.Run(ctx, to)
	if errors.Is(err, syscall.EPIPE) {
		err = nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.captures, r)
	return control.Captured(counts), errors.Join(err, to.Close())
}

func (s *supervisor) capture(ctx context.Context, conn control.Server, request control.Capture, to *os.File) (control.Captured, error) {
	r, err := s.record(request)
	if err != nil {
		return control.Captured{}, err
	}
	_ = conn.Send(control.Reply{}) // a caller that has gone ends the context
	return s.play(ctx, r, to)
}

func appending(f *os.File) bool {
	flags, err := unix.FcntlInt(f.Fd(), unix.F_GETFL, 0)
	return err != nil || flags&unix.O_APPEND != 0
}
