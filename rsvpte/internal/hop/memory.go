package hop

import (
	"time"

	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Past these limits, which hold for each direction, messages still pass but are
// not kept: they go as to a node without RFC 2961, or are refreshed in full.
const (
	peerBytes  = 16 << 20
	layerBytes = 48 << 20
	// recordBytes is about what a record and its map entries take.
	recordBytes = 256
)

const (
	// afterlife is how long the number of a message without state is remembered.
	// It outlasts the retransmissions of any older one.
	afterlife = 8 * time.Second
	sweepGap  = 4 * time.Second
	// longestRefresh stops a neighbour from having its messages kept for weeks.
	longestRefresh = 10 * time.Minute
)

type direction uint8

const (
	outward direction = iota
	inward
)

// budget is the bytes in use, by direction.
type budget [2]int

func (l *Layer) reserve(p *peer, d direction, message int) bool {
	n := recordBytes + message
	if p.held[d]+n > peerBytes || l.held[d]+n > layerBytes {
		l.counters.Overflows++
		return false
	}
	l.account(p, d, n)
	return true
}

func (l *Layer) account(p *peer, d direction, n int) {
	p.held[d] += n
	l.held[d] += n
}

// lifetime is L of RFC 2205, section 3.7.
func lifetime(refresh time.Duration) time.Duration {
	return max(min(refresh, longestRefresh)*21/4, afterlife)
}

// expiry returns the time d from now, and sees that a sweep follows it.
func (l *Layer) expiry(d time.Duration) time.Time {
	at := l.now.Add(d)
	l.sweepAt = timer.Earliest(l.sweepAt, at)
	return at
}

// sweep drops what has expired. It spares each record a timer of its own.
func (l *Layer) sweep() {
	var next time.Time
	for _, p := range l.order {
		for _, s := range p.sent {
			if s.expires.After(l.now) {
				next = timer.Earliest(next, s.expires)
			} else {
				l.dropSent(s)
			}
		}
		for t, h := range p.heard {
			if h.expires.After(l.now) {
				next = timer.Earliest(next, h.expires)
			} else {
				l.dropHeard(p, t, h)
			}
		}
	}
	if soonest := l.now.Add(sweepGap); !next.IsZero() && next.Before(soonest) {
		next = soonest
	}
	l.sweepAt = next
}

// Forget drops the Path and Resv of an LSP, sent and received. Tears and errors
// on their way are still delivered.
func (l *Layer) Forget(session wire.Session, sender wire.SenderTemplate) {
	for _, p := range l.order {
		if !p.adjacent {
			continue
		}
		for _, kind := range [...]wire.Type{wire.TypePath, wire.TypeResv, wire.TypeRecoveryPath} {
			t := topic{session: session, sender: sender, kind: kind}
			if s, ok := p.sent[t]; ok && s.kind == kind {
				l.dropSent(s)
			}
			l.bury(p, t)
		}
	}
}
