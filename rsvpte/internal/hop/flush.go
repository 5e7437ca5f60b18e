package hop

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

const (
	// mtu is what a datagram is filled to. It leaves room, in 1500 bytes, for the
	// IP header and for a tunnel.
	mtu          = 1400
	headerBytes  = 8
	lengthOffset = 6
	// idBytes is the length of a MESSAGE_ID, or of an answer to one.
	idBytes = 12
	// overhead is the most that any message gains, but for acknowledgements.
	overhead = headerBytes + integrityBytes + idBytes
	// room is what the other objects may take of a datagram.
	room = mtu - overhead
	// maxMessage is the longest message that still fits an IP datagram.
	maxMessage = 0xffff - 20 - overhead
	sendTTL    = 64
)

func body(objects ...wire.Object) wire.Body { return wire.Body{SendTTL: sendTTL, Objects: objects} }

// encoded is for messages that cannot fail to encode: New has checked what goes
// into this layer's objects, and pack the rest.
func encoded(b []byte, m wire.Message) []byte {
	b, err := wire.Append(b, m)
	if err != nil {
		panic(err)
	}
	return b
}

// packOwn is pack for a message that this layer has made.
func (l *Layer) packOwn(m wire.Message) parcel {
	l.scratch = encoded(l.scratch[:0], m)
	return parcel{kind: m.Type(), ttl: sendTTL, objects: l.scratch[headerBytes:]}
}

func (l *Layer) enqueue(p *peer, c parcel) {
	p.queue = append(p.queue, c)
	l.wake(p)
}

// wake has the next Flush send all that waits for a peer.
func (l *Layer) wake(p *peer) {
	if !p.busy {
		p.busy, l.busy = true, append(l.busy, p)
	}
}

// Flush hands over the output.
func (l *Layer) Flush(now time.Time) Output {
	l.now = now
	for _, p := range l.busy {
		l.flush(p)
		p.busy = false
	}
	l.busy = l.busy[:0]
	out := l.out
	l.out = Output{}
	return out
}

func (l *Layer) flush(p *peer) {
	l.flushHellos(p)
	acks := p.acks
	take := func(bytes int) (some []wire.Object) {
		n := min(max(bytes, 0)/idBytes, len(acks))
		some, acks = acks[:n], acks[n:]
		return some
	}
	var few [8][]byte
	messages := few[:0]
	for _, c := range p.queue {
		var riders []wire.Object
		if p.delivery == Reliable {
			riders = take(room - len(c.objects))
		}
		messages = append(messages, l.seal(c, riders))
	}
	for len(acks) > 0 {
		messages = append(messages, l.seal(parcel{kind: wire.TypeAck, ttl: sendTTL}, take(room)))
	}
	l.bundle(p, messages)
	if len(p.acks) > 0 {
		l.timers.Stop(peerTimer{p, ackTimer})
	}
	p.queue, p.acks = slices.Delete(p.queue, 0, len(p.queue)), p.acks[:0]
}

func (l *Layer) flags() uint8 {
	if l.cfg.Plain {
		return 0
	}
	return wire.RefreshReductionCapable
}

// seal puts this layer's objects in front of a message's own, in the order of
// RFC 2961, section 4.1.
func (l *Layer) seal(c parcel, acks []wire.Object) []byte {
	signed := !l.keys.empty()
	objects := l.objects[:0]
	if signed {
		objects = append(objects, l.keys.next(l.now))
	}
	objects = append(objects, acks...)
	if c.numbered {
		objects = append(objects, wire.MessageID{AckDesired: true, Epoch: l.epoch, Number: c.number})
	}
	l.objects = objects
	b := encoded(make([]byte, 0, overhead+len(acks)*idBytes+len(c.objects)), wire.UnknownMessage{
		Body: wire.Body{Flags: l.flags(), SendTTL: c.ttl, NoChecksum: signed, Objects: objects},
		Kind: c.kind, Data: c.objects,
	})
	if signed {
		l.keys.sign(b)
	}
	l.counters.Sent.Add(c.kind)
	return b
}

// bundle sends messages in as few datagrams as the peer can take.
func (l *Layer) bundle(p *peer, messages [][]byte) {
	for len(messages) > 0 {
		n, size := 1, headerBytes+len(messages[0])
		for p.adjacent && p.delivery == Reliable && n < len(messages) && size+len(messages[n]) <= mtu {
			size += len(messages[n])
			n++
		}
		b := messages[0]
		if n > 1 {
			l.counters.Sent.Bundle++
			b = encoded(make([]byte, 0, size), wire.Bundle{Body: wire.Body{Flags: l.flags(), SendTTL: sendTTL}, Messages: slices.Clone(messages[:n])})
		}
		l.post(p, b)
		messages = messages[n:]
	}
}

// post addresses the peer itself (RFC 3473, section 10.2).
func (l *Layer) post(p *peer, b []byte) {
	l.out.Datagrams = append(l.out.Datagrams, gmpls.Datagram{Src: l.cfg.Router.Addr(), Dst: p.id.Addr(), Payload: b})
}
