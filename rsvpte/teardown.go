package rsvpte

import (
	"reflect"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

func (e *Engine) receivePathTear(now time.Time, c *contents) bool {
	id := c.owner(c.sender)
	l := e.lsps[id]
	if l == nil { // it may have overtaken its Path
		e.departed.add(id, departure{until: now.Add(e.stragglerTime())})
		return false
	}
	if !l.comesFrom(c.hop.Address) {
		return false
	}
	e.tear(now, l, c.forward)
	return true
}

// tear removes an LSP here and downstream.
func (e *Engine) tear(now time.Time, l *lsp, forward []wire.Object) {
	e.sendPathTear(now, l, forward)
	e.depart(now, l, nil)
	e.remove(now, l)
}

func (e *Engine) expirePath(now time.Time, l *lsp) {
	if l.state == StateUp && e.hop.Silent(l.path.hop.Address) { // RFC 3473, section 9.3
		e.arm(l, pathExpiry, now.Add(lifetime(l.path.refresh)))
		return
	}
	if l.state == StateUp {
		e.sendResvTear(now, l, nil)
	}
	e.tear(now, l, nil)
}

func (e *Engine) sendPathTear(now time.Time, l *lsp, forward []wire.Object) {
	if l.out.link != 0 {
		objects := append([]wire.Object{l.path.session, e.downstreamHop(l)}, forward...)
		e.send(now, l.out.remote.Router, wire.PathTear{Body: body(append(objects, l.path.sender, l.tspec()))})
	}
}

func (e *Engine) receiveResvTear(now time.Time, c *contents) (used bool) {
	for _, f := range c.flows {
		if l := e.fromDownstream(c, f); l != nil && l.resv != nil && !e.overtaken(l, c) {
			e.loseResv(now, l, e.timedOut("%s has withdrawn the reservation", c.hop.Address), c.forward)
			used = true
		}
	}
	return used
}

func (e *Engine) expireResv(now time.Time, l *lsp) {
	if next := l.out.remote.Router; l.state == StateUp && e.hop.Silent(next) {
		e.arm(l, resvExpiry, now.Add(lifetime(e.cfg.Refresh)))
	} else {
		e.loseResv(now, l, e.timedOut("%s has stopped refreshing the reservation", next), nil)
	}
}

// loseResv withdraws the reservation upstream. The path state stays, and with it
// the channel, until the head end tears it down or it expires.
func (e *Engine) loseResv(now time.Time, l *lsp, r *refusal, forward []wire.Object) {
	if l.role == Head {
		e.fail(now, l, r)
		return
	}
	if l.state == StateUp {
		e.sendResvTear(now, l, forward)
	}
	l.state, l.resv, l.routeBooked, l.announced = StateSettingUp, nil, false, false
	l.due[resvRefresh], l.due[resvExpiry], l.due[slowDevice] = time.Time{}, time.Time{}, time.Time{}
	e.schedule(l)
}

func (e *Engine) sendResvTear(now time.Time, l *lsp, forward []wire.Object) {
	r := l.reservation()
	objects := append([]wire.Object{l.path.session, e.replyHop(l.path.hop)}, forward...)
	e.send(now, l.path.hop.Address, wire.ResvTear{Body: body(append(objects, r.style, r.spec, r.filter))})
}

// remove ends an LSP's signalling, and starts on its cross-connects.
func (e *Engine) remove(now time.Time, l *lsp) {
	e.stopWaiting(l)
	delete(e.lsps, l.id)
	l.due = [timerKinds]time.Time{}
	e.timers.Stop(l)
	e.hop.Forget(l.path.session, l.path.sender)
	for _, neighbour := range l.watching {
		e.hop.Unwatch(neighbour)
	}
	l.state = StateRemoving
	if back := l.back; back != nil && back.state != StateRemoving {
		e.abandon(now, back)
	}
	if !l.live && !l.held {
		e.release(l)
		return
	}
	l.live, e.removing = false, append(e.removing, l)
	e.switchTunnel(now, l.tunnel)
	e.proceed(now, l.tunnel)
}

// departure is the memory of a removed LSP. With it a node repeats a lost
// PathTear or PathErr, and keeps a straggling Path from bringing the LSP back.
type departure struct {
	until    time.Time
	upstream gmpls.Label
	refusal  *refusal // what was sent upstream, if anything
	// tried is the Path of a set-up that a border node upstream may try again another way.
	tried *contents
}

func (d departure) covers(now time.Time, p *contents) bool {
	if d.tried != nil && (d.tried.hop.Address != p.hop.Address || !reflect.DeepEqual(d.tried.sentRoute(), p.sentRoute())) {
		return false
	}
	return now.Before(d.until) && (d.upstream.IsZero() || d.upstream == p.upstream)
}

// sentRoute returns the route as it arrived, before any expansion.
func (c *contents) sentRoute() wire.ExplicitRoute {
	route, _ := wire.Find[wire.ExplicitRoute](c.message)
	return route
}

// stragglerTime is long enough for two more retries from upstream.
func (e *Engine) stragglerTime() time.Duration { return 2 * e.longestRetry() }

func (e *Engine) depart(now time.Time, l *lsp, r *refusal) {
	d := departure{until: now.Add(e.stragglerTime()), upstream: l.path.upstream, refusal: r}
	if e.cfg.Border != nil && r != nil && !l.routeBooked {
		d.tried = l.path
	}
	e.departed.add(l.id, d)
	if l.out.link != 0 && !l.routeBooked && !l.path.open {
		for c := range e.channels(l, l.out).All() {
			e.abandoned[portChannel{l.out.port, c}] = now.Add(e.cfg.Retry)
		}
	}
}

// departures keeps the latest maxDepartures.
type departures struct {
	byID    map[Owner]departure
	tunnels map[Key]int // how many of each
	order   []Owner
}

const maxDepartures = 2048

func (d *departures) find(id Owner) (departure, bool) {
	found, ok := d.byID[id]
	return found, ok
}

func (d *departures) add(id Owner, latest departure) {
	if d.byID == nil {
		d.byID, d.tunnels = map[Owner]departure{}, map[Key]int{}
	}
	if _, ok := d.byID[id]; ok {
		d.order = slices.DeleteFunc(d.order, func(o Owner) bool { return o == id })
	} else {
		d.tunnels[id.Key]++
	}
	if d.byID[id], d.order = latest, append(d.order, id); len(d.order) > maxDepartures {
		oldest := d.order[0]
		d.order = d.order[1:]
		delete(d.byID, oldest)
		if d.tunnels[oldest.Key]--; d.tunnels[oldest.Key] == 0 {
			delete(d.tunnels, oldest.Key)
		}
	}
}
