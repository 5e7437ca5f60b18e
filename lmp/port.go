package lmp

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// farEnd is a neighbour's port, with the TE link that the neighbour has it in.
type farEnd struct {
	port gmpls.LinkID
	link gmpls.InterfaceID
}

func (f farEnd) known() bool { return f.port.Router != 0 }

func (f farEnd) teLink() gmpls.LinkID { return gmpls.LinkID{Router: f.port.Router, Interface: f.link} }

// evidence is what has been learnt of a port's fibres since they last failed.
type evidence struct {
	reaches farEnd       // where our Test arrived
	hears   gmpls.LinkID // whose Test arrived here
	// vouched says that the far end has verified both fibres, and trusted that
	// this is enough, because we have restarted (section 8).
	vouched, trusted bool
}

// port is a pair of data links.
type port struct {
	Port
	link *teLink
	// far is the mapping that goes into LinkSummary. It outlasts a fault, so that
	// both ends can be named, until a Test shows something else.
	far      farEnd
	formerly gmpls.LinkID // the latest far end, even if that is no longer mapped
	evidence
	verified          bool
	transmit, receive dlState

	agreed bool
	listed bool // the neighbour's last LinkSummary had the port
	// objection is what we find wrong with the port, and refusal what the
	// neighbour does.
	objection, refusal Alarm
	bandwidth          gmpls.Bandwidth // as negotiated
	learnt             wire.Extension

	allocated, farAllocated bool
	faults
	blink  blink
	alarms []Alarm // as last published
}

func (e *Engine) port(id gmpls.InterfaceID) *port {
	if i, ok := slices.BinarySearchFunc(e.ports, id, comparePort); ok {
		return e.ports[i]
	}
	return nil
}

func comparePort(p *port, id gmpls.InterfaceID) int { return cmp.Compare(p.ID, id) }

func insertPort(ports []*port, p *port) []*port {
	i, _ := slices.BinarySearchFunc(ports, p.ID, comparePort)
	return slices.Insert(ports, i, p)
}

func (e *Engine) portFacing(far gmpls.LinkID) *port {
	if i := slices.IndexFunc(e.ports, func(p *port) bool { return p.far.port == far }); i >= 0 {
		return e.ports[i]
	}
	return nil
}

func (e *Engine) near(p *port) gmpls.LinkID {
	return gmpls.LinkID{Router: e.cfg.Router, Interface: p.ID}
}

// AddPort adds a port, and verifies it at once unless it is dark.
func (e *Engine) AddPort(now time.Time, p Port) error {
	e.advance(now)
	return e.addPort(p)
}

func (e *Engine) addPort(cfg Port) error {
	cfg, err := cfg.withDefaults()
	if err != nil {
		return fmt.Errorf("lmp: %w", err)
	}
	far, l := farEnd{cfg.Expect, cfg.ExpectLink}, e.link(cfg.Link)
	switch {
	case e.port(cfg.ID) != nil:
		return fmt.Errorf("lmp: port %d is given twice", cfg.ID)
	case cfg.NoVerify && e.portFacing(far.port) != nil:
		return fmt.Errorf("lmp: ports %d and %d both lead to %s", e.portFacing(far.port).ID, cfg.ID, far.port)
	case l == nil:
		l = e.newLink(cfg.Link)
	case len(l.ports) >= MaxBundle:
		return fmt.Errorf("lmp: port %d would give TE link %d more than %d ports", cfg.ID, l.id, MaxBundle)
	case cfg.NoVerify && l.leadsElsewhere(far.teLink()):
		return fmt.Errorf("lmp: port %d leads to TE link %s, but the rest of its bundle to %s", cfg.ID, far.teLink(), l.remote)
	}
	p := &port{Port: cfg, link: l, transmit: dlDown, receive: dlDown, bandwidth: cfg.Bandwidth}
	p.correlateTimer.run = func() { e.blameSpan(p) }
	p.verdictTimer.run = func() { e.askForVerdict(p) }
	if p.blink.timer.run = func() { e.onBlinkTimer(p) }; p.Shuttered {
		p.blink.phase = blinkDue
	}
	e.ports, l.ports = insertPort(e.ports, p), insertPort(l.ports, p)
	if p.NoVerify {
		e.adopt(p, far)
	}
	e.assess(p)
	e.hurryAll()
	return nil
}

// RemovePort forgets a port. Its neighbour is told that the light has gone.
func (e *Engine) RemovePort(now time.Time, id gmpls.InterfaceID) {
	e.SetLight(now, id, false)
	p := e.port(id)
	if p == nil {
		return
	}
	e.unmap(p)
	e.ShutterRefused(now, id)
	e.publishAlarms(p)
	same := func(o *port) bool { return o == p }
	l := p.link
	e.ports, l.ports = slices.DeleteFunc(e.ports, same), slices.DeleteFunc(l.ports, same)
	if len(l.ports) == 0 {
		e.publishLink(l)
		e.links = slices.DeleteFunc(e.links, func(o *teLink) bool { return o == l })
	}
}

// SetAllocated says whether any LSP uses a port. It moves the port between
// Up/Free and Up/Alloc, and has no bearing on fault management.
func (e *Engine) SetAllocated(now time.Time, id gmpls.InterfaceID, allocated bool) {
	e.advance(now)
	p := e.port(id)
	if p == nil {
		return
	}
	p.allocated = allocated
	p.fireAllocation()
	if p.toldAllocated && !allocated { // section 6.5
		p.news.receive, e.unsettled = true, true
	}
}

// fire gives an event to the machines of both directions.
func (p *port) fire(events ...dlEvent) {
	for _, event := range events {
		activeDataLinkFSM.fire(&p.transmit, event)
		passiveDataLinkFSM.fire(&p.receive, event)
	}
}

