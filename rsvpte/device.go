package rsvpte

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
)

// OperationID names an operation in Done.
type OperationID uint64

// Action is what an operation does.
type Action string

// Actions. Both must be idempotent: a disconnect follows even a connect that
// failed, and a connect is repeated after a restart.
const (
	Connect    Action = "connect"
	Disconnect Action = "disconnect"
)

// Operation is work for the device.
type Operation struct {
	ID     OperationID
	Action Action
	Key    Key
	// CrossConnects must not be changed. An add/drop end is a whole port.
	CrossConnects []gmpls.CrossConnect
}

func (e *Engine) end(s side) gmpls.End {
	if s.link == 0 {
		return gmpls.End{Port: s.port}
	}
	return gmpls.End{Port: s.port, Slot: e.cfg.Grid.Slot(s.channel)}
}

func (e *Engine) connect(l *lsp) {
	in, out := e.end(l.in), e.end(l.out)
	l.crossConnects = []gmpls.CrossConnect{{In: in, Out: out}, {In: out, Out: in}}
	if !l.bidirectional() {
		l.crossConnects = l.crossConnects[:1]
	}
	e.operate(l, Connect)
}

// operate starts an operation. The result of any earlier one no longer counts.
func (e *Engine) operate(l *lsp, a Action) {
	delete(e.operations, l.operation)
	e.lastOperation++
	l.operation = e.lastOperation
	e.operations[l.operation] = l
	e.out.Operations = append(e.out.Operations, Operation{l.operation, a, l.id.Key, l.crossConnects})
}

func (e *Engine) disconnect(l *lsp) {
	l.state, l.backoff = StateRemoving, 0
	if l.crossConnects == nil {
		e.release(l)
		return
	}
	e.removing = append(e.removing, l)
	e.operate(l, Disconnect)
}

// Done takes the result of an operation. A failed connect fails its LSP. A failed
// disconnect is repeated until it works, and its resources stay booked till then.
func (e *Engine) Done(now time.Time, id OperationID, err error) {
	l, ok := e.operations[id]
	if !ok {
		return
	}
	delete(e.operations, id)
	switch {
	case l.state != StateRemoving && err == nil:
		l.connected = true
		e.advance(now, l)
	case l.state != StateRemoving:
		e.fail(now, l, e.refuse(deviceProblem, "cannot connect %s: %v", l.crossConnects[0], err))
	case err == nil:
		e.removing = slices.DeleteFunc(e.removing, func(r *lsp) bool { return r == l })
		e.release(l)
	default:
		l.stuck, e.freed = true, true // those who wait for it should stop
		e.arm(l, disconnectRetry, e.nextRetry(now, l))
	}
	e.wake(now)
}

func (e *Engine) release(l *lsp) {
	for _, s := range [...]side{l.in, l.out} {
		switch {
		case s.link != 0:
			e.cfg.Resources.Release(s.port, s.directions, s.channel, l.id)
		case s.port != 0:
			e.cfg.Resources.ReleaseAddDrop(s.port, s.directions, l.id)
		}
	}
	if l.regenerated {
		e.cfg.Resources.ReleaseRegenerator(l.id)
	}
	e.freed = true
	if e.heads[l.id.Key] == l {
		delete(e.heads, l.id.Key)
		e.emit(Removed{l.id.Key, l.name()})
	}
}
