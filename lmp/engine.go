package lmp

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/lmp/wire"
)

// Engine is one node's LMP.
type Engine struct {
	cfg      Config
	now      time.Time
	started  bool
	stopping bool
	tasks    timer.Queue[*task]
	lateness time.Duration // of the task that is running
	out      Output
	// unsettled says that Flush has ports and TE links to look at.
	unsettled bool

	interfaces map[gmpls.InterfaceID]*controlInterface
	channels   []*controlChannel
	neighbours []*neighbour
	ports      []*port   // by ascending id
	links      []*teLink // by ascending id
	listeners  map[wire.VerifyID]*listener

	lastMessageID wire.MessageID
	lastCCID      wire.CCID

	sent, received                    [wire.TypeChannelStatusResponse + 1]uint64
	retransmitted, malformed, dropped uint64
}

// task is a timer, named by its address.
type task struct{ run func() }

// New returns an engine. It starts with its first input, so call Tick at once.
func New(cfg Config) (*Engine, error) {
	cfg, err := cfg.withDefaults()
	if err != nil {
		return nil, fmt.Errorf("lmp: %w", err)
	}
	e := &Engine{
		cfg:        cfg,
		interfaces: map[gmpls.InterfaceID]*controlInterface{},
		listeners:  map[wire.VerifyID]*listener{},
		lastCCID:   firstSpareCCID - 1,
	}
	for _, i := range cfg.Interfaces {
		err = errors.Join(err, e.addInterface(i))
	}
	for _, addr := range cfg.Peers {
		err = errors.Join(err, e.addPeer(addr))
	}
	for _, p := range cfg.Ports {
		err = errors.Join(err, e.addPort(p))
	}
	if err != nil {
		return nil, err
	}
	return e, nil
}

// advance begins every input.
func (e *Engine) advance(now time.Time) {
	e.now = now
	if e.started {
		return
	}
	e.started = true
	// Starting from the clock keeps a restarted node from repeating its ids.
	e.lastMessageID = wire.MessageID(now.UnixMicro())
	if e.cfg.Rand == nil {
		e.cfg.Rand = rand.New(rand.NewPCG(uint64(e.cfg.Router), uint64(now.UnixNano())))
	}
	for _, c := range e.channels {
		e.bringUp(c)
	}
}

func (e *Engine) after(t *task, d time.Duration) { e.tasks.Set(t, e.now.Add(d)) }

func (e *Engine) running(t *task) bool {
	_, ok := e.tasks.When(t)
	return ok
}

// Tick runs the timers that are due.
func (e *Engine) Tick(now time.Time) {
	e.advance(now)
	for {
		due := e.tasks.Next()
		t, ok := e.tasks.Pop(now)
		if !ok {
			return
		}
		e.lateness = now.Sub(due)
		t.run()
	}
}

// Deadline returns when Tick is next needed, or the zero time. Ask after Flush.
func (e *Engine) Deadline() time.Time { return e.tasks.Next() }

// Flush returns all that the inputs since the last Flush caused. Inputs that
// come together share their messages and events.
func (e *Engine) Flush(now time.Time) Output {
	e.advance(now)
	if e.unsettled {
		for _, n := range e.neighbours {
			e.driveVerification(n)
		}
		for _, p := range e.ports {
			e.driveBlink(p)
		}
		for _, l := range e.links {
			e.sendSummary(l)
			e.publishLink(l)
		}
		for _, p := range e.ports {
			e.correlate(p)
			e.sendChannelStatus(p)
			e.publishAlarms(p)
		}
		e.unsettled = false
	}
	out := e.out
	e.out = Output{}
	return out
}

func (e *Engine) emit(v Event) { e.out.Events = append(e.out.Events, v) }

