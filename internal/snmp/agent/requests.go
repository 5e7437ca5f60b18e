package agent

import (
	"context"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lightloom/lightloom/internal/snmp/wire"
)

// read answers a Get, a GetNext or a GetBulk (RFC 3416, sections 4.2.1 to 4.2.3).
func read(ctx context.Context, mib MIB, request wire.PDU, room int) (answer wire.PDU) {
	var scratch []byte
	left := room
	fits := func(b wire.Binding) bool {
		scratch = b.Append(scratch[:0])
		if left -= len(scratch); left >= 0 {
			answer.Bindings = append(answer.Bindings, b)
		}
		return left >= 0
	}
	once, rounds := len(request.Bindings), 0
	if request.Kind == wire.GetBulk {
		once, rounds = min(once, max(0, int(request.Status))), int(request.Index)
	}
	err := mib.Read(ctx, func(v View) {
		for _, b := range request.Bindings[:once] {
			if request.Kind == wire.Get {
				b.Value = v.Get(b.Name)
			} else {
				b = v.Next(b.Name)
			}
			if !fits(b) {
				return
			}
		}
		last := slices.Clone(request.Bindings[once:])
		for more := true; more && rounds > 0; rounds-- {
			more = false
			for i := range last {
				if last[i] = v.Next(last[i].Name); !fits(last[i]) {
					return
				}
				more = more || last[i].Value.Type != wire.EndOfMIBView
			}
		}
	})
	switch {
	case err != nil && len(wire.AppendBindings(nil, request.Bindings)) <= room:
		return wire.PDU{Status: wire.GenErr, Index: int32(min(1, len(request.Bindings))), Bindings: request.Bindings}
	case err != nil || left < 0 && request.Kind != wire.GetBulk:
		return wire.PDU{Status: wire.TooBig}
	}
	return answer
}

const (
	// maxSets is how many Sets may wait, and how many are remembered.
	maxSets = 64
	// setMemory is for how long a repeated Set is taken for a retransmission.
	setMemory = time.Minute
)

// sets runs Sets one at a time, beside the reads, since one lasts as long as its
// lightpath's set-up. A manager that loses patience and asks again gets the first answer.
type sets struct {
	running sync.WaitGroup
	waiting atomic.Int32
	turn    sync.Mutex
	recent  []*set
}

type set struct {
	from    netip.AddrPort
	id      int32
	request string
	at      time.Time
	outcome func() (wire.Status, int)
}

func (a *Agent) set(ctx context.Context, mib MIB, from netip.AddrPort, m wire.Message) {
	s, request := &a.sets, string(wire.AppendBindings(nil, m.Bindings))
	if s.waiting.Load() >= maxSets {
		a.respond(from, m, wire.PDU{Status: wire.ResourceUnavailable, Index: int32(min(1, len(m.Bindings))), Bindings: m.Bindings})
		return
	}
	i := slices.IndexFunc(s.recent, func(old *set) bool {
		return old.from == from && old.id == m.PDU.ID && old.request == request && time.Since(old.at) < setMemory
	})
	if i < 0 {
		s.recent = append(s.recent[max(0, len(s.recent)+1-maxSets):], &set{from, m.PDU.ID, request, time.Now(), sync.OnceValues(func() (wire.Status, int) {
			s.turn.Lock()
			defer s.turn.Unlock()
			return mib.Set(ctx, m.Bindings)
		})})
		i = len(s.recent) - 1
	}
	outcome := s.recent[i].outcome
	s.waiting.Add(1)
	s.running.Go(func() {
		defer s.waiting.Add(-1)
		status, index := outcome()
		a.respond(from, m, wire.PDU{Status: status, Index: int32(index), Bindings: m.Bindings})
	})
}
