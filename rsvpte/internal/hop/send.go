package hop

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Rf and Rl of RFC 2961, section 6.2. The last copy leaves after 3.15 s.
const (
	firstRetry    = 50 * time.Millisecond
	transmissions = 7
	// bareCopy is the transmission that a node that has never answered gets twice.
	bareCopy = 3
)

// parcel is a message without what this layer adds to it.
type parcel struct {
	kind wire.Type
	ttl  uint8
	// numbered says that it goes with a MESSAGE_ID.
	numbered bool
	number   wire.MessageNumber
	objects  []byte
}

// sent is a message that may have to go again.
type sent struct {
	parcel
	peer    *peer
	topic   topic
	expires time.Time
	// tries counts the transmissions so far, and is zero when no more will follow.
	tries int
	// acked is the peer's life in which it acknowledged the message, or zero.
	acked uint32
	// listed is set while it waits for a Srefresh.
	listed bool
}

// Send sends a trigger message in full and, where the neighbour has RFC 2961,
// again until it is acknowledged. It keeps no reference to m.
func (l *Layer) Send(now time.Time, to gmpls.RouterID, m wire.Message) error {
	l.now = now
	c, err := l.pack(m)
	if err == nil {
		l.trigger(l.peer(to), topicOf(m), c)
	}
	return err
}

// Refresh sends a periodic Path or Resv: by its number in a Srefresh, if the
// neighbour has acknowledged this very message, and else in full. An unchanged
// message to a Silent neighbour is not sent (RFC 3473, section 9.3).
func (l *Layer) Refresh(now time.Time, to gmpls.RouterID, m wire.Message) error {
	l.now = now
	c, err := l.pack(m)
	if err != nil {
		return err
	}
	p, t := l.peer(to), topicOf(m)
	s, ok := p.sent[t]
	if !ok || s.kind != c.kind || !bytes.Equal(s.objects, c.objects) {
		l.trigger(p, t, c)
		return nil
	}
	s.expires = l.expiry(lifetime(l.cfg.Refresh))
	switch {
	case p.hello.state == Silent:
	case s.acked == p.life:
		l.list(s)
	case s.tries == 0:
		l.transmit(s)
	default:
		l.enqueue(p, s.parcel)
	}
	return nil
}

// pack encodes a message. The result is good until the next use of l.scratch.
func (l *Layer) pack(m wire.Message) (parcel, error) {
	b, err := wire.Append(l.scratch[:0], m)
	if err != nil {
		return parcel{}, err
	}
	if len(b) > maxMessage {
		return parcel{}, fmt.Errorf("rsvp: a message of %d bytes does not fit a datagram", len(b))
	}
	l.scratch = b
	return parcel{kind: m.Type(), ttl: m.Contents().SendTTL, objects: b[headerBytes:]}, nil
}

func (l *Layer) trigger(p *peer, t topic, c parcel) {
	c.objects = bytes.Clone(c.objects)
	if old, ok := p.sent[t]; ok {
		if old.kind == wire.TypePathErr && c.kind == wire.TypeResvTear {
			l.enqueue(p, c) // the error says more, and must not be outdated
			return
		}
		l.dropSent(old)
	}
	if p.delivery == Plain || !l.reserve(p, outward, len(c.objects)) {
		l.enqueue(p, c)
		return
	}
	l.number++
	c.numbered, c.number = true, l.number
	if t.kind == 0 {
		t.number = c.number
	}
	s := &sent{parcel: c, peer: p, topic: t, expires: l.expiry(lifetime(l.cfg.Refresh))}
	p.sent[t], p.sentByNumber[c.number] = s, s
	p.adjacent = p.adjacent || isState(t.kind) || t.kind == wire.TypeRecoveryPath
	l.transmit(s)
}

func (l *Layer) transmit(s *sent) {
	l.retries.Set(s, l.now.Add(firstRetry<<s.tries))
	s.tries++
	l.enqueue(s.peer, s.parcel)
}

func (l *Layer) retransmit(s *sent) {
	if s.tries == transmissions {
		l.counters.Unacknowledged++
		s.tries = 0
		if !isState(s.topic.kind) { // state, and the end of it, wait for resume
			l.dropSent(s)
		}
		return
	}
	l.counters.Retransmitted++
	l.transmit(s)
	// An old node refuses a MESSAGE_ID aloud only in a Path or Resv.
	if s.tries == bareCopy && s.peer.delivery == Untried && !isState(s.kind) {
		l.enqueueBare(s)
	}
}

func (l *Layer) enqueueBare(s *sent) {
	c := s.parcel
	c.numbered = false
	l.enqueue(s.peer, c)
}

func (l *Layer) stopRetrying(s *sent) {
	s.tries = 0
	l.retries.Stop(s)
}

func (l *Layer) dropSent(s *sent) {
	l.stopRetrying(s)
	s.listed = false
	delete(s.peer.sent, s.topic)
	delete(s.peer.sentByNumber, s.number)
	l.account(s.peer, outward, -recordBytes-len(s.objects))
}

// unacknowledged returns what the peer has never acknowledged, oldest first.
func (p *peer) unacknowledged() (list []*sent) {
	for _, s := range p.sent {
		if s.acked == 0 {
			list = append(list, s)
		}
	}
	slices.SortFunc(list, func(a, b *sent) int { return int(int32(a.number - b.number)) })
	return list
}

// resume sends again what was given up on while the peer could not be reached.
func (l *Layer) resume(p *peer) {
	for _, s := range p.unacknowledged() {
		if s.tries == 0 {
			l.counters.Retransmitted++
			l.transmit(s)
		}
	}
}

// fallBack sends again, without MESSAGE_ID, what a node without RFC 2961 has
// refused (section 4.8).
func (l *Layer) fallBack(p *peer) {
	if p.delivery == Plain {
		return
	}
	p.delivery = Plain
	p.queue = slices.DeleteFunc(p.queue, func(c parcel) bool { return c.numbered })
	for _, s := range p.unacknowledged() {
		if s.kind != wire.TypeSrefresh {
			l.enqueueBare(s)
		}
	}
	for _, s := range p.sent {
		l.dropSent(s)
	}
}
