package supervisor

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"

	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/lab/namespace"
	"github.com/lightloom/lightloom/internal/lab/ping"
)

func (s *supervisor) serve(conn control.Server) {
	defer conn.Close()
	request, files, err := conn.Receive()
	if err != nil {
		return
	}
	defer control.CloseAll(files)
	// The context ends when the caller closes its side.
	ctx, cancel := context.WithCancel(s.afterlife)
	defer cancel()
	signals := make(chan syscall.Signal, 8)
	go func() {
		defer cancel()
		for {
			more, files, err := conn.Receive()
			if control.CloseAll(files); err != nil {
				return
			}
			select {
			case signals <- more.Signal:
			default:
			}
		}
	}()
	var reply control.Reply
	var handed *os.File
	switch r := request; {
	case r.Describe:
		reply = s.describe()
	case r.Settle != nil:
		ctx, cancel := s.withLimit(ctx, *r.Settle)
		defer cancel()
		err = s.await(ctx, s.goals(false), func(int, int) {})
	case r.Cut != nil:
		reply, err = s.rewire(s.cut(*r.Cut))
	case r.Mend != nil:
		reply, err = s.rewire(s.mend(*r.Mend))
	case r.Plug != nil:
		reply, err = s.rewire(s.plug(*r.Plug))
	case r.Swap != nil:
		reply, err = s.rewire(s.swap(*r.Swap))
	case r.Stop != nil:
		err = s.stop(*r.Stop)
	case r.Start != nil:
		err = s.start(ctx, *r.Start, files)
	case r.Exec != nil && len(files) == 3:
		reply.ExitCode, err = s.exec(ctx, conn, *r.Exec, files, signals)
	case r.Capture != nil && len(files) == 1:
		reply.Captured, err = s.capture(ctx, conn, *r.Capture, files[0])
	case r.Namespace != nil:
		handed, err = s.open(*r.Namespace, func() (*os.File, error) {
			n, err := namespace.Current()
			return n.File, err
		})
	case r.Socket != nil:
		handed, err = s.open(r.Socket.Member, func() (*os.File, error) { return socket(*r.Socket) })
	case r.Ping != nil:
		err = s.locked(func() (err error) {
			reply.Address, err = s.fabric.Introduce(r.Ping[0], r.Ping[1])
			return err
		})
		if err == nil {
			handed, err = s.open(r.Ping[0], ping.Socket)
		}
	default:
		err = errors.New("the lab was started by another version of Lightloom, which cannot do that")
	}
	switch {
	case err != nil:
		_ = conn.Send(control.Failure(err))
	case handed != nil:
		_ = conn.Send(reply, handed)
		_ = handed.Close()
	default:
		_ = conn.Send(reply)
	}
}

// open opens a file in a member's namespace.
func (s *supervisor) open(member string, open func() (*os.File, error)) (f *os.File, err error) {
	err = s.locked(func() error {
		space, err := s.fabric.Namespace(member)
		if err != nil {
			return err
		}
		return space.Do(func() error {
			f, err = open()
			return err
		})
	})
	return f, err
}

func socket(r control.Socket) (*os.File, error) {
	fd, err := syscall.Socket(r.Domain, r.Type|syscall.SOCK_CLOEXEC, r.Protocol)
	if err != nil {
		return nil, fmt.Errorf("open a socket in %q: %w", r.Member, err)
	}
	return os.NewFile(uintptr(fd), "socket"), nil
}

func (s *supervisor) describe() control.Reply {
	s.mu.Lock()
	defer s.mu.Unlock()
	reply := control.Reply{PID: os.Getpid(), Wires: describeWires(s.fabric.Wires)}
	for _, d := range s.daemons {
		m := control.Member{Name: d.Name, Kind: d.kind, Address: d.Management.Addr(), Log: s.lab.Path(d.file(".log"))}
		if d.child.Running() {
			m.PID = d.child.PID
		}
		if n := s.plan.Node(d.Name); n != nil {
			m.RouterID = n.Config.RouterID
		}
		if o := d.outside; o != nil {
			m.Address, m.RouterID = o.RouterID.Addr(), o.RouterID
		}
		reply.Members = append(reply.Members, m)
	}
	for _, o := range s.bare {
		reply.Members = append(reply.Members, control.Member{Name: o.Name, Kind: control.Outside, Address: o.RouterID.Addr(), RouterID: o.RouterID})
	}
	for _, h := range s.plan.Hosts {
		reply.Members = append(reply.Members, control.Member{Name: h.Name, Kind: control.Host, Address: h.Address.Addr()})
	}
	return reply
}
