package lmp

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// wrongMapping is how we refuse a data link that is not where the neighbour says.
const wrongMapping = wire.SummaryUnacceptable | wire.SummaryInvalidDataLink

// sendSummary sends a TE link's LinkSummary, if one is due (section 4).
func (e *Engine) sendSummary(l *teLink) {
	n := e.reachable(l.remote.Router)
	if !l.summaryDue || n == nil {
		return
	}
	m := &wire.LinkSummary{ID: e.messageID(), Link: wire.TELink{
		Flags: wire.FaultManagement, Local: wire.Unnumbered(l.id), Remote: wire.Unnumbered(l.remote.Interface),
	}}
	for _, p := range l.ports {
		if !p.NoVerify {
			m.Link.Flags |= wire.LinkVerification
		}
		if p.far.known() {
			d := e.describe(p, n)
			d.Negotiable = p.bandwidth != 0 && !l.fixed
			m.DataLinks = append(m.DataLinks, d)
			p.toldAllocated = p.toldAllocated || p.allocated
		}
	}
	l.summaryDue, l.fixed = false, false
	e.request(n, &request{
		id: m.ID, message: m, subject: uint32(l.id),
		repeated: func() { teLinkFSM.fire(&l.state, evSumRet) },
		done:     func(answer wire.Message) { e.onSummaryAnswer(n, l, m, answer) },
	})
}

// onLinkSummary compares the neighbour's view of a TE link with ours.
func (e *Engine) onLinkSummary(c *controlChannel, m *wire.LinkSummary) bool {
	n, l := c.neighbour, e.link(m.Link.Remote.Number())
	remote := gmpls.LinkID{Router: n.id, Interface: m.Link.Local.Number()}
	if l == nil || remote.Interface == 0 {
		e.send(c, &wire.LinkSummaryNack{Ack: m.ID, Code: wire.SummaryInvalidTELink})
		return true
	}
	if l.remote == remote && l.heardSummary.supersedes(m.ID) {
		return false
	}
	e.followRenumbering(l, remote, m)
	unknown := l.remote.Router == 0
	nack := &wire.LinkSummaryNack{Ack: m.ID}
	var accepted []*port
	for _, d := range m.DataLinks {
		p := e.port(d.Remote.Number())
		code := e.checkMapping(l, p, farEnd{gmpls.LinkID{Router: n.id, Interface: d.Local.Number()}, remote.Interface}, d.Flags)
		if code == 0 {
			code = e.checkProperties(n, p, &d)
		}
		switch {
		case code == 0:
			accepted = append(accepted, p)
		case d.Flags&wire.DataLinkFailed == 0:
			// The N bit would offer the refused values as acceptable (section 12.6.3).
			d.Negotiable = code == wire.SummaryRenegotiate
			nack.Code, nack.DataLinks = nack.Code|code, append(nack.DataLinks, d)
		}
	}
	if l.remote == remote {
		l.heardSummary = latest{m.ID, true}
		l.unverifiable, l.unmonitored = m.Link.Flags&wire.LinkVerification == 0, m.Link.Flags&wire.FaultManagement == 0
		for _, p := range l.ports {
			listed := slices.Contains(accepted, p)
			// The neighbour removes a port from the link by leaving it out.
			p.agreed, p.listed = listed || p.agreed && !p.listed, listed
			e.assess(p)
		}
	}
	if nack.Code != 0 {
		e.send(c, nack)
		teLinkFSM.fire(&l.state, evSumNack)
	} else {
		e.send(c, &wire.LinkSummaryAck{Ack: m.ID})
	}
	// What a LinkSummaryNack leaves out is agreed (section 12.6.3).
	if slices.ContainsFunc(accepted, func(p *port) bool { return p.verified }) {
		teLinkFSM.fire(&l.state, evSumAck)
	}
	if unknown && l.remote == remote { // as after our restart (section 8)
		e.requestStatus(l)
	}
	return true
}

