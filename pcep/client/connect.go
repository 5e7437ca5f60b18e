package client

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"slices"
	"time"

	"github.com/lightloom/lightloom/internal/pce/tcpmd5"
	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/wire"
)

const (
	firstBackoff = 5 * time.Millisecond
	// maxSends keeps a request that ends sessions from ending them for ever.
	maxSends = 3
)

// keepSession goes round the servers, and waits longer after each round in
// which no session lasted.
func (c *Client) keepSession() {
	backoff := firstBackoff
	for {
		for _, server := range c.cfg.Servers {
			if c.closed.Err() != nil {
				return
			}
			s := &session{client: c, server: server}
			err := s.run()
			if !s.upSince.IsZero() && time.Since(s.upSince) > c.cfg.MaxBackoff {
				backoff = firstBackoff
			}
			c.mu.Lock()
			c.current, c.trouble = nil, err
			c.waiting = append(s.unanswered(err), c.waiting...)
			c.mu.Unlock()
		}
		// The jitter keeps a network's nodes from all calling at once.
		pause := time.NewTimer(backoff - rand.N(backoff/4+1))
		select {
		case <-c.closed.Done():
			pause.Stop()
		case <-pause.C:
		}
		backoff = min(backoff*3/2, c.cfg.MaxBackoff)
	}
}

// askOnce takes a bundle to each server in turn, until one has answered it.
func (c *Client) askOnce(bundle []*call) {
	var faults []error
	for _, server := range c.cfg.Servers {
		s := &session{client: c, server: server, bundle: bundle}
		err := s.run()
		faults = append(faults, err)
		c.mu.Lock()
		s.unanswered(err)
		bundle = slices.DeleteFunc(bundle, func(k *call) bool { return k.over })
		c.mu.Unlock()
		if len(bundle) == 0 {
			return
		}
	}
	if c.closed.Err() != nil {
		faults = []error{ErrClosed}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, k := range bundle {
		c.finish(k, nil, errors.Join(faults...))
	}
}

// unanswered takes back the requests of a session that has ended, oldest first.
func (s *session) unanswered(cause error) (calls []*call) {
	for _, k := range s.pending {
		if k.session = nil; k.sent >= maxSends {
			s.client.finish(k, nil, cause)
		} else {
			calls = append(calls, k)
		}
	}
	s.pending = nil
	slices.SortFunc(calls, func(a, b *call) int { return a.due.Compare(b.due) })
	return calls
}

// run is the whole life of a session. It returns why that ended.
func (s *session) run() error {
	c := s.client
	s.openBy = time.Now().Add(c.cfg.ConnectTimeout)
	// PCEP has its own keepalives.
	dialer := net.Dialer{Deadline: s.openBy, KeepAlive: -1}
	if c.cfg.MD5Key != "" {
		dialer.Control = tcpmd5.Dial(c.cfg.MD5Key)
	}
	conn, err := dialer.DialContext(c.closed, "tcp", s.server)
	if err != nil {
		if op, ok := errors.AsType[*net.OpError](err); ok {
			err = op.Err
		}
		s.tell(pcep.Output{Events: []pcep.Event{pcep.SessionDown{Reason: err.Error()}}})
		return fmt.Errorf("PCE %s: %w", s.server, err)
	}
	s.tcp, s.conn, s.pending = conn, conn, map[wire.RequestID]*call{}
	s.written.L = &c.mu
	defer func() { _ = s.conn.Close() }()
	defer context.AfterFunc(c.closed, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		s.wake()
	})()
	return fmt.Errorf("PCE %s: %w", s.server, s.serve())
}
