package lmp

import (
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// faults is a port's part in fault localisation (section 6.2). A port with no
// light at all needs no correlation, since a fibre is lit by the node next door.
// A dark channel may have gone dark anywhere upstream.
type faults struct {
	transmitFailed bool // the far end has no light

	// As the downstream node: the channels that are dark here, those on which the
	// neighbour has given its verdict, and those that it says left it lit.
	darkChannels, judged, lostIn gmpls.ChannelSet
	verdictTimer                 task

	// As the upstream node: the channels that are dark at the neighbour. Of them,
	// fedDark are dark here too, lostOut are not, and suspect will be lostOut if
	// they are still lit when the timer expires.
	reported, fedDark, lostOut, suspect gmpls.ChannelSet
	correlateTimer                      task

	news, unacknowledged news
	toldAllocated        bool
}

// news is what the neighbour has to be told: the state of the whole port in each
// direction, of channels received, and of channels transmitted.
type news struct {
	receive, transmit bool
	dark, verdicts    gmpls.ChannelSet
}

func (n news) with(o news) news {
	return news{n.receive || o.receive, n.transmit || o.transmit, n.dark.Union(o.dark), n.verdicts.Union(o.verdicts)}
}

// SetLight tells of loss or return of light on a whole port. Call it too for a
// port that LMP does not know, such as an add port, if FeedDark's answers change.
func (e *Engine) SetLight(now time.Time, id gmpls.InterfaceID, lit bool) {
	e.advance(now)
	e.unsettled = true
	p := e.port(id)
	if p == nil || p.Dark != lit {
		return
	}
	p.Dark = !lit
	e.noteLight(p)
	e.distrust(p, evLocalizeFail)
	if lit {
		e.hurryAll()
		e.hurryConfigs()
	} else if !p.NoVerify {
		p.objection, p.refusal, p.agreed = Alarm{}, Alarm{}, false
	}
	// Not left to Flush: in-fibre control may be about to be set down.
	p.news.receive = true
	e.sendChannelStatus(p)
}

// SetChannelLight tells of loss or return of light on one channel that a port
// receives. A dark channel that is no longer expected to be lit, because its
// cross-connect has gone, must be reported as lit.
func (e *Engine) SetChannelLight(now time.Time, id gmpls.InterfaceID, channel gmpls.Channel, lit bool) {
	e.advance(now)
	p := e.port(id)
	if p == nil {
		e.unsettled = true // FeedDark's answers may have changed
		return
	}
	if !e.cfg.Grid.Has(channel) || p.darkChannels.Has(channel) != lit {
		return
	}
	e.unsettled = true
	p.news.dark = p.news.dark.With(channel)
	p.judged, p.lostIn = p.judged.Without(channel), p.lostIn.Without(channel)
	if lit {
		p.darkChannels = p.darkChannels.Without(channel)
		return
	}
	p.darkChannels = p.darkChannels.With(channel)
	e.after(&p.verdictTimer, 4*e.cfg.Timers.Correlate)
}

func (e *Engine) askForVerdict(p *port) {
	if !p.darkChannels.Minus(p.judged).IsEmpty() {
		e.requestStatus(p.link)
	}
}

func (e *Engine) forgetFaults(p *port) {
	e.tasks.Stop(&p.verdictTimer)
	e.tasks.Stop(&p.correlateTimer)
	p.faults = faults{darkChannels: p.darkChannels, verdictTimer: p.verdictTimer, correlateTimer: p.correlateTimer}
}

// learnOfPort takes the neighbour's word on a whole port.
func (e *Engine) learnOfPort(p *port, s wire.ChannelState) {
	p.farAllocated = s.Active
	p.fireAllocation()
	failed := s.Signal == wire.SignalFail
	if s.Transmit || failed == p.transmitFailed {
		return
	}
	p.transmitFailed = failed
	if failed {
		p.news.transmit = true
		e.distrust(p, evLocalizeFail)
		return
	}
	e.assess(p)
	e.hurryAll()
}

// learnOfChannel takes the neighbour's word on one channel of a port.
func (p *port) learnOfChannel(c gmpls.Channel, s wire.ChannelState) {
	failed := s.Signal == wire.SignalFail
	switch {
	case s.Transmit && !p.darkChannels.Has(c):
		p.news.dark = p.news.dark.With(c) // the neighbour is going by old news
	case s.Transmit && failed:
		p.judged, p.lostIn = p.judged.With(c), p.lostIn.Without(c)
	case s.Transmit:
		p.judged, p.lostIn = p.judged.With(c), p.lostIn.With(c)
	case failed:
		p.reported, p.news.verdicts = p.reported.With(c), p.news.verdicts.With(c)
	default:
		p.keepReports(p.reported.Without(c))
	}
}

func (p *port) keepReports(keep gmpls.ChannelSet) {
	for _, set := range []*gmpls.ChannelSet{&p.reported, &p.fedDark, &p.lostOut, &p.suspect} {
		*set = set.Intersect(keep)
	}
}

// correlate compares the channels that are dark downstream with what feeds
// them. A dark feed is owned up to at once. A lit one is given time to go dark,
// because the neighbour's report can overtake our own data plane's.
func (e *Engine) correlate(p *port) {
	if p.reported.IsEmpty() {
		return
	}
	var dark gmpls.ChannelSet
	for c := range p.reported.All() {
		if e.cfg.FeedDark != nil && e.cfg.FeedDark(p.ID, c) {
			dark = dark.With(c)
		}
	}
	p.news.verdicts = p.news.verdicts.Union(dark.Minus(p.fedDark))
	p.fedDark, p.lostOut, p.suspect = dark, p.lostOut.Minus(dark), p.suspect.Minus(dark)
	if open := p.reported.Minus(dark).Minus(p.lostOut); !open.IsEmpty() && !e.running(&p.correlateTimer) {
		p.suspect = open
		e.after(&p.correlateTimer, e.cfg.Timers.Correlate)
	}
}

// blameSpan passes the verdict. The correlation at Flush takes back any channel
// whose feed has gone dark meanwhile, before anybody hears of it.
func (e *Engine) blameSpan(p *port) {
	p.lostOut, p.news.verdicts = p.lostOut.Union(p.suspect), p.news.verdicts.Union(p.suspect)
	p.suspect, e.unsettled = gmpls.ChannelSet{}, true
}
