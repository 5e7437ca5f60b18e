package emulator

import (
	"bufio"
	"bytes"
	"context"
	"crypto/subtle"
	"errors"
	"io"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/dataplane/netconf/internal/framing"
)

// Account is who may log in, with a password or a key, and how the device proves itself.
type Account struct {
	User, Password string
	Key            ssh.PublicKey
	HostKey        ssh.Signer
}

func (a Account) server() *ssh.ServerConfig {
	admit := func(c ssh.ConnMetadata, proven bool) (*ssh.Permissions, error) {
		if c.User() != a.User || !proven {
			return nil, errors.New("denied")
		}
		return nil, nil
	}
	config := &ssh.ServerConfig{
		PasswordCallback: func(c ssh.ConnMetadata, password []byte) (*ssh.Permissions, error) {
			return admit(c, a.Password != "" && subtle.ConstantTimeCompare(password, []byte(a.Password)) == 1)
		},
		PublicKeyCallback: func(c ssh.ConnMetadata, key ssh.PublicKey) (*ssh.Permissions, error) {
			return admit(c, a.Key != nil && bytes.Equal(key.Marshal(), a.Key.Marshal()))
		},
	}
	config.AddHostKey(a.HostKey)
	return config
}

// Serve answers until ctx ends, and then closes the listener and every session.
func (d *Device) Serve(ctx context.Context, l net.Listener, a Account) error {
	var serving sync.WaitGroup
	defer serving.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = l.Close() })
	for config := a.server(); ; {
		conn, err := l.Accept()
		if errors.Is(err, net.ErrClosed) {
			return nil
		} else if err != nil {
			return err
		}
		serving.Go(func() {
			defer conn.Close()
			defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
			d.serveConn(conn, config)
		})
	}
}

func (d *Device) serveConn(conn net.Conn, config *ssh.ServerConfig) {
	const loginTime = 30 * time.Second
	late := time.AfterFunc(loginTime, func() { _ = conn.Close() })
	_, channels, requests, err := ssh.NewServerConn(conn, config)
	if late.Stop(); err != nil {
		return
	}
	var serving sync.WaitGroup
	defer serving.Wait()
	go ssh.DiscardRequests(requests)
	for opening := range channels {
		channel, asked, err := opening.Accept()
		if err != nil {
			return
		}
		serving.Go(func() {
			defer channel.Close()
			for r := range asked {
				ok := r.Type == "subsystem" && bytes.HasSuffix(r.Payload, []byte("netconf"))
				if r.Reply(ok, nil) == nil && ok {
					go ssh.DiscardRequests(asked)
					d.converse(channel)
					return
				}
			}
		})
	}
}

type session struct {
	id            int
	subscribed    bool
	notifications chan *element.Element

	sending sync.Mutex
	channel io.Writer
}

func (s *session) send(frame []byte) {
	s.sending.Lock()
	defer s.sending.Unlock()
	_, _ = s.channel.Write(frame) // the next read fails too
}

func (d *Device) converse(channel io.ReadWriter) {
	s := &session{channel: channel, notifications: make(chan *element.Element, 1024)}
	d.mu.Lock()
	d.lastSession++
	s.id, d.sessions[s] = d.lastSession, true
	d.mu.Unlock()
	defer d.forget(s)

	offered := element.New("capabilities")
	for _, uri := range d.capabilities() {
		offered.Add(element.Leaf("capability", uri))
	}
	s.send(framing.Frame(element.New("hello", offered, element.Leaf("session-id", strconv.Itoa(s.id))).In(element.Base).Bytes(), false))
	r := bufio.NewReader(channel)
	hello := read(r, false)
	if hello == nil || hello.Name != "hello" {
		return
	}
	chunked := d.offers("base:1.1") && slices.ContainsFunc(hello.All("capabilities", "capability"), func(c *element.Element) bool {
		return c.Text == "urn:ietf:params:netconf:base:1.1"
	})
	go func() {
		for n := range s.notifications {
			s.send(framing.Frame(n.Bytes(), chunked))
		}
	}()
	for rpc := read(r, chunked); rpc != nil; rpc = read(r, chunked) {
		if d.cfg.Heard != nil {
			d.cfg.Heard(rpc)
		}
		fault := d.strikes(rpc)
		if fault == Hang {
			_, _ = io.Copy(io.Discard, r)
			return
		}
		frame := framing.Frame(d.answer(s, rpc, fault == Refuse).Bytes(), chunked)
		if fault == CutShort {
			frame = frame[:len(frame)/2]
		}
		if s.send(frame); fault == CutShort || rpc.Find("close-session") != nil {
			return
		}
	}
}

// read returns nil when the session is over.
func read(r *bufio.Reader, chunked bool) *element.Element {
	message, err := framing.Read(r, chunked)
	if err != nil {
		return nil
	}
	e, _ := element.Parse(message)
	return e
}

func (d *Device) forget(s *session) {
	d.mu.Lock()
	defer d.mu.Unlock()
	delete(d.sessions, s)
	close(s.notifications)
	for name, holder := range d.locks {
		if holder == s {
			d.unlock(name)
		}
	}
}