// followRenumbering starts a TE link afresh when the neighbour has put one of
// its ports in a link with another id.
func (e *Engine) followRenumbering(l *teLink, remote gmpls.LinkID, m *wire.LinkSummary) {
	moved := func(d wire.DataLink) bool {
		p := e.portFacing(gmpls.LinkID{Router: remote.Router, Interface: d.Local.Number()})
		return p != nil && p.link == l
	}
	if !l.leadsElsewhere(remote) || !slices.ContainsFunc(m.DataLinks, moved) {
		return
	}
	for _, p := range l.ports {
		if !p.NoVerify {
			e.unmap(p)
			e.distrust(p, evSummaryFail)
		}
	}
	e.hurryAll()
}

// checkMapping accepts the neighbour's word on where a port leads, unless we
// know better.
func (e *Engine) checkMapping(l *teLink, p *port, far farEnd, flags wire.DataLinkFlags) wire.SummaryError {
	if p == nil || p.link != l || far.port.Interface == 0 {
		return wrongMapping
	}
	sound := flags&wire.DataLinkFailed == 0
	if p.far != far {
		contradicted := p.far.known() || p.reaches.known() && p.reaches != far || p.hears.Router != 0 && p.hears != far.port
		neverMapped := p.formerly.Router == 0
		if contradicted || !sound && !neverMapped || !e.adopt(p, far) {
			return wrongMapping
		}
		p.trusted = neverMapped && sound && !p.Dark
	}
	// What we said before the neighbour had mapped the port meant nothing to it.
	p.news = p.news.with(news{receive: p.Dark, dark: p.darkChannels})
	p.vouched = p.vouched || sound
	p.farAllocated = flags&wire.DataLinkAllocated != 0
	if sound && p.refusal.Kind != "" {
		l.summaryDue = true // it may have changed its mind
	}
	return 0
}

func (e *Engine) onSummaryAnswer(n *neighbour, l *teLink, sent *wire.LinkSummary, answer wire.Message) {
	nack, _ := answer.(*wire.LinkSummaryNack)
	if nack != nil {
		teLinkFSM.fire(&l.state, evRcvNack)
		if nack.Code == wire.SummaryInvalidDataLink && e.cfg.Mode == Extended && !n.extended && !n.plain {
			n.plain, l.summaryDue = true, true // try again without LMP-e's subobject
			return
		}
	}
	for _, d := range sent.DataLinks {
		p := e.port(d.Local.Number())
		if p == nil || p.far.port != (gmpls.LinkID{Router: n.id, Interface: d.Remote.Number()}) || d.Flags&wire.DataLinkFailed != 0 {
			continue
		}
		if nack != nil {
			i := slices.IndexFunc(nack.DataLinks, func(o wire.DataLink) bool { return o.Local == d.Local && o.Remote == d.Remote })
			if i >= 0 {
				e.onRefusal(p, nack.Code, nack.DataLinks[i])
				continue
			}
			if len(nack.DataLinks) == 0 {
				e.onRefusal(p, nack.Code, wire.DataLink{})
				continue
			}
		}
		p.agreed, p.refusal = true, Alarm{}
		teLinkFSM.fire(&l.state, evRcvAck)
	}
}

// onRefusal handles one data link of a LinkSummaryNack.
func (e *Engine) onRefusal(p *port, code wire.SummaryError, d wire.DataLink) {
	offered := maxBandwidth(d)
	switch {
	case code&wire.SummaryRenegotiate != 0 && d.Negotiable && offered != 0 && !exceeds(offered, p.bandwidth):
		// An equal offer means that we have come down to it since, or that the
		// neighbour wants something that we cannot change.
		if exceeds(p.bandwidth, offered) {
			p.bandwidth, p.link.summaryDue = offered, true
		}
	case code&^(wire.SummaryUnacceptable|wire.SummaryRenegotiate) == 0:
		p.refusal = e.alarm(GridMismatch, p, p.far.port, "%s refuses the port's channels, switching type or bandwidth", p.far.port.Router)
	default:
		p.refusal = e.alarm(Miswired, p, p.far.port, "%s refuses this pairing of ports", p.far.port.Router)
		if !p.NoVerify {
			e.distrust(p, evSummaryFail)
		}
	}
}
