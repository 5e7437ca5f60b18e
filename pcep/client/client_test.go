package client_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/pce"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/client"
	"github.com/lightloom/lightloom/pcep/wire"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func examplePCE() (address string, stop func()) {
	server := must(pce.New(pce.Config{TED: plan.New(must(labfile.Load("ring3"))).TED().Snapshot}))
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	ctx, cancel := context.WithCancel(context.Background())
	go func() { _ = server.Serve(ctx, l) }()
	return l.Addr().String(), cancel
}

// mock is a PCE that does as a test says.
type mock struct {
	address  string
	sessions atomic.Int32
	mu       sync.Mutex
	heard    []string
}

type script func(e *pcep.Engine, m wire.Message)

// echo answers each request with its own objects.
func echo(e *pcep.Engine, m wire.Message) {
	if m.Type() == wire.TypePCReq {
		_ = e.Send(time.Now(), &wire.PCRep{Objects: m.Contents()})
	}
}

func hangUp(e *pcep.Engine, _ wire.Message) { e.Close(time.Now(), wire.CloseNoExplanation) }

func idOf(m wire.Message) wire.RequestID { return wire.Find[*wire.RP](m.Contents()).ID }

func newMock(t *testing.T, act script) *mock {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = l.Close() })
	p := &mock{address: l.Addr().String()}
	go func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			p.sessions.Add(1)
			go p.serve(conn, act)
		}
	}()
	return p
}

func (p *mock) serve(conn net.Conn, act script) {
	defer conn.Close()
	e, buffer := must(pcep.New(pcep.Config{Role: pcep.PCE})), make([]byte, 4096)
	for e.Connected(time.Now()); ; {
		if _, _ = conn.Write(e.Flush(time.Now()).Bytes); e.State() == pcep.Idle {
			return
		}
		n, err := conn.Read(buffer)
		if err != nil {
			return
		}
		e.Receive(time.Now(), buffer[:n])
		out := e.Flush(time.Now())
		_, _ = conn.Write(out.Bytes)
		p.mu.Lock()
		for _, m := range out.Messages {
			p.heard = append(p.heard, fmt.Sprintf("%s×%d", m.Type(), len(slices.Collect(m.Contents().ByRequest()))))
			act(e, m)
		}
		for _, event := range out.Events {
			p.heard = append(p.heard, event.String())
		}
		p.mu.Unlock()
	}
}

func (p *mock) hears(t *testing.T, text string, times int) {
	t.Helper()
	judge.Eventually(t, 10*time.Second, func() error {
		p.mu.Lock()
		defer p.mu.Unlock()
		if all := strings.Join(p.heard, "; "); strings.Count(all, text) != times {
			return fmt.Errorf("want %q %d times in: %s", text, times, all)
		}
		return nil
	})
}

func connect(t *testing.T, cfg client.Config, servers ...string) *client.Client {
	cfg.Servers = servers
	c := must(client.New(cfg))
	t.Cleanup(c.Close)
	return c
}

func ask(t *testing.T, c *client.Client, n int) error {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	reply, err := c.Request(ctx, &wire.Metric{Value: float32(n)})
	if err == nil && wire.Find[*wire.Metric](reply).Value != float32(n) {
		t.Errorf("request %d got another's answer", n)
	}
	return err
}

func askAll(t *testing.T, c *client.Client, requests int) {
	var running sync.WaitGroup
	for i := range requests {
		running.Go(func() {
			if err := ask(t, c, i); err != nil {
				t.Error(err)
			}
		})
	}
	running.Wait()
}

func TestOneSessionCarriesConcurrentRequests(t *testing.T) {
	p := newMock(t, echo)
	c := connect(t, client.Config{}, p.address)
	askAll(t, c, 2000)
	askAll(t, c, 2000)
	c.Close()
	p.hears(t, "session down: closed by the peer", 1)
	if err := ask(t, c, 0); p.sessions.Load() != 1 || !errors.Is(err, client.ErrClosed) {
		t.Errorf("%d sessions, and after Close: %v", p.sessions.Load(), err)
	}
}

