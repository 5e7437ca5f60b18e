package node

import (
	"cmp"
	"time"

	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/timer"
)

// need is a leg that a call lacks.
type need struct {
	role role
	// pair asks for the working and the protecting leg at once.
	pair bool
	// urgent marks a protecting leg that is to take the traffic.
	urgent bool
}

// after reports whether a time has come. If not, the call is woken then.
func (c *call) after(now, at time.Time) bool {
	if now.Before(at) {
		c.wake = timer.Earliest(c.wake, at)
	}
	return !now.Before(at)
}

// broken reports whether it is time to do without a leg.
func (c *call) broken(now time.Time, l *leg) bool {
	switch {
	case l == nil || l.state == signalling:
		return true
	case l.state == resuming || l.state == resumed: // its cross-connects may well be there
		return c.after(now, l.since.Add(claimTime))
	}
	return l.fault != nil && c.after(now, l.since.Add(c.Request.HoldOffMs.Duration()))
}

// wantsProtecting decides which leg should have the traffic. A lock-out comes
// before a fault, and a fault before a manual switch (RFC 4872, section 13).
func (c *call) wantsProtecting(now time.Time) bool {
	w, p := c.legs[working], c.legs[protecting]
	wait := cmp.Or(c.Request.WaitToRestoreMs, nodeapi.DefaultWaitToRestore).Duration()
	switch {
	case !c.Request.Protect.Recovers() || c.Command == nodeapi.Lockout:
		return false
	case c.broken(now, w):
		return true
	case p != nil && c.broken(now, p) && p.state != signalling && w.whole():
		return false
	case c.Command != "":
		return c.Command == nodeapi.ToProtecting
	case !c.OnProtecting:
		return false
	}
	return !w.whole() || !c.Request.Reverts() || !c.after(now, w.since.Add(wait))
}

// recover moves a call's traffic to the leg that should have it, and lets go of
// legs that have done their work.
func (n *Node) recover(now time.Time, c *call) {
	n.finishMove(now, c)
	for r, l := range c.legs {
		if l != nil && l.state == resuming && c.after(now, l.since.Add(recoveryTime)) {
			c.legs[r], c.changed = nil, true
		}
	}
	was, wanted, p := c.OnProtecting, c.wantsProtecting(now), c.legs[protecting]
	switch c.Request.Protect {
	case nodeapi.OnePlusOne:
		c.OnProtecting = wanted && p != nil && (was || p.whole())
		n.recast(now, c, protecting, false)
	case nodeapi.Restore, nodeapi.Shared:
		n.reroute(now, c, wanted)
	}
	c.changed = c.changed || c.OnProtecting != was
}

// reroute serves the schemes whose protecting leg takes the traffic by being
// cross-connected (RFC 4872, sections 8, 9 and 11).
func (n *Node) reroute(now time.Time, c *call, wanted bool) {
	switch w, p := c.legs[working], c.legs[protecting]; {
	case p == nil || p.state == signalling || p.state == activating:
	case p.part.Secondary && !wanted:
	case !wanted || c.broken(now, p):
		n.drop(now, c, protecting)
	case p.part.Secondary && p.whole():
		n.recast(now, c, protecting, false)
	case c.Request.Protect == nodeapi.Restore && p.whole() && (w == nil || !c.Request.Revert && c.Command == ""):
		// The new route is now the working one. The old stays until that is on disk.
		c.retire(working)
		c.legs[working], c.legs[protecting] = p, nil
		n.recast(now, c, working, false)
	}
	p := c.legs[protecting]
	c.OnProtecting = p != nil && !p.part.Secondary && p.state != signalling && p.state != activating
}

// retire sets a leg aside, to be released once the store no longer names it.
// After a restart in between, one of the two is then still there to be resumed.
func (c *call) retire(r role) {
	if l := c.legs[r]; l != nil {
		c.retired = append(c.retired, l.number)
	}
	c.legs[r], c.changed = nil, true
}

// deselected follows an end of a 1+1 pair that has switched by itself, for a
// fault that may be over before its notice comes. The end is told so even if a
// command then takes the traffic back, since only a change moves its selector.
func (n *Node) deselected(now time.Time, c *call, l *leg, r role) {
	if r == c.inUse() && c.legs[protecting-r].whole() {
		l.since, c.OnProtecting, c.changed = now, r == working, true
		n.recast(now, c, protecting, false)
	}
}

// need returns the leg that a call lacks most.
func (n *Node) need(now time.Time, c *call) (_ need, lacking bool) {
	w, p, scheme := c.legs[working], c.legs[protecting], c.Request.Protect
	switch {
	case c.phase == storing:
		return need{}, false
	case c.move != nil && !c.move.made && c.legs[replacing] == nil:
		return need{role: replacing, pair: scheme.Planned()}, true
	case w == nil && p == nil:
		alone := c.search != nil && c.search.need == need{role: working}
		return need{role: working, pair: scheme.Planned() && !alone}, true
	case c.move != nil || w == nil && !scheme.Planned():
		return need{}, false
	case w == nil:
		return need{role: working}, true
	case p != nil:
		return need{}, false
	case scheme != nodeapi.OnePlusOne && c.wantsProtecting(now):
		return need{role: protecting, urgent: true}, true
	}
	return need{role: protecting}, scheme.Planned()
}
