package control

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"

	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/internal/cli"
)

// Limits on a message.
const (
	maxBytes = 64 << 20
	maxFiles = 8
)

// Conn carries messages as JSON, each after its length, with open files beside them.
type Conn[Out, In Request | Reply] struct{ *net.UnixConn }

// Client is a command's end of a connection.
type Client = Conn[Request, Reply]

// Server is the supervisor's end of a connection.
type Server = Conn[Reply, Request]

// inFolder calls f with a short path to a folder's socket, since a socket's
// address has room for only 107 bytes.
func inFolder(dir string, f func(*net.UnixAddr) error) error {
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	return f(&net.UnixAddr{Net: "unix", Name: fmt.Sprintf("/proc/self/fd/%d/%s", folder.Fd(), SocketFile)})
}

// Listen opens the socket of a lab's folder, whose mode keeps other users out.
func Listen(dir string) (l *net.UnixListener, err error) {
	err = inFolder(dir, func(a *net.UnixAddr) error {
		if l, err = net.ListenUnix("unix", a); err == nil {
			l.SetUnlinkOnClose(false)
		}
		return err
	})
	return l, err
}

// Dial connects to the socket of a lab's folder.
func Dial(dir string) (c Client, err error) {
	err = inFolder(dir, func(a *net.UnixAddr) error {
		c.UnixConn, err = net.DialUnix("unix", nil, a)
		return err
	})
	return c, err
}

// FromFile turns a connected socket's file, which it closes, into a connection.
func FromFile(f *os.File) (*net.UnixConn, error) {
	defer f.Close()
	conn, err := net.FileConn(f)
	if err != nil {
		return nil, err
	}
	unixConn, ok := conn.(*net.UnixConn)
	if !ok {
		return nil, errors.Join(errors.New("not a local socket"), conn.Close())
	}
	return unixConn, nil
}

// Send sends a message, with copies of the files.
func (c Conn[Out, In]) Send(message Out, files ...*os.File) error {
	body, err := json.Marshal(message)
	if err != nil {
		return err
	}
	var rights []byte
	if len(files) > 0 {
		fds := make([]int, len(files))
		for i, f := range files {
			raw, err := f.SyscallConn() // Fd would make the file a blocking one
			if err == nil {
				err = raw.Control(func(fd uintptr) { fds[i] = int(fd) })
			}
			if err != nil {
				return err
			}
		}
		rights = unix.UnixRights(fds...)
	}
	if _, _, err := c.WriteMsgUnix(binary.BigEndian.AppendUint32(nil, uint32(len(body))), rights, nil); err != nil {
		return err
	}
	_, err = c.Write(body)
	return err
}

// Receive reads a message. Its files are the caller's to close.
func (c Conn[Out, In]) Receive() (message In, files []*os.File, err error) {
	header, rights := make([]byte, 4), make([]byte, unix.CmsgSpace(4*maxFiles))
	n, rightsSize, _, _, err := c.ReadMsgUnix(header, rights)
	if err != nil {
		return message, nil, err
	}
	extras, _ := unix.ParseSocketControlMessage(rights[:rightsSize])
	for _, extra := range extras {
		fds, _ := unix.ParseUnixRights(&extra)
		for _, fd := range fds {
			files = append(files, os.NewFile(uintptr(fd), "the file"))
		}
	}
	if err := c.readBody(header, n, &message); err != nil {
		CloseAll(files)
		return message, nil, err
	}
	return message, files, nil
}

func (c Conn[Out, In]) readBody(header []byte, have int, into *In) error {
	if _, err := io.ReadFull(c, header[have:]); err != nil {
		return err
	}
	size := binary.BigEndian.Uint32(header)
	if size > maxBytes {
		return fmt.Errorf("a message of %d bytes is over the limit of %d", size, maxBytes)
	}
	body := make([]byte, size)
	if _, err := io.ReadFull(c, body); err != nil {
		return err
	}
	return json.Unmarshal(body, into)
}

// CloseAll closes files that came with a message.
func CloseAll(files []*os.File) {
	for _, f := range files {
		_ = f.Close()
	}
}

// ErrGone says that the supervisor ended before it had answered.
var ErrGone = errors.New("the lab has gone down")

// Await reads the next reply, and returns the error that it holds. Should the
// context end first, the connection is closed.
func Await(ctx context.Context, c Client) (Reply, []*os.File, error) {
	defer context.AfterFunc(ctx, func() { _ = c.Close() })()
	reply, files, err := c.Receive()
	switch {
	case err != nil && ctx.Err() != nil:
		err = context.Cause(ctx)
	case err != nil:
		err = ErrGone
	case reply.Error != "" && reply.ExitCode == cli.ExitBadInput:
		err = cli.BadInput(errors.New(reply.Error))
	case reply.Error != "":
		err = errors.New(reply.Error)
	}
	return reply, files, err
}

// Failure returns the reply that carries an error.
func Failure(err error) Reply { return Reply{Error: err.Error(), ExitCode: cli.ExitCode(err)} }