func TestPerRequestSessions(t *testing.T) {
	p := newMock(t, echo)
	askAll(t, connect(t, client.Config{PerRequest: true}, p.address), 5)
	p.hears(t, "session down: closed by the peer", 5)
}

func TestBundling(t *testing.T) {
	for _, perRequest := range []bool{false, true} {
		byCount, byTime := newMock(t, echo), newMock(t, echo)
		askAll(t, connect(t, client.Config{PerRequest: perRequest, BundleCount: 4, BundleTime: time.Hour}, byCount.address), 12)
		byCount.hears(t, "PCReq×4", 3)
		askAll(t, connect(t, client.Config{PerRequest: perRequest, BundleCount: 100, BundleTime: 500 * time.Millisecond}, byTime.address), 3)
		byTime.hears(t, "PCReq×3", 1)
	}
}

func TestOversizedRequestHarmsOnlyItself(t *testing.T) {
	c := connect(t, client.Config{BundleCount: 3, BundleTime: time.Hour}, newMock(t, echo).address)
	failed := make(chan error)
	go func() {
		_, err := c.Request(t.Context(), &wire.RawObject{Class: 250, Body: make([]byte, 1<<16)})
		failed <- err
	}()
	askAll(t, c, 2)
	if err := <-failed; err == nil || !strings.Contains(err.Error(), "at most 65535") {
		t.Errorf("got %v", err)
	}
}

func TestReconnectsAndAsksAgain(t *testing.T) {
	first := true
	p := newMock(t, func(e *pcep.Engine, m wire.Message) {
		if first {
			hangUp(e, m)
		}
		first = false
		echo(e, m)
	})
	if err := ask(t, connect(t, client.Config{}, p.address), 1); err != nil || p.sessions.Load() != 2 {
		t.Errorf("%v after %d sessions", err, p.sessions.Load())
	}
}

func TestRequestThatEndsSessionsIsGivenUp(t *testing.T) {
	p := newMock(t, hangUp)
	if err := ask(t, connect(t, client.Config{}, p.address), 1); err == nil || !strings.Contains(err.Error(), "closed by the peer") {
		t.Errorf("got %v", err)
	}
	p.hears(t, "PCReq", 3)
}

func TestFailover(t *testing.T) {
	silent, gone := must(net.Listen("tcp", "127.0.0.1:0")), must(net.Listen("tcp", "127.0.0.1:0"))
	defer silent.Close()
	defer gone.Close()
	go func() {
		for conn, err := gone.Accept(); err == nil; conn, err = gone.Accept() {
			_ = conn.Close()
		}
	}()
	overloaded := newMock(t, func(e *pcep.Engine, m wire.Message) { _ = e.Overload(time.Now(), idOf(m)) })
	for _, first := range []string{gone.Addr().String(), silent.Addr().String(), newMock(t, hangUp).address, overloaded.address} {
		for _, perRequest := range []bool{false, true} {
			second := newMock(t, echo)
			if err := ask(t, connect(t, client.Config{PerRequest: perRequest, ConnectTimeout: 500 * time.Millisecond}, first, second.address), 1); err != nil {
				t.Error(err)
			}
			second.hears(t, "PCReq", 1)
		}
	}
}

func TestGivingUpCancels(t *testing.T) {
	// The reply crosses the cancellation, and must be dropped in silence.
	p := newMock(t, func(e *pcep.Engine, m wire.Message) {
		if m.Type() == wire.TypePCNtf {
			_ = e.Send(time.Now(), &wire.PCRep{Objects: wire.Objects{&wire.RP{ID: idOf(m)}, &wire.RP{ID: 99}}})
		}
	})
	c := connect(t, client.Config{MaxPending: 1}, p.address)
	ctx, cancel := context.WithCancel(t.Context())
	failed := make(chan error)
	go func() {
		_, err := c.Request(ctx)
		failed <- err
	}()
	p.hears(t, "PCReq", 1)
	if err := ask(t, c, 1); !errors.Is(err, client.ErrBusy) {
		t.Errorf("past the limit: %v", err)
	}
	cancel()
	if err := <-failed; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	p.hears(t, "cancelled requests [1]", 1)
	c.Close()
	p.hears(t, "session down", 1)
	p.mu.Lock()
	defer p.mu.Unlock()
	if n := strings.Count(strings.Join(p.heard, ""), "PCErr"); n > 1 {
		t.Errorf("%d errors, where only request 99 is unknown", n)
	}
}

