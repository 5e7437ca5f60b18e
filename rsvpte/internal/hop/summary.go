package hop

import (
	"slices"

	"github.com/lightloom/lightloom/rsvpte/wire"
)

const (
	// gathering is the part of a refresh period for which numbers are gathered.
	gathering = 20
	// listLength is the most numbers in one Srefresh.
	listLength = (room - idBytes) / 4
)

// list adds a message to its peer's next Srefresh.
func (l *Layer) list(s *sent) {
	if s.listed {
		return
	}
	p := s.peer
	if len(p.summary) == 0 {
		l.after(l.cfg.Refresh/gathering, p, summaryTimer)
	}
	s.listed, p.summary = true, append(p.summary, s)
	if len(p.summary) == listLength {
		l.timers.Stop(peerTimer{p, summaryTimer})
		l.summarise(p)
	}
}

// summarise sends the Srefresh reliably, since its loss is that of many refreshes.
func (l *Layer) summarise(p *peer) {
	list := wire.MessageIDList{Epoch: l.epoch}
	for _, s := range p.summary {
		if s.listed {
			s.listed, list.Numbers = false, append(list.Numbers, s.number)
		}
	}
	p.summary = slices.Delete(p.summary, 0, len(p.summary))
	if len(list.Numbers) > 0 {
		l.counters.Summarised += uint64(len(list.Numbers))
		l.trigger(p, topic{}, l.packOwn(wire.Srefresh{Body: body(list)}))
	}
}

// receiveSummary follows RFC 2961, section 5.3.
func (l *Layer) receiveSummary(p *peer, m wire.Message) {
	for _, o := range m.Contents().Objects {
		list, ok := o.(wire.MessageIDList)
		if !ok || list.Flags != 0 { // we do not offer RecoveryPath summaries
			continue
		}
		for _, number := range list.Numbers {
			l.refreshHeard(p, wire.MessageIDAck{Epoch: list.Epoch, Number: number})
		}
	}
}

func (l *Layer) refreshHeard(p *peer, id wire.MessageIDAck) {
	h, ok := p.heardByNumber[id]
	if !ok || h.message == nil {
		if ok {
			h.denied = true
		}
		l.counters.NacksSent++
		l.answer(p, wire.MessageIDNack(id))
		return
	}
	if serial := l.counters.Received.Srefresh; h.summary != serial { // once, however often it is listed
		h.summary, h.expires = serial, l.expiry(h.lifetime)
		m, err := wire.Parse(h.message)
		l.received = append(l.received, Received{From: p.id, Message: strip(m), Err: err, Refresh: true})
	}
}
