package lmp

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// A channel is a component of its port. Its Interface_Id has the top bit set,
// then the port's id, then the channel's index.
const (
	channelIDFlag gmpls.InterfaceID = 1 << 31
	channelBits                     = 9
)

func channelID(p *port, c gmpls.Channel) wire.ID {
	return wire.Unnumbered(channelIDFlag | p.ID<<channelBits | gmpls.InterfaceID(c))
}

// statusKey is a subject of ChannelStatus messages, in the neighbour's terms.
type statusKey struct {
	id       gmpls.InterfaceID
	transmit bool
}

func signal(failed bool) wire.Signal {
	if failed {
		return wire.SignalFail
	}
	return wire.SignalOK
}

// states returns the present state of what the news is about.
func (p *port) states(about news) []wire.ChannelState {
	var states []wire.ChannelState
	whole := wire.Unnumbered(p.ID)
	if about.receive {
		states = append(states, wire.ChannelState{Interface: whole, Active: p.allocated, Signal: signal(p.Dark)})
	}
	if about.transmit {
		states = append(states, wire.ChannelState{Interface: whole, Active: p.allocated, Transmit: true, Signal: wire.SignalOK})
	}
	if about.receive || about.transmit {
		p.toldAllocated = p.allocated
	}
	for c := range about.dark.All() {
		states = append(states, wire.ChannelState{Interface: channelID(p, c), Active: true, Signal: signal(p.darkChannels.Has(c))})
	}
	for c := range about.verdicts.Intersect(p.fedDark.Union(p.lostOut)).All() {
		states = append(states, wire.ChannelState{Interface: channelID(p, c), Active: true, Transmit: true, Signal: signal(p.fedDark.Has(c))})
	}
	return states
}

// sendChannelStatus sends a port's news, with all that is still unacknowledged,
// so that the new message can take the place of the last. News that cannot be
// sent waits for control to return.
func (e *Engine) sendChannelStatus(p *port) {
	fresh := p.news
	if fresh == (news{}) {
		return
	}
	p.news = news{}
	if !p.far.known() || p.link.unmonitored || len(p.states(fresh)) == 0 {
		return
	}
	p.unacknowledged = p.unacknowledged.with(fresh)
	n := e.reachable(p.far.port.Router)
	if n == nil {
		return
	}
	m := &wire.ChannelStatus{LocalLink: wire.Unnumbered(p.link.id), ID: e.messageID(), Channels: p.states(p.unacknowledged)}
	e.request(n, &request{id: m.ID, message: m, subject: uint32(p.ID), done: func(wire.Message) { p.unacknowledged = news{} }})
}

// linkFacing returns our TE link to one of a neighbour's.
func (e *Engine) linkFacing(n *neighbour, id wire.ID) *teLink {
	remote := gmpls.LinkID{Router: n.id, Interface: id.Number()}
	if i := slices.IndexFunc(e.links, func(l *teLink) bool { return l.remote == remote }); i >= 0 {
		return e.links[i]
	}
	return nil
}

// subject is a port of ours, or one channel of it.
type subject struct {
	port    *port
	channel gmpls.Channel
	whole   bool
}

// subjects returns what one of the neighbour's Interface_Ids stands for: zero is
// every port of the TE link (section 13.13).
func (e *Engine) subjects(l *teLink, id wire.ID) []subject {
	var found []subject
	number := id.Number()
	channel := gmpls.Channel(number & (1<<channelBits - 1))
	for _, p := range l.ports {
		switch far := p.far.port.Interface; {
		case !p.far.known():
		case id == wire.Unnumbered(0) || number == far:
			found = append(found, subject{port: p, whole: true})
		case number&channelIDFlag != 0 && number&^channelIDFlag>>channelBits == far && e.cfg.Grid.Has(channel):
			found = append(found, subject{port: p, channel: channel})
		}
	}
	return found
}

func (e *Engine) learn(about subject, s wire.ChannelState) {
	if about.whole {
		e.learnOfPort(about.port, s)
	} else {
		about.port.learnOfChannel(about.channel, s)
	}
}

// onChannelStatus orders messages entry by entry, as section 7 says.
func (e *Engine) onChannelStatus(c *controlChannel, m *wire.ChannelStatus) bool {
	n := c.neighbour
	l := e.linkFacing(n, m.LocalLink)
	states := m.Channels
	if len(states) == 0 { // the whole TE link has failed (section 12.7.1)
		states = []wire.ChannelState{{Interface: wire.Unnumbered(0), Signal: wire.SignalFail}}
	}
	if l == nil {
		states = nil
	}
	var current, outdated bool
	for _, s := range states {
		for _, about := range e.subjects(l, s.Interface) {
			key := statusKey{s.Interface.Number(), s.Transmit}
			if about.whole {
				key.id = about.port.far.port.Interface
			}
			if n.heardStatus[key].supersedes(m.ID) {
				outdated = true
				continue
			}
			current, n.heardStatus[key] = true, latest{m.ID, true}
			l.statuses++
			e.learn(about, s)
		}
	}
	if outdated && !current {
		return false
	}
	e.send(c, &wire.ChannelStatusAck{Ack: m.ID})
	return true
}

// requestStatus asks for the state of everything in a TE link.
func (e *Engine) requestStatus(l *teLink) {
	n := e.reachable(l.remote.Router)
	if n == nil || l.unmonitored {
		return
	}
	m, statuses := &wire.ChannelStatusRequest{LocalLink: wire.Unnumbered(l.id), ID: e.messageID()}, l.statuses
	e.request(n, &request{id: m.ID, message: m, subject: uint32(l.id), done: func(answer wire.Message) {
		response, ok := answer.(*wire.ChannelStatusResponse)
		switch {
		case !ok:
		case l.statuses != statuses: // a response has no id to show which is newer
			e.requestStatus(l)
		default:
			e.onStatusResponse(l, response)
		}
	}})
}

// onStatusResponse takes a channel that is not listed to be lit.
func (e *Engine) onStatusResponse(l *teLink, m *wire.ChannelStatusResponse) {
	dark := map[*port]gmpls.ChannelSet{}
	for _, p := range l.ports {
		p.judged, p.lostIn = gmpls.ChannelSet{}, gmpls.ChannelSet{}
	}
	for _, s := range m.Channels {
		for _, about := range e.subjects(l, s.Interface) {
			e.learn(about, s)
			if !about.whole && !s.Transmit {
				dark[about.port] = dark[about.port].With(about.channel)
			}
		}
	}
	for _, p := range l.ports {
		p.keepReports(dark[p])
	}
}

// onStatusRequest leaves a request for a TE link that we do not know yet to be
// retransmitted: a restarted node learns of the link a moment later.
func (e *Engine) onStatusRequest(c *controlChannel, m *wire.ChannelStatusRequest) bool {
	l := e.linkFacing(c.neighbour, m.LocalLink)
	if l == nil {
		return false
	}
	ids := m.Interfaces
	if len(ids) == 0 {
		ids = []wire.ID{wire.Unnumbered(0)}
	}
	asked := map[*port]bool{}
	for _, id := range ids {
		for _, about := range e.subjects(l, id) {
			asked[about.port] = true
		}
	}
	response := &wire.ChannelStatusResponse{Ack: m.ID}
	for _, p := range l.ports {
		// An empty CHANNEL_STATUS would read as the failure of the whole TE link.
		if asked[p] || len(asked) == 0 && p.far.known() {
			response.Channels = append(response.Channels, p.states(news{true, true, p.darkChannels, p.reported})...)
		}
	}
	e.send(c, response)
	return true
}
