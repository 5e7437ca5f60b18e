package hop

import (
	"bytes"
	"time"

	"github.com/lightloom/lightloom/rsvpte/wire"
)

// heard is the newest message that a peer has sent on a topic.
type heard struct {
	id wire.MessageIDAck
	// message is a Path or Resv as it came. Without it, only the number is
	// remembered, for a while, so that late copies are known for what they are.
	message  []byte
	lifetime time.Duration
	expires  time.Time
	// denied is set once a NACK has asked for the message again.
	denied bool
	// summary counts the Srefresh that last named it.
	summary uint64
}

// novelty is how a message stands to those before it (RFC 2961, section 4.5).
type novelty uint8

const (
	fresh novelty = iota
	repeated
	duplicate
	outOfOrder
)

// place judges a numbered message, and remembers it if it is the newest.
func (l *Layer) place(p *peer, id wire.MessageIDAck, m wire.Message, raw []byte) novelty {
	t := topicOf(m)
	keep := isState(m.Type()) && isState(t.kind)
	if t.kind == 0 {
		if isState(m.Type()) {
			return fresh
		}
		t.number = id.Number
	}
	if h, ok := p.heard[t]; ok {
		switch {
		case h.id.Epoch != id.Epoch || h.id.Number.Before(id.Number):
		case h.id.Number != id.Number:
			return outOfOrder
		case h.message != nil && keep:
			h.expires = l.expiry(h.lifetime)
			return repeated
		case !h.denied:
			return duplicate
		}
		l.dropHeard(p, t, h)
	}
	if !keep {
		raw = nil
	}
	if !l.reserve(p, inward, len(raw)) {
		return fresh
	}
	h := &heard{id: id, message: bytes.Clone(raw), lifetime: afterlife}
	if keep {
		values, _ := wire.Find[wire.TimeValues](m)
		h.lifetime, p.heardByNumber[id], p.adjacent = lifetime(values.Refresh), h, true
	}
	h.expires, p.heard[t] = l.expiry(h.lifetime), h
	return fresh
}

// bury drops the message that is kept on a topic, but not yet its number.
func (l *Layer) bury(p *peer, t topic) {
	if h, ok := p.heard[t]; ok && h.message != nil {
		l.account(p, inward, -len(h.message))
		h.message, h.expires = nil, l.expiry(afterlife)
	}
}

func (l *Layer) dropHeard(p *peer, t topic, h *heard) {
	delete(p.heard, t)
	if p.heardByNumber[h.id] == h {
		delete(p.heardByNumber, h.id)
	}
	l.account(p, inward, -recordBytes-len(h.message))
}
