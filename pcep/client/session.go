package client

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
	"time"

	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/wire"
)

const (
	// surelyBuffered is how much a socket takes without blocking.
	surelyBuffered = 4 << 10
	maxUnsent      = 4 << 20
)

// session is one connection. Its goroutine reads and runs the timers; whoever
// has something to send writes. The client's lock guards it.
type session struct {
	client *Client
	server string
	// bundle is what a session that is not permanent was opened for.
	bundle          []*call
	tcp, conn       net.Conn // conn may be TLS over tcp
	engine          *pcep.Engine
	openBy, upSince time.Time

	pending map[wire.RequestID]*call
	lastID  wire.RequestID
	wrapped bool

	unsent  []byte
	unheard int // bytes written since the PCE last spoke
	writing bool
	written sync.Cond
	// news is for the session's goroutine to act on.
	news pcep.Output
}

func (s *session) ready() bool {
	return s != nil && s.engine.State() == pcep.Up && !s.engine.Status().Overloaded
}

func (s *session) wake() { _ = s.tcp.SetReadDeadline(time.Unix(1, 0)) }

func (s *session) done() bool { return s.bundle != nil && !s.upSince.IsZero() && len(s.pending) == 0 }

func (s *session) wakeIfDone() {
	if s.done() {
		s.wake()
	}
}

func (s *session) serve() error {
	c, buffer := s.client, make([]byte, 2048)
	c.mu.Lock()
	defer c.mu.Unlock()
	cfg := c.cfg.Session
	cfg.SessionID = c.sessionID
	c.sessionID++
	s.engine, _ = pcep.New(cfg) // New has checked it
	s.engine.Connected(time.Now())
	for {
		if err := s.settle(); err != nil {
			for s.writing {
				s.written.Wait()
			}
			return err
		}
		deadline := s.engine.Deadline()
		if s.upSince.IsZero() {
			deadline = s.openBy
		}
		_ = s.tcp.SetReadDeadline(deadline) // a failure shows in the read
		c.mu.Unlock()
		n, err := s.conn.Read(buffer)
		c.mu.Lock()
		now := time.Now()
		if n > 0 {
			s.unheard = 0
			s.engine.Receive(now, buffer[:n])
		}
		switch {
		case errors.Is(err, io.EOF):
			s.engine.Disconnected(now, errors.New("the peer closed the connection"))
		case err != nil && !errors.Is(err, os.ErrDeadlineExceeded):
			s.engine.Disconnected(now, err)
		case s.upSince.IsZero() && s.engine.State() != pcep.Up && !now.Before(s.openBy):
			s.engine.Disconnected(now, fmt.Errorf("no session within %s", c.cfg.ConnectTimeout))
		}
		s.engine.Tick(now)
	}
}

// settle acts on the engine's output until there is none. It returns an error
// once the session has ended.
func (s *session) settle() (ended error) {
	c := s.client
	for ended == nil {
		if c.closed.Err() != nil || s.done() {
			s.engine.Close(time.Now(), wire.CloseNoExplanation)
		}
		s.write(false)
		news := s.news
		if s.news = (pcep.Output{}); len(news.Events)+len(news.Messages) == 0 {
			break
		}
		var others []wire.Message
		for _, m := range news.Messages {
			if !s.receive(m) {
				others = append(others, m)
			}
		}
		for _, event := range news.Events {
			if down, ok := event.(pcep.SessionDown); ok {
				ended = errors.New(down.Reason)
			}
			s.act(event)
		}
		if news.Messages = others; len(news.Events)+len(others) > 0 {
			s.write(false)
			c.mu.Unlock()
			s.tell(news)
			c.mu.Lock()
		}
	}
	return ended
}

func (s *session) act(event pcep.Event) {
	switch c := s.client; event := event.(type) {
	case pcep.SessionUp:
		if s.upSince = time.Now(); s.bundle != nil {
			s.ask(s.bundle)
		} else {
			c.current, c.trouble = s, nil
			c.dispatch()
		}
	case pcep.BeginTLS:
		s.secure()
	case pcep.Overloaded:
		if len(c.cfg.Servers) > 1 {
			s.engine.Close(time.Now(), wire.CloseNoExplanation)
		}
	case pcep.Relieved:
		c.dispatch()
	case pcep.Cancelled:
		// Once the session is over, they are asked of the next server.
		for _, id := range event.Requests {
			if k := s.pending[id]; k != nil && s.engine.State() == pcep.Up {
				c.finish(k, nil, ErrCancelled)
			}
		}
	}
}

// tell calls the user, with the session's end last.
func (s *session) tell(news pcep.Output) {
	cfg, messages := &s.client.cfg, news.Messages
	deliver := func() {
		for ; len(messages) > 0 && cfg.OnMessage != nil; messages = messages[1:] {
			cfg.OnMessage(s.server, messages[0])
		}
	}
	for _, event := range news.Events {
		if _, last := event.(pcep.SessionDown); last {
			deliver()
		}
		if cfg.OnEvent != nil {
			cfg.OnEvent(s.server, event)
		}
	}
	deliver()
}

func (s *session) secure() {
	c := s.client
	for s.writing {
		s.written.Wait()
	}
	cfg := c.cfg.TLS.Clone()
	if cfg.ServerName == "" {
		cfg.ServerName, _, _ = net.SplitHostPort(s.server)
	}
	ctx, cancel := context.WithDeadline(c.closed, s.openBy)
	defer cancel()
	secured := tls.Client(s.tcp, cfg)
	c.mu.Unlock()
	err := secured.HandshakeContext(ctx)
	c.mu.Lock()
	if err != nil {
		s.engine.Disconnected(time.Now(), err)
		return
	}
	s.conn = secured
	s.engine.Secured(time.Now())
}

// write sends what the engine has queued. A requester writes for itself, which
// saves a goroutine's wake-up, as long as that cannot block. The reader never
// does: two ends that both stopped reading to write would wait for ever.
func (s *session) write(requester bool) {
	out := s.engine.Flush(time.Time{})
	s.news.Events, s.news.Messages = append(s.news.Events, out.Events...), append(s.news.Messages, out.Messages...)
	s.unsent, s.unheard = append(s.unsent, out.Bytes...), s.unheard+len(out.Bytes)
	if s.writing || len(s.unsent) == 0 {
		return
	}
	if s.writing = true; requester && s.unheard <= surelyBuffered {
		if s.writeOnce(); len(s.unsent) == 0 {
			s.writing = false
			s.written.Broadcast()
			return
		}
	}
	go func() {
		s.client.mu.Lock()
		defer s.client.mu.Unlock()
		for len(s.unsent) > 0 {
			s.writeOnce()
		}
		s.writing = false
		s.written.Broadcast()
	}()
}

func (s *session) writeOnce() {
	c, b, conn := s.client, s.unsent, s.conn
	s.unsent = nil
	c.mu.Unlock()
	_ = conn.SetWriteDeadline(time.Now().Add(c.cfg.ConnectTimeout)) // a failure shows in the write
	_, err := conn.Write(b)
	if c.mu.Lock(); err != nil {
		s.unsent = nil
	}
	// Any other failure reaches the reader too, after the PCE's last words.
	if errors.Is(err, os.ErrDeadlineExceeded) {
		s.engine.Disconnected(time.Now(), errors.New("the peer has stopped reading"))
		s.wake()
	}
}
