// Package ospfte is an OSPFv2 router for one area, with the traffic-engineering
// extensions of GMPLS. It owns adjacencies, the link state database, flooding
// and SPF, and reports TE links, TE nodes and routes as events.
//
// An Engine does no I/O and has no clock. Its owner hands it packets, ticks and
// requests with the time, calls Flush after each batch of them, sends the
// datagrams, and calls Tick at Deadline. Sockets, kernel routes and the TE
// database are the owner's. An Engine is not safe for concurrent use.
package ospfte

import (
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// Engine is one OSPF router.
type Engine struct {
	patience time.Duration // added to every retransmission interval

	cfg     Config
	now     time.Time
	stopped bool

	ifaces     []*iface // in order of id
	neighbours int
	exchanging int // neighbours in Exchange or Loading

	db     database
	origin originator
	te     teState
	spf    spfState

	timers    timer.Queue[alarm]
	out       Output
	unsent    bool   // some interface has something for Flush
	batch     uint64 // counts sendUpdates, to send an LSA once in each
	cryptoSeq uint32
	limited   map[string]time.Time // when each limit was last reported
	counters  Counters
}

// Output is what the inputs since the last Flush have caused. It belongs to the caller.
type Output struct {
	// Datagrams are to be sent in order, with IP protocol 89 and a TTL of 1.
	Datagrams []gmpls.Datagram
	// Events share slices and pointers with the engine: do not change them.
	Events []Event
}

// alarm names one timer, of the engine, an interface or a neighbour.
type alarm struct {
	kind alarmKind
	i    *iface
	n    *neighbour
}

type alarmKind uint8

const (
	alarmAgeing alarmKind = iota
	alarmCollect
	alarmHello
	alarmWait
	alarmAck
	alarmInactivity
	alarmDescription
	alarmRequest
	alarmRetransmit
)

// New returns a router with no interfaces.
func New(cfg Config) (*Engine, error) {
	cfg, err := cfg.withDefaults()
	if err != nil {
		return nil, err
	}
	e := &Engine{
		cfg:     cfg,
		db:      database{entries: map[lsaKey]*entry{}},
		origin:  originator{own: map[lsaKey]*ownLSA{}},
		te:      newTEState(),
		spf:     spfState{routers: map[gmpls.RouterID]*vertex{}, networks: map[wire.LSID][]*vertex{}},
		limited: map[string]time.Time{},
	}
	return e, nil
}

// begin takes the time of an input, and reports whether the engine still runs.
func (e *Engine) begin(now time.Time) bool {
	first := e.now.IsZero()
	e.now = now
	if first {
		e.describeRouter()
	}
	return !e.stopped
}

// Tick runs the timers that are due. A loop that has fallen behind should
// first hand over the packets that are waiting, so that no neighbour is
// declared dead while its hello sits in a queue.
func (e *Engine) Tick(now time.Time) {
	if !e.begin(now) {
		return
	}
	for a, ok := e.timers.Pop(now); ok; a, ok = e.timers.Pop(now) {
		switch a.kind {
		case alarmAgeing:
			e.ageDatabase()
		case alarmCollect:
			e.db.collectable = true
		case alarmHello:
			e.sendHello(a.i)
		case alarmWait:
			e.elect(a.i, "WaitTimer")
		case alarmAck:
			e.sendDelayedAcks(a.i)
		case alarmInactivity:
			e.killNeighbour(a.n, "InactivityTimer: no hello for "+a.n.iface.Timers.Dead.String())
		case alarmDescription:
			e.descriptionOverdue(a.n)
		case alarmRequest:
			a.n.backOff()
			e.sendRequest(a.n)
		case alarmRetransmit:
			e.retransmit(a.n)
		}
	}
}

// Flush originates the LSAs that are due, runs SPF if that is due, packs what
// is waiting into as few packets as will hold it, and returns all that has
// come of the inputs since the last Flush.
func (e *Engine) Flush(now time.Time) Output {
	if e.begin(now) {
		e.originateDue()
		if e.collectMaxAged() {
			e.originateDue() // a wrapped sequence number can start again
		}
		e.sendPending()
		e.runSPFIfDue()
	}
	out := e.out
	e.out = Output{}
	return out
}

// Deadline returns when Tick and Flush are next needed, or zero for never.
func (e *Engine) Deadline() time.Time {
	if e.stopped {
		return time.Time{}
	}
	return timer.Earliest(e.timers.Next(), e.origin.due.Next(), e.spf.due)
}

// Shutdown flushes this router's LSAs and says goodbye to its neighbours, so
// that they route round it at once. The next Flush has those packets, which
// are sent only once, and the removal of every route. The engine then ignores
// all input.
func (e *Engine) Shutdown(now time.Time) {
	if !e.begin(now) {
		return
	}
	e.stopped = true
	for _, en := range e.db.sorted() {
		if en.Router == e.cfg.Router {
			e.flushLSA(en)
		}
	}
	e.sendPending()
	for _, i := range e.ifaces {
		if i.state != InterfaceDown {
			e.sayGoodbye(i)
			e.interfaceDown(i, "InterfaceDown: shutting down")
		}
	}
	e.runSPF()
}

// Counters returns the counters.
func (e *Engine) Counters() Counters { return e.counters }

// Synchronised reports that the engine has nothing left to learn or work out:
// no interface awaits its first election, no neighbour is between ExStart and
// Full, and no origination or SPF is waiting. A router that has yet to hear of
// any neighbour is synchronised too.
func (e *Engine) Synchronised() bool {
	if e.origin.waiting > 0 || !e.spf.due.IsZero() {
		return false
	}
	for _, i := range e.ifaces {
		if i.state == InterfaceWaiting {
			return false
		}
		for _, n := range i.neighbours {
			if n.state >= NeighbourExStart && n.state < NeighbourFull {
				return false
			}
		}
	}
	return true
}

func (e *Engine) emit(event Event) { e.out.Events = append(e.out.Events, event) }

func (e *Engine) after(d time.Duration, a alarm) { e.timers.Set(a, e.now.Add(d)) }

// noLaterThan sets a timer, unless it is already set to expire sooner.
func (e *Engine) noLaterThan(at time.Time, a alarm) {
	if set, ok := e.timers.When(a); !ok || at.Before(set) {
		e.timers.Set(a, at)
	}
}

// jitter takes up to a tenth off an interval, so that routers drift apart.
func (e *Engine) jitter(d time.Duration) time.Duration {
	return d - time.Duration(e.cfg.Rand.Int64N(int64(d)/10+1))
}

func (e *Engine) refuse(what string, limit int) {
	e.counters.Dropped++
	if last, ok := e.limited[what]; !ok || e.now.Sub(last) >= time.Minute {
		e.limited[what] = e.now
		e.emit(LimitReached{What: what, Limit: limit})
	}
}

// SetPatience lengthens the wait for the answers to what is sent from now on.
// It is for an owner who knows that the neighbours are busy, when sending again
// would only make them busier.
func (e *Engine) SetPatience(extra time.Duration) { e.patience = max(extra, 0) }