// Receive takes a datagram from a control channel. It needs Dst as well as Src,
// to tell a Config that was multicast from one that was not.
func (e *Engine) Receive(now time.Time, d gmpls.Datagram) {
	e.advance(now)
	d.Src, d.Dst = d.Src.Unmap(), d.Dst.Unmap()
	m, err := wire.Parse(d.Payload)
	if err != nil {
		e.malformed++
		var bad *wire.Error
		if c := e.carrierOf(d); c != nil && errors.As(err, &bad) && bad.Reply != nil {
			e.send(c, bad.Reply)
		}
		return
	}
	e.received[m.Type()]++
	if !d.Src.IsValid() || d.Src.IsUnspecified() || toAll(d.Src) || !e.dispatch(d, m) {
		e.dropped++
	}
}

// dispatch, like the handlers that it calls, reports whether the message was of use.
func (e *Engine) dispatch(d gmpls.Datagram, m wire.Message) bool {
	switch m := m.(type) {
	case *wire.Config:
		return e.onConfig(d, m)
	case *wire.ConfigAck:
		return e.onConfigAck(d, m)
	case *wire.ConfigNack:
		return e.onConfigNack(d, m)
	case *wire.Hello:
		return e.onHello(d, m)
	}
	c := e.carrierOf(d)
	if c == nil {
		return false
	}
	used := e.dispatchAdjacent(c, m)
	if m.Header().Flags&wire.FlagControlChannelDown != 0 && c.via.id() == d.Interface {
		e.neighbourGoesDown(c)
	}
	return used
}

// dispatchAdjacent handles the messages that any control channel may carry.
func (e *Engine) dispatchAdjacent(c *controlChannel, m wire.Message) bool {
	n := c.neighbour
	e.unsettled = true
	switch m := m.(type) {
	case *wire.BeginVerify:
		return e.onBeginVerify(c, m)
	case *wire.EndVerify:
		return e.onEndVerify(c, m)
	case *wire.TestStatusSuccess:
		return e.onTestSuccess(c, m)
	case *wire.TestStatusFailure:
		return e.onTestFailure(c, m)
	case *wire.LinkSummary:
		return e.onLinkSummary(c, m)
	case *wire.ChannelStatus:
		return e.onChannelStatus(c, m)
	case *wire.ChannelStatusRequest:
		return e.onStatusRequest(c, m)
	case *wire.BeginVerifyAck:
		return e.onReply(n, m.Ack, m, wire.TypeBeginVerify)
	case *wire.BeginVerifyNack:
		return e.onReply(n, m.Ack, m, wire.TypeBeginVerify)
	case *wire.EndVerifyAck:
		return e.onReply(n, m.Ack, m, wire.TypeEndVerify)
	case *wire.TestStatusAck:
		return e.onReply(n, m.Ack, m, wire.TypeTestStatusSuccess, wire.TypeTestStatusFailure)
	case *wire.LinkSummaryAck:
		return e.onReply(n, m.Ack, m, wire.TypeLinkSummary)
	case *wire.LinkSummaryNack:
		return e.onReply(n, m.Ack, m, wire.TypeLinkSummary)
	case *wire.ChannelStatusAck:
		return e.onReply(n, m.Ack, m, wire.TypeChannelStatus)
	case *wire.ChannelStatusResponse:
		return e.onReply(n, m.Ack, m, wire.TypeChannelStatusRequest)
	}
	return false
}

// encode counts a message as sent. Only an echo of an oversized message can
// fail to encode, and that is dropped.
func (e *Engine) encode(m wire.Message) ([]byte, bool) {
	b, err := wire.Marshal(m)
	if err != nil {
		e.dropped++
		return nil, false
	}
	e.sent[m.Type()]++
	return b, true
}

func (e *Engine) messageID() wire.MessageID {
	e.lastMessageID++
	return e.lastMessageID
}

// Shutdown takes every control channel down gracefully (section 3.2.3), for
// good. Neighbours keep their TE links, degraded.
func (e *Engine) Shutdown(now time.Time) {
	e.advance(now)
	e.stopping = true
	for _, c := range slices.Clone(e.channels) {
		e.adminDown(c)
	}
}

// Stopped reports whether, after Shutdown, every neighbour has answered or has
// been waited for long enough.
func (e *Engine) Stopped() bool { return e.stopping && len(e.channels) == 0 }