func (p *port) fireAllocation() {
	if p.verified && (p.allocated || p.farAllocated) {
		p.fire(evLnkAlloc)
	} else {
		p.fire(evLnkDealloc)
	}
}

// distrust takes a port out of service until it has been verified again.
func (e *Engine) distrust(p *port, cause dlEvent) {
	p.evidence = evidence{}
	// Whichever of these the state allows leads to Down.
	p.fire(cause, evLnkDealloc, evdcDown, evTestFail, evPsvTestFail)
	for _, n := range e.neighbours {
		delete(n.round.answered, p)
		e.withdraw(n, wire.TypeTestStatusSuccess, uint32(p.ID))
	}
	e.assess(p)
}

// reconsider drops a mapping that a Test has just contradicted.
func (e *Engine) reconsider(p *port, found gmpls.LinkID) {
	if !p.far.known() || p.far.port == found {
		return
	}
	stale := p.verified
	e.unmap(p)
	if stale {
		e.distrust(p, evdcDown)
		e.hurryAll()
	}
}

// assess draws the conclusions from a port's evidence.
func (e *Engine) assess(p *port) {
	e.unsettled = true
	if p.reaches.known() && p.reaches.port == p.hears && p.far != p.reaches {
		e.adopt(p, p.reaches)
	}
	tested := p.trusted || p.reaches == p.far && (p.hears == p.far.port || p.vouched)
	untestable := (p.NoVerify || p.link.unverifiable) && !p.transmitFailed
	verified := p.far.known() && !p.Dark && (tested || untestable)
	if verified && !p.verified {
		p.fire(evTestOK, evPsvTestFail, evTestOKUntested)
		p.link.summaryDue, p.objection = true, cmp.Or(e.unexpected(p), p.objection)
	}
	p.verified = verified
	p.fireAllocation()
	p.link.countDataLinks()
}

// adopt maps a port to a far end, unless its bundle is in service to another.
func (e *Engine) adopt(p *port, far farEnd) bool {
	e.unmap(p)
	l := p.link
	if l.leadsElsewhere(far.teLink()) {
		if slices.ContainsFunc(l.ports, func(o *port) bool { return o.verified || o.NoVerify }) {
			p.objection = e.alarm(Miswired, p, far.port, "the port leads to TE link %s, but the rest of its bundle to %s", far.teLink(), l.remote)
			return false
		}
		for _, o := range l.ports {
			e.unmap(o)
		}
	}
	if o := e.portFacing(far.port); o != nil && !o.NoVerify {
		e.unmap(o)
		e.distrust(o, evdcDown)
	}
	former := p.formerly
	p.far, p.formerly, l.remote, l.summaryDue = far, far.port, far.teLink(), true
	p.objection = e.unexpected(p)
	p.news = news{receive: p.Dark, dark: p.darkChannels}
	if former.Router != 0 {
		e.requestStatus(l) // what the far end said while the port was unmapped is lost
		if former != far.port {
			e.emit(PortMoved{p.ID, former, far.port})
		}
	}
	return true
}

// unexpected returns the alarm for a far end other than the configured one.
func (e *Engine) unexpected(p *port) Alarm {
	want, far := p.Expect, p.far.port
	switch {
	case want.Router == 0 || want == far || want.Interface == 0 && want.Router == far.Router:
		return Alarm{}
	case want.Interface == 0:
		return e.alarm(Miswired, p, far, "%s should lead to %s", e.near(p), want.Router)
	}
	return e.alarm(Miswired, p, far, "%s should lead to %s", e.near(p), want)
}

// unmap forgets a port's far end, and all that the far end has said of it.
func (e *Engine) unmap(p *port) {
	if !p.far.known() {
		return
	}
	p.far, p.verified, p.agreed, p.listed, p.farAllocated = farEnd{}, false, false, false, false
	p.vouched, p.trusted = false, false
	p.objection, p.refusal, p.bandwidth, p.learnt = Alarm{}, Alarm{}, p.Bandwidth, wire.Extension{}
	e.forgetFaults(p)
	e.unsettled = true

	l := p.link
	l.summaryDue = true
	l.countDataLinks()
	if !slices.ContainsFunc(l.ports, func(o *port) bool { return o.far.known() }) {
		if n := e.neighbour(l.remote.Router); n != nil {
			e.withdraw(n, wire.TypeLinkSummary, uint32(l.id))
			e.withdraw(n, wire.TypeChannelStatusRequest, uint32(l.id))
		}
		l.agreement = agreement{}
	}
}

func (p *port) crossed() bool {
	return p.reaches.known() && p.hears.Router != 0 && p.reaches.port != p.hears
}

// problem says why a port cannot carry traffic, if it cannot.
func (p *port) problem() string {
	switch {
	case p.Dark:
		return "loss of light"
	case p.transmitFailed:
		return "the far end receives no light"
	case p.crossed():
		return fmt.Sprintf("it transmits to %s but receives from %s", p.reaches.port, p.hears)
	case p.objection.Kind != "":
		return p.objection.Detail
	case p.refusal.Kind != "":
		return p.refusal.Detail
	case !p.verified || p.blink.phase != blinkPassed:
		return "not verified"
	case !p.agreed || p.link.state == teInit:
		return "not agreed with the neighbour"
	}
	return ""
}

func (p *port) fibre() gmpls.Fibre {
	own, far := p.Fibre, p.learnt.Fibre
	return gmpls.Fibre{Km: cmp.Or(own.Km, far.Km), Attenuation: cmp.Or(own.Attenuation, far.Attenuation), PMD: cmp.Or(own.PMD, far.PMD)}
}
