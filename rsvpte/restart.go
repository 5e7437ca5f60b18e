package rsvpte

import (
	"maps"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/internal/hop"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// inheritance is what a restarted node has found, and no LSP has claimed yet.
type inheritance struct {
	feeds map[gmpls.End]gmpls.End // output → input
	// orphans are the Paths that neighbours downstream have given back (RFC 5063).
	orphans map[Owner]*contents
	// restarted is set if neighbours may have LSPs that this node has forgotten.
	restarted bool
	// met has, for each neighbour, when it last came back, or else the time of its first LSP.
	met map[gmpls.RouterID]time.Time
}

// Inherit gives a restarted engine the cross-connects that the device has. Each
// stays as it is until an LSP claims it, a new LSP needs one of its ends, or
// Disinherit.
func (e *Engine) Inherit(found []gmpls.CrossConnect) {
	for _, x := range found {
		e.inherited.feeds[x.Out], e.inherited.restarted = x.In, true
	}
}

func (i *inheritance) has(x gmpls.CrossConnect) bool { return i.feeds[x.Out] == x.In }

// mayBeLit reports whether an LSP came soon enough to be one that this node had
// before it restarted. A neighbour that is running sends all those again in time.
func (e *Engine) mayBeLit(l *lsp) bool {
	return e.inherited.restarted && l.born.Sub(e.inherited.met[l.in.remote.Router]) < max(lifetime(e.cfg.Refresh), e.cfg.RecoveryTime)
}

func (i *inheritance) meet(now time.Time, neighbour gmpls.RouterID) {
	if i.met[neighbour].IsZero() {
		i.met[neighbour] = now
	}
}

// Inherited returns, sorted, the cross-connects that no LSP has claimed.
func (e *Engine) Inherited() (all []gmpls.CrossConnect) {
	for out, in := range e.inherited.feeds {
		all = append(all, gmpls.CrossConnect{In: in, Out: out})
	}
	slices.SortFunc(all, gmpls.CrossConnect.Compare)
	return all
}

// Disinherit removes a cross-connect that no LSP has claimed, and the state that
// the nodes downstream have for it (RFC 5063, section 4.5.2).
func (e *Engine) Disinherit(now time.Time, x gmpls.CrossConnect) {
	if in, ok := e.inherited.feeds[x.Out]; !ok || in != x.In {
		return
	}
	delete(e.inherited.feeds, x.Out)
	e.operate(&tunnel{}, Disconnect, []gmpls.CrossConnect{x})
	for _, id := range slices.SortedFunc(maps.Keys(e.inherited.orphans), Owner.Compare) {
		p := e.inherited.orphans[id]
		port, _ := p.dataLink()
		slot, _ := p.recovery.Slot()
		named := slot.Centre == x.Out.Slot.Centre && (x.Out.Label == 0 || p.recovery == gmpls.WordLabel(uint32(x.Out.Label)))
		if port.Interface == x.Out.Port && (x.Out.Whole() || named) {
			delete(e.inherited.orphans, id)
			e.send(now, p.hop.Address, wire.PathTear{Body: body([]wire.Object{p.session, e.replyHop(p.hop), p.sender, p.tspec})})
		}
	}
	e.takeOver(now, x.Out)
}

// takeOver gives an output to the recovered LSPs that have left it as it was found.
func (e *Engine) takeOver(now time.Time, out gmpls.End) {
	for _, l := range e.sorted(func(l *lsp) bool {
		return l.live && l.recovered && (l.in.port == out.Port || l.out.port == out.Port)
	}) {
		e.switchTunnel(now, l.tunnel)
	}
}

// leavesInherited reports whether a recovered LSP must leave an output as it was
// found: another LSP of its tunnel, yet to be recovered, may be the one in use.
func (e *Engine) leavesInherited(w wish, all []wish) bool {
	in, fed := e.inherited.feeds[w.Out]
	return fed && w.lsp.recovered && w.from.darkSince.IsZero() &&
		!slices.ContainsFunc(all, func(o wish) bool { return o.In == in && o.Out == w.Out })
}

// adopt reports whether the device has a cross-connect already. If it has another
// at that output, it adds that to had.
func (e *Engine) adopt(x gmpls.CrossConnect, had *[]gmpls.CrossConnect) bool {
	in, fed := e.inherited.feeds[x.Out]
	if delete(e.inherited.feeds, x.Out); fed && in != x.In {
		*had = append(*had, gmpls.CrossConnect{In: in, Out: x.Out})
	}
	return fed && in == x.In
}

// asInherited returns a bundle with its components in the order in which an LSP
// should try them after a restart: the one that the device has it on, and then those
// that carry nothing on its channel. An LSP that cannot have its own again counts
// as new, since what it finds on another component is not its tunnel's.
func (e *Engine) asInherited(l *lsp, in, out side, link *Link) *Link {
	if len(link.Components) < 2 || len(e.inherited.feeds) == 0 || out.channel == noChannel {
		return link
	}
	const own, unused, foreign = 0, 1, 2
	rank := func(c Component) int {
		out.link, out.port = link.ID, c.Port
		end := e.end(l, out)
		if feed, fed := e.inherited.feeds[end]; fed && feed == e.end(l, in) && e.freeAt(l, c, leaves, e.booked).Has(out.channel) {
			return own
		}
		for taken, feed := range e.inherited.feeds {
			if overlaps(taken, end) || overlaps(feed, end) {
				return foreign
			}
		}
		return unused
	}
	sorted := *link
	sorted.Components = slices.SortedStableFunc(slices.Values(link.Components), func(a, b Component) int { return rank(a) - rank(b) })
	l.recovered = l.recovered && (l.path.idle() || rank(sorted.Components[0]) == own)
	return &sorted
}

func overlaps(a, b gmpls.End) bool {
	return a.Port == b.Port && (a.Whole() || b.Whole() || a.Slot.Overlaps(b.Slot))
}

// clearInherited removes the cross-connects that would carry an LSP's light to the
// wrong place. The LSP goes no further until they are gone. One that the device
// was switching before the restart keeps those that may be its tunnel's.
func (e *Engine) clearInherited(now time.Time, l *lsp) {
	delete(e.inherited.orphans, l.id)
	if len(e.inherited.feeds) == 0 || l.path.idle() {
		return
	}
	wishes := e.wishes(nil, l)
	// A head end knows which LSPs it resumes. To any other, what it finds is left from one that has gone.
	l.recovered = l.recovered || l.role != Head && slices.ContainsFunc(wishes, func(w wish) bool { return e.inherited.has(w.CrossConnect) })
	clash := func(x gmpls.CrossConnect, its, ours gmpls.End) bool {
		if its == ours {
			return !l.recovered || !e.mayShare(l, x, ours)
		}
		return overlaps(its, ours)
	}
	inTheWay := slices.DeleteFunc(e.Inherited(), func(x gmpls.CrossConnect) bool {
		return !slices.ContainsFunc(wishes, func(w wish) bool { return clash(x, x.In, w.In) || clash(x, x.Out, w.Out) })
	})
	for _, x := range inTheWay {
		delete(e.inherited.feeds, x.Out)
	}
	e.operate(l.tunnel, Disconnect, inTheWay)
	l.held = len(inTheWay) > 0
	for _, x := range inTheWay {
		e.takeOver(now, x.Out)
	}
}

// mayShare reports whether a cross-connect at one end of a recovered LSP may be its
// tunnel's. A tunnel that shares a channel bridges the light from there to both its
// LSPs. Where no such bridge is due, nothing tells whose the cross-connect is.
func (e *Engine) mayShare(l *lsp, x gmpls.CrossConnect, at gmpls.End) bool {
	shared, own := l.in, e.end(l, l.out)
	if at == own {
		shared, own = l.out, e.end(l, l.in)
	}
	other := x.Out
	if at == other {
		other = x.In
	}
	if other == own || shared.link == 0 || e.cfg.NoBridges || at == x.Out && !l.bidirectional() {
		return true
	}
	return e.inherited.has(gmpls.CrossConnect{In: at, Out: own}) && e.inherited.has(gmpls.CrossConnect{In: at, Out: other})
}

// receiveRecoveryPath keeps what a neighbour says that this node once sent it.
func (e *Engine) receiveRecoveryPath(now time.Time, p *contents) bool {
	switch id := p.owner(p.sender); {
	case e.lsps[id] != nil && (e.lsps[id].across == nil || e.lsps[id].across.route != nil):
		if l := e.lsps[id]; l.out.link != 0 && l.out.remote.Router == p.hop.Address {
			e.sendPath(now, l)
		}
	case len(e.inherited.feeds) > 0 && len(e.inherited.orphans) < e.cfg.MaxLSPs:
		e.inherited.orphans[id] = p
	default:
		return false
	}
	return true
}

// Resync refreshes at once, and until they are answered, the LSPs that leave
// towards a neighbour. Call it when the neighbour may have restarted.
func (e *Engine) Resync(now time.Time, neighbour gmpls.RouterID) {
	e.inherited.met[neighbour] = now
	if shared := e.sorted(func(l *lsp) bool { return l.comesFrom(neighbour) || l.goesTo(neighbour) }); len(shared) > 0 {
		e.hop.Probe(now, neighbour)
		for _, l := range shared {
			e.insist(now, l, neighbour)
		}
	}
}

func (e *Engine) insist(now time.Time, l *lsp, neighbour gmpls.RouterID) {
	if l.goesTo(neighbour) {
		l.unanswered, l.backoff = now, 0
		e.sendPath(now, l)
	}
}

// heard acts on what the Hellos say of a neighbour (RFC 3473, section 9).
func (e *Engine) heard(now time.Time, event hop.Event) {
	each := func(neighbour gmpls.RouterID, do func(*lsp)) {
		for _, l := range e.sorted(func(l *lsp) bool { return l.comesFrom(neighbour) || l.goesTo(neighbour) }) {
			if l.state != StateRemoving {
				do(l)
			}
		}
	}
	e.remindConnections(now, event)
	switch h := event.(type) {
	case hop.Gone:
		each(h.Neighbour, func(l *lsp) {
			e.fail(now, l, e.refuse(wire.NoRoute, "%s has not come back within its restart time", h.Neighbour))
		})
	case hop.Back:
		e.inherited.met[h.Neighbour] = now
		each(h.Neighbour, func(l *lsp) {
			e.extend(now, l, h.Neighbour, lifetime(e.cfg.Refresh))
			if e.insist(now, l, h.Neighbour); l.comesFrom(h.Neighbour) && l.state == StateUp {
				e.sendResv(now, l)
			}
		})
	case hop.Restarted:
		e.inherited.met[h.Neighbour] = now
		each(h.Neighbour, func(l *lsp) { e.helpRecover(now, l, h) })
	}
	e.wake(now)
}

// extend gives the state that a neighbour refreshes a new term.
func (e *Engine) extend(now time.Time, l *lsp, neighbour gmpls.RouterID, term time.Duration) {
	if l.comesFrom(neighbour) {
		e.arm(l, pathExpiry, now.Add(term))
	} else if l.resv != nil {
		e.arm(l, resvExpiry, now.Add(term))
	}
}

// helpRecover follows RFC 3473, section 9.5.3, and RFC 5063, section 4.5.1.
func (e *Engine) helpRecover(now time.Time, l *lsp, h hop.Restarted) {
	if l.goesTo(h.Neighbour) {
		l.reminding = l.resv != nil && h.RecoveryTime > 0
		e.extend(now, l, h.Neighbour, lifetime(e.cfg.Refresh))
		e.insist(now, l, h.Neighbour)
		return
	}
	if e.extend(now, l, h.Neighbour, max(h.RecoveryTime, e.longestRetry())); l.state != StateUp {
		return
	}
	if e.arm(l, resvRefresh, time.Time{}); !h.WantsRecoveryPath || h.RecoveryTime == 0 {
		return
	}
	var objects, last []wire.Object
	for _, o := range l.path.message.Contents().Objects {
		switch o.(type) {
		case wire.Hop:
			objects = append(objects, e.replyHop(l.path.hop))
		case wire.SuggestedLabel, wire.RecoveryLabel:
		case wire.UpstreamLabel: // it follows the recovery label (RFC 3473, section 10.1)
			last = append(last, o)
		default:
			objects = append(objects, o)
		}
	}
	objects = append(objects, wire.RecoveryLabel{Value: e.label(l, l.in)})
	e.send(now, h.Neighbour, wire.RecoveryPath{Body: body(append(objects, last...))})
}
