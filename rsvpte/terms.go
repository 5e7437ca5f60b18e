package rsvpte

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Recovery is an LSP's part in protecting a lightpath (RFC 4872).
type Recovery struct {
	// Scheme is FullRerouting, ReroutingWithoutExtraTraffic (a shared mesh) or
	// OnePlusOneUnidirectional. With none, the rest means nothing.
	Scheme wire.ProtectionType
	// Protecting marks the LSP that backs up another. Under the first two schemes
	// it takes the traffic as soon as it is connected, and under 1+1 while it is
	// Operational.
	Protecting, Operational bool
	// Secondary books channels, which other secondary LSPs may share, and makes
	// no cross-connects. Primary has the links of the LSP that it backs up.
	Secondary bool
	Primary   []gmpls.LinkID
	// Coordinated keeps the ends of a 1+1 pair from switching on loss of light.
	Coordinated bool
	// LockedOut keeps the traffic off a protecting LSP.
	LockedOut bool
}

// terms are the parts of a Path that change while an LSP lives. A Resv echoes
// them once every node downstream has acted on them.
type terms struct {
	protection wire.Protection
	admin      wire.AdminStatus
	// open is set until the head end knows the channel that the tail has picked.
	open bool
}

// idle reports whether the LSP only books, and is to have no cross-connects yet.
func (t terms) idle() bool { return t.open || t.protection.Secondary }

func (t terms) deleting() bool { return t.admin&wire.AdminDeleting != 0 }

func (t terms) onePlusOne() bool {
	return t.protection.LSP&(wire.OnePlusOneUnidirectional|wire.OnePlusOneBidirectional) != 0
}

// echo returns what a tail answers (RFC 3473, section 7.2).
func (t terms) echo() terms {
	if t.admin&wire.AdminReflect == 0 {
		t.admin = 0
	}
	t.admin &^= wire.AdminReflect
	return t
}

// echoedBy allows for a tail that puts no PROTECTION in its Resv.
func (t terms) echoedBy(resv terms) bool {
	if resv.protection == (wire.Protection{}) {
		resv.protection = t.protection
	}
	return resv == t.echo()
}

func (c *contents) setRecovery(head gmpls.RouterID, r Recovery) {
	c.protection, c.primary, c.notify = wire.Protection{}, nil, 0
	if c.admin &^= wire.AdminLockout; r.Scheme == wire.Unprotected {
		return
	}
	c.notify, c.protection = head, wire.Protection{LSP: r.Scheme, Protecting: r.Protecting, Secondary: r.Secondary}
	if c.onePlusOne() {
		c.protection.Notification, c.protection.Operational = !r.Coordinated, r.Protecting && r.Operational
	}
	if r.LockedOut && r.Protecting {
		c.admin |= wire.AdminLockout | wire.AdminReflect
	}
	for _, link := range r.Primary {
		if r.Secondary { // RFC 4872, section 15.2
			c.primary = append(c.primary, wire.Unnumbered{Link: link})
		}
	}
}

// checkRecovery follows RFC 4872, sections 14.2, 15.2, 15.3 and 16.2.
func (e *Engine) checkRecovery(p *contents) *refusal {
	associated := func(o wire.Object) bool {
		a, ok := o.(wire.Association)
		return ok && a.Type == wire.AssociationRecovery
	}
	scheme := p.protection.LSP
	switch paired := scheme == wire.ReroutingWithoutExtraTraffic || scheme == wire.OnePlusOneUnidirectional; {
	case !paired && scheme != wire.Unprotected && scheme != wire.FullRerouting:
		return e.refuse(wire.UnsupportedLSPProtection, "protection of type %#x is not supported", uint8(scheme))
	case p.has&hasPrimary != 0 && !p.protection.Secondary:
		return e.refuse(wire.PrimaryPathRouteNotApplicable, "only a secondary LSP names the route that it protects")
	case p.has&hasPrimary != 0 && len(p.primary) == 0:
		return e.refuse(wire.BadPrimaryPathRoute, "the route that the LSP protects is empty")
	case paired && p.session.Tail == e.cfg.Router && !slices.ContainsFunc(p.message.Contents().Objects, associated):
		return e.refuse(wire.ProtectionNotApplicable, "an LSP of a protected pair has no recovery association")
	}
	return nil
}

// Modify gives an LSP that starts here another part. Once all its nodes have
// acted, an Up event follows if it was secondary, and a Confirmed event if not.
// It reports false if there is no such LSP, or nothing changes. An LSP cannot
// become secondary again.
func (e *Engine) Modify(now time.Time, key Key, n Leg, r Recovery) bool {
	l := e.heads[leg{key, n}]
	if l == nil || l.state == StateRemoving || l.path.deleting() || r.Secondary && !l.path.protection.Secondary {
		return false
	}
	path := *l.path
	if path.setRecovery(e.cfg.Router, r); path.terms == l.path.terms {
		return false
	}
	e.change(now, l, &path)
	e.wake(now)
	return true
}

// change gives an LSP a Path with other terms, and passes that on.
func (e *Engine) change(now time.Time, l *lsp, p *contents) {
	was := l.path.terms
	if l.path = p; l.state == StateWaiting {
		return
	}
	if was.idle() && !p.idle() {
		e.activate(now, l)
	}
	if was.protection != p.protection || was.admin != p.admin {
		e.forgetDarkness(l.tunnel)
		e.switchTunnel(now, l.tunnel)
	}
	if l.owed = l.role != Transit || l.owed; l.role != Tail {
		l.unanswered, l.backoff = now, 0
		e.sendPath(now, l)
	}
	e.advance(now, l)
}

// activate starts a second set-up, which makes the cross-connects, of an LSP
// that has only booked so far (RFC 4872, section 9.3, and RFC 8359).
func (e *Engine) activate(now time.Time, l *lsp) {
	e.secondaries = slices.DeleteFunc(e.secondaries, func(o *lsp) bool { return o == l })
	e.evictSharers(now, l)
	e.clearInherited(now, l)
	if l.state == StateUp && l.role == Head {
		l.origin.firstPath, l.due[setupLimit] = now, now.Add(e.cfg.SetupTimeout)
	}
	l.state, l.routeBooked, l.announced = StateSettingUp, l.role == Tail, false
}

// associate has the working and the protecting LSP of a head end name each other
// (RFC 4872, section 16.2). One that is alone names itself.
func (e *Engine) associate(now time.Time, l *lsp) {
	if l.path.protection.LSP == wire.Unprotected {
		return
	}
	name := func(of, other *lsp) {
		of.path.association = wire.Association{Type: wire.AssociationRecovery, ID: uint16(other.id.LSP), Source: e.cfg.Router}
	}
	name(l, l)
	for _, other := range l.tunnel.lsps {
		if other.path.protection.Protecting == l.path.protection.Protecting || other.state == StateRemoving || other.path.deleting() {
			continue
		}
		name(l, other)
		if name(other, l); other.state != StateWaiting && other.out.link != 0 {
			e.sendPath(now, other)
		}
	}
}
