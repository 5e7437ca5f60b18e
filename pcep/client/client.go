// Package client is a PCEP client: it keeps a session with one of several PCEs,
// or opens one for each request, and matches answers to requests. What the
// objects of a request mean is left to its user.
package client

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/wire"
)

// Why a request can go unanswered.
var (
	ErrClosed    = errors.New("the PCEP client is closed")
	ErrBusy      = errors.New("too many requests await the PCE")
	ErrCancelled = errors.New("the PCE cancelled the request")
)

// Client is safe for concurrent use.
type Client struct {
	cfg     Config
	closed  context.Context
	close   context.CancelFunc
	running sync.WaitGroup

	mu        sync.Mutex // guards the sessions too
	current   *session   // the permanent session, while it is up
	waiting   []*call    // not yet sent
	calls     int
	bundle    *time.Timer
	sessionID uint8
	trouble   error // why the last session ended or failed
}

// call is one request.
type call struct {
	rp      wire.RP
	rest    wire.Objects
	due     time.Time // when its wait for a bundle ends
	session *session  // where it is pending, if anywhere
	set     *set      // what it is computed together with, if anything
	sent    int
	over    bool
	done    chan struct{}
	reply   wire.Objects
	err     error
}

// New returns a client at once. A permanent session is opened in the background.
func New(cfg Config) (*Client, error) {
	cfg, err := cfg.resolve()
	if err != nil {
		return nil, err
	}
	c := &Client{cfg: cfg}
	if c.closed, c.close = context.WithCancel(context.Background()); !cfg.PerRequest {
		c.running.Go(c.keepSession)
	}
	return c, nil
}

// Request sends one request and returns its reply, from the RP on. The client
// numbers the request, and makes up an RP if the first object is none. It waits
// for a session until ctx ends, and asks again if one is lost. The error of a
// PCErr is a *wire.Error; a NO-PATH is a reply like any other.
func (c *Client) Request(ctx context.Context, request ...wire.Object) (wire.Objects, error) {
	k := newCall(request)
	if err := c.submit(ctx, k); err != nil {
		return nil, err
	}
	return c.await(ctx, k)
}

func newCall(request wire.Objects) *call {
	k := &call{rest: request, done: make(chan struct{})}
	if rp := wire.Find[*wire.RP](request[:min(1, len(request))]); rp != nil {
		k.rp, k.rest = *rp, request[1:]
	}
	k.rp.Mandatory = true
	return k
}

func (c *Client) await(ctx context.Context, k *call) (wire.Objects, error) {
	select {
	case <-k.done:
	case <-ctx.Done():
		c.abandon(k, ctx.Err())
	}
	return k.reply, k.err
}

func (c *Client) submit(ctx context.Context, k *call) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case c.closed.Err() != nil:
		return ErrClosed
	case c.calls >= c.cfg.MaxPending:
		return ErrBusy
	}
	c.calls += len(k.members())
	k.due = time.Now().Add(c.cfg.BundleTime)
	c.waiting = append(c.waiting, k)
	c.dispatch()
	if s := c.current; s != nil {
		s.write(true)
	}
	return nil
}

// dispatch hands the bundles that are full or due to a session.
func (c *Client) dispatch() {
	for len(c.waiting) > 0 && c.closed.Err() == nil && (c.cfg.PerRequest || c.current.ready()) {
		// A request that a lost session has given back has had its wait.
		if wait := time.Until(c.waiting[0].due); wait > 0 && c.waiting[0].sent == 0 && len(c.waiting) < c.cfg.BundleCount {
			if c.bundle == nil {
				c.bundle = time.AfterFunc(wait, c.bundleDue)
			} else {
				c.bundle.Reset(wait)
			}
			return
		}
		n := min(len(c.waiting), c.cfg.BundleCount)
		if c.cfg.PerRequest {
			bundle := slices.Clone(c.waiting[:n])
			c.running.Go(func() { c.askOnce(bundle) })
		} else {
			c.current.ask(c.waiting[:n])
		}
		c.waiting = slices.Delete(c.waiting, 0, n)
	}
}

func (c *Client) bundleDue() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.dispatch(); c.current != nil {
		c.current.write(false)
	}
}

func (c *Client) finish(k *call, reply wire.Objects, err error) {
	if k.over {
		return
	}
	if k.session != nil {
		delete(k.session.pending, k.rp.ID)
	}
	c.calls--
	k.over, k.session, k.reply, k.err = true, nil, reply, err
	close(k.done)
}

func (c *Client) abandon(k *call, cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := k.session
	if s == nil && c.trouble != nil {
		cause = fmt.Errorf("%w (%w)", cause, c.trouble)
	}
	c.waiting = slices.DeleteFunc(c.waiting, func(w *call) bool { return w == k })
	if c.finish(k, nil, cause); s != nil {
		_ = s.engine.Cancel(time.Now(), k.rp.ID) // a session that is down has forgotten it
		s.write(false)
		s.wakeIfDone()
	}
}

// Send sends a message that needs no answer, such as a report, on the permanent
// session. With none up, the error is pcep.ErrNotUp.
func (c *Client) Send(m wire.Message) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.current
	if s == nil {
		return pcep.ErrNotUp
	}
	if len(s.unsent) > maxUnsent {
		return ErrBusy
	}
	err := s.engine.Send(time.Now(), m)
	s.write(false)
	return err
}

// Close ends the sessions with a Close message, and fails the requests that
// have no answer yet.
func (c *Client) Close() {
	c.mu.Lock()
	if c.close(); c.bundle != nil {
		c.bundle.Stop()
	}
	c.mu.Unlock()
	c.running.Wait()
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, k := range c.waiting {
		c.finish(k, nil, ErrClosed)
	}
	c.waiting = nil
}
