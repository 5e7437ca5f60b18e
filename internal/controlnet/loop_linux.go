package controlnet

import (
	"context"
	"errors"
	"net"
	"runtime"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/node/routing"
)

// batch is the most packets of bulk work that share one Settle.
const batch = 64

// Run is the loop. It drives the machine until ctx ends, and then once more
// after calling last.
func (n *Network) Run(ctx context.Context, last func(now time.Time)) {
	defer close(n.ended)
	wake := time.NewTimer(0)
	defer wake.Stop()
	var armed time.Time
	for {
		select {
		case <-ctx.Done():
			last(time.Now())
			n.machine.Settle(time.Now())
			return
		case p := <-n.hellos:
			n.machine.Receive(time.Now(), p)
		case p := <-n.bulk:
			n.machine.Receive(time.Now(), p)
		case <-n.calls.Ready():
		case <-wake.C:
			armed = time.Time{}
			runtime.Gosched() // after a stall, the hellos that are waiting count before any time-out
		}
		now := time.Now()
		for _, call := range n.calls.Take() {
			call(now)
		}
		for range len(n.hellos) {
			n.machine.Receive(now, <-n.hellos)
		}
		for range min(len(n.bulk), batch) {
			n.machine.Receive(now, <-n.bulk)
		}
		if !armed.After(now) {
			n.machine.Tick(now)
		}
		if due := n.machine.Settle(now); !due.Equal(armed) {
			if armed = due; due.IsZero() {
				wake.Stop()
			} else {
				wake.Reset(time.Until(due))
			}
		}
	}
}

// Do has the loop call something, and does not wait for that.
func (n *Network) Do(call func(now time.Time)) { n.calls.Put(call) }

// Ask has the loop call something, and returns the result.
func Ask[T any](ctx context.Context, n *Network, call func(now time.Time) T) (T, error) {
	return Await(ctx, n, func(now time.Time, answer chan<- T) { answer <- call(now) })
}

// Await has the loop start something, and waits for its one answer.
func Await[T any](ctx context.Context, n *Network, start func(now time.Time, answer chan<- T)) (result T, err error) {
	answer := make(chan T, 1)
	n.Do(func(now time.Time) { start(now, answer) })
	select {
	case result = <-answer:
	case <-n.ended:
		err = ErrStopped
	case <-ctx.Done():
		err = ctx.Err()
	}
	return result, err
}

func (n *Network) read(s *socket) {
	buffer := make([]byte, 1<<16)
	for {
		p, index, err := s.receive(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil || !validSource(p.Src) {
			continue
		}
		n.mu.RLock()
		p.Interface = n.names[index]
		n.mu.RUnlock()
		queue := n.queueFor(p)
		if len(queue) == cap(queue) {
			runtime.Gosched() // the loop may only be waiting for its turn
		}
		select {
		case queue <- p:
		default:
			n.overflows.Add(1)
		}
	}
}

// queueFor lets a hello overtake only a backlog. Otherwise packets keep their
// order: an LMP Hello that came before its ConfigAck would be dropped, and have
// to be sent again.
func (n *Network) queueFor(p node.Packet) chan node.Packet {
	if p.IsHello() && len(n.bulk) >= batch {
		return n.hellos
	}
	return n.bulk
}

// Log writes a node's note.
func Log(log *zap.Logger, note node.Note) {
	level := [...]zapcore.Level{routing.Detail: zap.DebugLevel, routing.News: zap.InfoLevel, routing.Trouble: zap.WarnLevel}[note.Severity]
	if log.Core().Enabled(level) {
		log.Log(level, note.Part+": "+note.Text.String())
	}
}
