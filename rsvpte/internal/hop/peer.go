package hop

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// maxPeers is how many nodes are remembered before an unwatched one makes room.
const maxPeers = 4096

// peer is a node that messages go to or come from: a neighbour, or the other end
// of a Notify.
type peer struct {
	id       gmpls.RouterID
	used     time.Time
	delivery Delivery
	// adjacent is set once a Path or Resv has been kept, either way.
	adjacent bool
	held     budget
	windows  []window // by key

	epoch    wire.Epoch
	hasEpoch bool
	// life counts its epochs from 1. An acknowledgement holds for one of them.
	life uint32

	sent          map[topic]*sent
	sentByNumber  map[wire.MessageNumber]*sent
	heard         map[topic]*heard
	heardByNumber map[wire.MessageIDAck]*heard

	queue   []parcel
	acks    []wire.Object
	summary []*sent
	busy    bool

	hello helloState
}

// peer finds or makes one. Only watched peers take the table past its limit.
func (l *Layer) peer(id gmpls.RouterID) *peer {
	p, ok := l.peers[id]
	if !ok {
		if len(l.order) >= maxPeers {
			l.evict()
		}
		p = &peer{
			id: id, life: 1, delivery: Untried, hello: helloState{state: Unheard},
			sent: map[topic]*sent{}, sentByNumber: map[wire.MessageNumber]*sent{},
			heard: map[topic]*heard{}, heardByNumber: map[wire.MessageIDAck]*heard{},
		}
		if l.cfg.Plain {
			p.delivery = Plain
		}
		l.peers[id], l.order = p, append(l.order, p)
	}
	p.used = l.now
	return p
}

// evict forgets the unwatched peer that has been idle for longest.
func (l *Layer) evict() {
	oldest := -1
	for i, p := range l.order {
		if p.hello.watchers == 0 && (oldest < 0 || p.used.Before(l.order[oldest].used)) {
			oldest = i
		}
	}
	if oldest < 0 {
		return
	}
	p := l.order[oldest]
	for _, s := range p.sent {
		l.dropSent(s)
	}
	for t, h := range p.heard {
		l.dropHeard(p, t, h)
	}
	for kind := range timerKinds {
		l.timers.Stop(peerTimer{p, kind})
	}
	delete(l.peers, p.id)
	l.order = slices.Delete(l.order, oldest, oldest+1)
	l.counters.Overflows++
}
