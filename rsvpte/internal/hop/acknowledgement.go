package hop

import (
	"time"

	"github.com/lightloom/lightloom/rsvpte/wire"
)

const (
	// ackDelay is how long an acknowledgement waits for a message to ride on.
	ackDelay = 10 * time.Millisecond
	// maxAcks is the most that wait for one peer. It asks again for any others.
	maxAcks = 4096
)

// answer queues a MessageIDAck or a MessageIDNack.
func (l *Layer) answer(p *peer, o wire.Object) {
	if len(p.acks) == maxAcks {
		l.counters.Overflows++
		return
	}
	if len(p.acks) == 0 {
		l.after(ackDelay, p, ackTimer)
	}
	if p.acks = append(p.acks, o); len(p.acks)*idBytes >= room {
		l.wake(p)
	}
}

func (l *Layer) sentAs(p *peer, id wire.MessageIDAck) (*sent, bool) {
	s, ok := p.sentByNumber[id.Number]
	return s, ok && id.Epoch == l.epoch
}

func (l *Layer) acknowledged(p *peer, id wire.MessageIDAck) {
	switch s, ok := l.sentAs(p, id); {
	case !ok:
	case isState(s.kind) && isState(s.topic.kind):
		s.acked = p.life
		l.stopRetrying(s)
	default:
		l.dropSent(s)
	}
}

// denied follows RFC 2961, section 5.4.
func (l *Layer) denied(p *peer, id wire.MessageIDNack) {
	l.counters.NacksReceived++
	if s, ok := l.sentAs(p, wire.MessageIDAck(id)); ok && s.tries == 0 {
		s.acked = 0
		l.transmit(s)
	}
}

// refused takes an error as the acknowledgement that a faulty Path or Resv does
// not get (RFC 2961, section 4.5).
func (l *Layer) refused(p *peer, m wire.Message, problem wire.Problem) {
	t := topicOf(m)
	t = topic{session: t.session, sender: t.sender, kind: wire.TypePath}
	if m.Type() == wire.TypeResvErr {
		t.kind = wire.TypeResv
	}
	if s, ok := p.sent[t]; ok && s.kind == t.kind && problem.Code != wire.CodeNotify {
		l.stopRetrying(s)
	}
}