func TestUnknownRepliesCloseTheSession(t *testing.T) {
	p := newMock(t, func(e *pcep.Engine, m wire.Message) {
		if m.Type() == wire.TypePCRpt {
			_ = e.Send(time.Now(), &wire.PCRep{Objects: slices.Repeat(wire.Objects{&wire.RP{ID: 99}}, 5)})
		}
	})
	c := connect(t, client.Config{}, p.address)
	judge.Eventually(t, 10*time.Second, func() error { return c.Send(&wire.PCRpt{}) })
	p.hears(t, "too many unknown requests", 1)
}

func TestRefusals(t *testing.T) {
	p := newMock(t, func(e *pcep.Engine, m wire.Message) {
		switch now := time.Now(); idOf(m) {
		case 1:
			_ = e.Send(now, &wire.PCErr{Objects: wire.Objects{&wire.RP{ID: 1}, &wire.ErrorObject{Code: wire.CodeUnknownClass}}})
		case 2:
			_ = e.Send(now, &wire.PCRep{Objects: wire.Objects{&wire.RP{ID: 2}, &wire.RawObject{Class: wire.ClassMetric, Type: 1}}})
		case 3:
			_ = e.Cancel(now, 3)
		case 4:
			_ = e.Overload(now, 4)
		}
	})
	c := connect(t, client.Config{}, p.address)
	_, noGMPLS := c.Request(t.Context(), &wire.GeneralizedEndPoints{})
	for code, err := range map[wire.Code]error{wire.CodeGMPLSNotAdvertised: noGMPLS, wire.CodeUnknownClass: ask(t, c, 1), wire.CodeMalformedObject: ask(t, c, 2)} {
		if fault, ok := errors.AsType[*wire.Error](err); !ok || fault.Code != code {
			t.Errorf("got %v, want %v", err, code)
		}
	}
	for range 2 {
		if err := ask(t, c, 3); !errors.Is(err, client.ErrCancelled) {
			t.Errorf("got %v", err)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := c.Request(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("while the PCE is overloaded: %v", err)
	}
	c.Close()
	p.hears(t, "session down", 1)
	p.hears(t, "PCReq", 4)
}

func TestOtherMessagesReachTheUser(t *testing.T) {
	p := newMock(t, func(e *pcep.Engine, _ wire.Message) { _ = e.Send(time.Now(), &wire.PCUpd{}) })
	got := make(chan wire.Message, 1)
	c := connect(t, client.Config{OnMessage: func(_ string, m wire.Message) { got <- m }}, p.address)
	judge.Eventually(t, 10*time.Second, func() error { return c.Send(&wire.PCRpt{}) })
	if m := <-got; m.Type() != wire.TypePCUpd {
		t.Errorf("got %s", m.Type())
	}
}

func TestBadConfigurations(t *testing.T) {
	one := []string{"127.0.0.1"}
	for _, cfg := range []client.Config{
		{}, {Servers: []string{"127.0.0.1:port"}}, {Servers: one, BundleCount: 2}, {Servers: one, MaxPending: -1},
		{Servers: one, MD5Key: strings.Repeat("k", 81)}, {Servers: one, Session: pcep.Config{Keepalive: time.Hour}},
	} {
		cfg.PerRequest = true
		if _, err := client.New(cfg); err == nil {
			t.Errorf("%+v was accepted", cfg)
		}
	}
}
