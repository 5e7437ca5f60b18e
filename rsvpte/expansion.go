package rsvpte

import (
	"cmp"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Expansion asks for the way on from this node: what a path key stands for (RFC
// 5553, section 3.1), or else a route across the domain towards a loose hop (RFC
// 5152, section 4). It is answered with Expanded, in bounded time.
type Expansion struct {
	ID ExpansionID
	// Name is the LSP's.
	Name string
	Key  gmpls.PathKey
	// Entry is this node's end of the link by which the LSP arrives, and Label is what it asks for there.
	Entry gmpls.InterfaceID
	Label gmpls.Label

	// The rest is for a loose hop.
	To gmpls.RouterID
	// Arriving are the channels on which the LSP can arrive.
	Arriving       gmpls.ChannelSet
	Unidirectional bool
	Exclusions
	// Crossed are the domains that the LSP has come through, in order.
	Crossed []gmpls.Domain
}

// ExpansionID names an Expansion in Expanded.
type ExpansionID uint64

// maxCrankbacks is how many other routes one border node tries for an LSP.
const maxCrankbacks = 3

// crossing is what the node that expands a part of an LSP's route keeps of it.
type crossing struct {
	key gmpls.PathKey
	// rest is the route beyond the part, and route the whole once it is known.
	rest, route wire.ExplicitRoute
	asked       ExpansionID
	// avoid has the links that crankback has ruled out, and held the error that
	// goes upstream if no other route works.
	avoid []gmpls.LinkID
	held  *refusal
}

func isLoose(s wire.Subobject) bool {
	_, loose := names(s, 0)
	return loose
}

func withLoose(s wire.Subobject, loose bool) wire.Subobject {
	switch s := s.(type) {
	case wire.Prefix:
		s.Loose = loose
		return s
	case wire.Unnumbered:
		s.Loose = loose
		return s
	}
	return s
}

// crossingOf returns nil unless this node has to expand a Path's route.
func (e *Engine) crossingOf(p *contents) *crossing {
	if e.cfg.Border == nil || p.open || p.session.Tail == e.cfg.Router || e.checkFirst(p.route) != nil {
		return nil
	}
	rest := p.route
	for len(rest) > 0 {
		if s, node := rest[0].(wire.Prefix); !node || !s.Contains(e.cfg.Router) {
			break
		}
		rest = rest[1:]
	}
	if len(rest) == 0 { // RFC 5151, section 3.1, rule 5
		rest = wire.ExplicitRoute{wire.Prefix{Address: p.session.Tail, Bits: 32, Loose: true}}
	}
	if key, ok := rest[0].(wire.PathKey); ok {
		return &crossing{key: gmpls.PathKey(key), rest: rest[1:]}
	}
	if isLoose(rest[0]) && nodeOf(rest[0]) != 0 && nodeOf(rest[0]) != e.cfg.Router && !e.inside(p.hop.Address) {
		return &crossing{rest: rest}
	}
	return nil
}

// keepRoute gives a Path of an LSP the route that the first was expanded to. Its
// key may have expired since, and a computation may come out otherwise.
func (e *Engine) keepRoute(l *lsp, p *contents) {
	if l.across != nil && l.across.route != nil && e.crossingOf(p) != nil {
		p.route = l.across.route
	}
}

// expand reports whether an LSP's route is ready to be followed. If not, the LSP waits.
func (e *Engine) expand(now time.Time, l *lsp) bool {
	x := l.across
	if x == nil {
		return true
	}
	if x.route == nil {
		x.route = e.recoveredRoute(l)
	}
	if e.keepRoute(l, l.path); x.route != nil {
		return true
	}
	if l.state != StateWaiting {
		l.state, e.waiting = StateWaiting, append(e.waiting, l)
	}
	if until := l.born.Add(e.cfg.SetupTimeout / 4); now.Before(until) && e.wasSwitched(l) {
		l.due[admission] = now.Add(e.cfg.Retry) // for the RecoveryPath
	} else if x.asked == 0 {
		e.lastExpansion++
		x.asked, e.expanding[e.lastExpansion] = e.lastExpansion, l
		e.out.Expansions = append(e.out.Expansions, e.question(l))
	}
	e.schedule(l)
	return false
}

func (e *Engine) question(l *lsp) Expansion {
	x, p := l.across, l.path
	remote, _ := p.dataLink()
	arrival, _, _ := e.cfg.Resources.Facing(remote)
	q := Expansion{ID: x.asked, Name: l.name(), Key: x.key, Entry: arrival.ID, Label: cmp.Or(p.upstream, p.recovery, p.suggested)}
	if !x.key.IsZero() {
		return q
	}
	q.To, q.Arriving, q.Unidirectional, q.Exclusions = nodeOf(x.rest[0]), p.labels, !p.bidirectional, exclusions(p.excluded, false)
	if b, ok := e.cfg.Grid.Block(p.upstream); ok {
		q.Arriving = b.Channels()
	}
	for _, s := range p.excluded {
		if d, ok := s.(wire.ExcludedDomain); ok {
			q.Crossed = append(q.Crossed, d.Domain)
		}
	}
	if from := e.cfg.Border.DomainOf(p.hop.Address); from != 0 { // whatever the Path says
		q.Crossed = append(slices.DeleteFunc(q.Crossed, func(d gmpls.Domain) bool { return d == from }), from)
	}
	q.Links = append(q.Links, x.avoid...)
	return q
}

// Expanded takes the answer to an Expansion: hops from this node on, of which the
// last may be loose, or else the problem that goes upstream.
func (e *Engine) Expanded(now time.Time, id ExpansionID, hops []gmpls.Hop, problem wire.Problem) {
	l := e.expanding[id]
	if delete(e.expanding, id); l == nil || l.state != StateWaiting || l.across.route != nil {
		return
	}
	x := l.across
	switch {
	case problem != wire.Problem{}:
		e.fail(now, l, worse(x.held, e.refuse(problem, "%s", problem)))
	case len(hops) == 0 || hops[0].Link.Router != e.cfg.Router || hops[0].Open():
		e.fail(now, l, e.refuse(wire.BadExplicitRoute, "the expanded route does not start at this node"))
	case len(hops) > MaxHops:
		e.fail(now, l, e.refuse(wire.RouteTooLarge, "the expanded route has %d hops", len(hops)))
	default:
		x.route = appendHops(nil, hops, l.bidirectional(), x.rest)
		e.start(now, l)
	}
	e.wake(now)
}

// worse returns the first error, unless the latest says that another channel may do.
func worse(first, latest *refusal) *refusal {
	if latest.Cause == ChannelTaken {
		return latest
	}
	return cmp.Or(first, latest)
}

// appendHops appends hops, and then the rest of a route.
func appendHops(route wire.ExplicitRoute, hops []gmpls.Hop, bidirectional bool, rest wire.ExplicitRoute) wire.ExplicitRoute {
	loose := false
	for _, hop := range hops {
		first := len(route)
		if !hop.Open() {
			route = appendHop(route, hop, bidirectional, askRegenerator)
		} else if route = append(route, wire.Prefix{Address: hop.Link.Router, Bits: 32}); !hop.Key.IsZero() {
			route = append(route, wire.PathKey(hop.Key))
		}
		route[first], loose = withLoose(route[first], loose), hop.Loose
	}
	if len(rest) == 0 {
		return route
	}
	return append(append(route, withLoose(rest[0], loose)), rest[1:]...)
}

// crankBack has the node that expanded a loose hop hold an error back, and try
// another way across (RFC 5151, section 3.2). Nothing is left downstream. Each
// domain on the way does the same, so time bounds the search as well as a count.
func (e *Engine) crankBack(now time.Time, l *lsp, r *refusal) bool {
	x := l.across
	if x == nil || !x.key.IsZero() || l.routeBooked || l.recovered || r.passing || r.Cause != ChannelTaken && r.Cause != BadRoute ||
		len(x.avoid) == maxCrankbacks || now.Sub(l.born) > e.cfg.SetupTimeout/10 {
		return false
	}
	hops := slices.DeleteFunc(e.segment(l), gmpls.Hop.Open)
	at := slices.IndexFunc(hops, func(h gmpls.Hop) bool { return h.Link.Router == r.Node })
	if at < 0 {
		at = len(hops)
	}
	if at == len(hops) || r.Problem == wire.UnacceptableLabel { // the link on which the Path arrived there
		if at--; at < 0 {
			return false
		}
	}
	path := *l.path
	path.route = appendHops(nil, []gmpls.Hop{{Link: gmpls.LinkID{Router: e.cfg.Router}, Loose: true}}, false, x.rest)
	next := &lsp{id: l.id, role: Transit, born: l.born, path: &path, returned: l.returned}
	next.across = &crossing{rest: x.rest, avoid: append(x.avoid, hops[at].Link), held: worse(x.held, r)}
	next.due[pathExpiry] = l.due[pathExpiry]
	e.remove(now, l)
	e.add(next)
	e.start(now, next)
	return true
}

// segment returns the hops of an expanded route, up to the first that is open.
func (e *Engine) segment(l *lsp) []gmpls.Hop {
	route, tail := l.across.route, l.id.Key.Tail
	open := slices.IndexFunc(route, func(s wire.Subobject) bool {
		node, ok := s.(wire.Prefix)
		return ok && node.Address != tail
	})
	if open < 0 {
		return hopsOf(nil, route, tail, gmpls.Label{}, false)
	}
	hops := hopsOf(nil, route[:min(open+2, len(route))], tail, gmpls.Label{}, false)
	if len(hops) == 0 || !hops[len(hops)-1].Open() {
		hops = append(hopsOf(nil, route[:open], tail, gmpls.Label{}, false), gmpls.Hop{Link: gmpls.LinkID{Router: nodeOf(route[open])}, Loose: true})
	}
	return hops
}

// Crossing is the part of an LSP's route that this node has expanded.
type Crossing struct {
	Owner
	Hops []gmpls.Hop
}

// Crossings returns those of the LSPs that hold their channels, by key.
func (e *Engine) Crossings() (all []Crossing) {
	for _, l := range e.sorted(func(l *lsp) bool { return l.across != nil && l.out.link != 0 }) {
		all = append(all, Crossing{l.id, e.segment(l)})
	}
	return all
}

// wasSwitched reports whether the device had a cross-connect for an LSP when the node restarted.
func (e *Engine) wasSwitched(l *lsp) bool {
	remote, _ := l.path.dataLink()
	_, arrival, known := e.cfg.Resources.Facing(remote)
	slot, _ := cmp.Or(l.path.recovery, l.path.suggested).Slot()
	for _, in := range e.inherited.feeds {
		if (!known || in.Port == arrival.Port) && in.Slot.Centre == slot.Centre {
			return true
		}
	}
	return false
}

// recoveredRoute returns the route that this node had expanded before it
// restarted, once the next node has given it back (RFC 5063), or else nil.
func (e *Engine) recoveredRoute(l *lsp) wire.ExplicitRoute {
	p := e.inherited.orphans[l.id]
	if p == nil {
		return nil
	}
	port, _ := p.dataLink()
	hop := gmpls.Hop{Link: port, Label: p.recovery}
	if own := hopsOf(nil, p.record, l.id.Key.Tail, gmpls.Label{}, true); len(own) > 0 {
		hop.Link, hop.Regenerated = own[0].Link, own[0].Regenerated
	}
	return appendHops(nil, []gmpls.Hop{hop}, l.bidirectional(), p.route)
}
