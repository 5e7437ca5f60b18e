package lab

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/lab/namespace"
	"github.com/lightloom/lightloom/internal/lab/ping"
)

// fetch asks for a file.
func (l *Lab) fetch(ctx context.Context, request control.Request) (*os.File, control.Reply, error) {
	conn, reply, files, err := l.begin(ctx, request)
	if err != nil {
		return nil, reply, err
	}
	if _ = conn.Close(); len(files) != 1 {
		return nil, reply, errors.New("no file came from the lab (is \"ulimit -n\" too low?)")
	}
	return files[0], reply, nil
}

// Socket is socket(2) in a member's namespace, with or without root.
func (l *Lab) Socket(ctx context.Context, member string, domain, kind, protocol int) (*os.File, error) {
	f, _, err := l.fetch(ctx, control.Request{Socket: &control.Socket{Member: composed(member), Domain: domain, Type: kind, Protocol: protocol}})
	return f, err
}

// Do runs f in a member's network namespace, as namespace.Net.Do does. Unlike
// Socket and Exec, it needs root.
func (l *Lab) Do(ctx context.Context, member string, f func() error) error {
	if !privileged() {
		return errors.New("entering a lab's namespace needs root")
	}
	file, _, err := l.fetch(ctx, control.Request{Namespace: new(composed(member))})
	if err != nil {
		return err
	}
	defer file.Close()
	return namespace.Net{File: file}.Do(f)
}

// Ping pings one host from another.
func (l *Lab) Ping(ctx context.Context, from, to string, o ping.Options) (ping.Result, error) {
	if err := o.Validate(); err != nil {
		return ping.Result{}, cli.BadInput(err)
	}
	socket, reply, err := l.fetch(ctx, control.Request{Ping: &[2]string{composed(from), composed(to)}})
	if err != nil {
		return ping.Result{}, err
	}
	defer socket.Close()
	return ping.Run(ctx, socket, reply.Address, o)
}

// Recording is a capture that is under way.
type Recording struct{ conn control.Client }

// PingDuring is Ping with something done a fifth of the way in.
func (l *Lab) PingDuring(ctx context.Context, from, to string, o ping.Options, meanwhile func() error) (ping.Result, error) {
	done := make(chan error, 1)
	time.AfterFunc(o.For/5, func() { done <- meanwhile() })
	result, err := l.Ping(ctx, from, to, o)
	return result, errors.Join(err, <-done)
}

// Capture writes the control and management traffic to a file as pcapng, with
// the lightpaths of the fibres given as A:B. It returns once it is listening.
func (l *Lab) Capture(ctx context.Context, to *os.File, fibres ...string) (*Recording, error) {
	request := &control.Capture{}
	for _, pair := range fibres {
		request.Fibres = append(request.Fibres, composed(pair))
	}
	conn, _, _, err := l.begin(ctx, control.Request{Capture: request}, to)
	if err != nil {
		return nil, err
	}
	return &Recording{conn}, nil
}

// Until records until the context ends, the file's reader goes or the lab goes
// down, and returns once the file is complete.
func (r *Recording) Until(ctx context.Context) (Captured, error) {
	defer r.conn.Close()
	defer context.AfterFunc(ctx, func() { _ = r.conn.CloseWrite() })()
	reply, _, err := control.Await(context.WithoutCancel(ctx), r.conn)
	return reply.Captured, err
}
