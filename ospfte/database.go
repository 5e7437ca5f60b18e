package ospfte

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// lsaKey names an LSA in the database. One of link-local scope belongs to an interface.
type lsaKey struct {
	wire.LSAKey
	link gmpls.InterfaceID
}

func (i *iface) keyOf(k wire.LSAKey) lsaKey {
	if k.Type == wire.LSOpaqueLink {
		return lsaKey{k, i.ID}
	}
	return lsaKey{LSAKey: k}
}

// entry is one instance of an LSA. Its Age is as it was when installed; the
// present age is worked out on demand, so nothing ticks.
type entry struct {
	wire.LSA
	link      gmpls.InterfaceID
	flooded   bool // it came by flooding, not by request or from us
	replaced  bool
	installed time.Time
	sent      time.Time
	batch     uint64 // the last in which it was sent
}

func (en *entry) key() lsaKey   { return lsaKey{en.LSAKey, en.link} }
func (en *entry) maxAged() bool { return en.Age == wire.MaxAge }

func (en *entry) expiry() time.Time {
	return en.installed.Add(time.Duration(wire.MaxAge-en.Age) * time.Second)
}

// header returns the LSA's header with its present age.
func (en *entry) header(now time.Time) wire.LSAHeader {
	h := en.LSAHeader
	h.Age = wire.Age(min(time.Duration(h.Age)+max(now.Sub(en.installed), 0)/time.Second, time.Duration(wire.MaxAge)))
	return h
}

type database struct {
	entries map[lsaKey]*entry
	bytes   int
	// maxAged waits for removal, and collectable says that some of it may be ready.
	maxAged     []*entry
	collectable bool
}

func compareEntries(a, b *entry) int { return cmp.Or(a.Compare(b.LSAKey), cmp.Compare(a.link, b.link)) }

func (db *database) sorted() []*entry {
	return slices.SortedFunc(maps.Values(db.entries), compareEntries)
}

// hasRoom reports whether the limits allow a received LSA in place of old, which may be nil.
func (e *Engine) hasRoom(l *wire.LSA, old *entry) bool {
	limits, growth := e.cfg.Limits, int(l.Length)
	if old != nil {
		growth -= int(old.Length)
	}
	allowed := func(limit int) int {
		if l.Type == wire.LSRouter || l.Type == wire.LSNetwork {
			return limit
		}
		return limit - limit/10 // the rest is kept for what routing depends on
	}
	switch {
	case old == nil && len(e.db.entries) >= allowed(limits.LSAs):
		e.refuse("LSAs", limits.LSAs)
	case growth > 0 && e.db.bytes+growth > allowed(limits.DatabaseBytes):
		e.refuse("bytes of LSAs", limits.DatabaseBytes)
	default:
		return true
	}
	return false
}

// install puts an instance in the database (RFC 2328, section 13.2).
func (e *Engine) install(key lsaKey, l wire.LSA) *entry {
	l.Age, l.Body = l.Age.Plain(), slices.Clone(l.Body) // or it would pin the whole datagram
	en, old := &entry{LSA: l, link: key.link, installed: e.now}, e.db.entries[key]
	if old != nil {
		e.retire(old)
	}
	e.db.entries[key] = en
	e.db.bytes += int(en.Length)
	if en.maxAged() {
		e.db.maxAged, e.db.collectable = append(e.db.maxAged, en), true
	} else {
		e.noLaterThan(en.expiry(), alarm{kind: alarmAgeing})
	}
	wasLive := old != nil && !old.maxAged()
	if wasLive == en.maxAged() || wasLive && !slices.Equal(old.Body, en.Body) {
		e.updateGraph(en)
		e.updateTE(old, en)
	}
	return en
}

// retire takes an instance off every retransmission list.
func (e *Engine) retire(en *entry) {
	en.replaced = true
	e.db.bytes -= int(en.Length)
	for _, i := range e.ifaces {
		for _, n := range i.neighbours {
			e.stopAwaitingAck(n, en.key())
		}
	}
}

// remove drops an LSA that neither SPF nor traffic engineering still uses.
func (e *Engine) remove(en *entry) {
	e.retire(en)
	delete(e.db.entries, en.key())
	for _, i := range e.ifaces {
		delete(i.flooded, en.key())
	}
}

// flushLSA ages an LSA to MaxAge and floods it (RFC 2328, sections 14 and 14.1).
func (e *Engine) flushLSA(en *entry) {
	if !en.maxAged() {
		l := en.LSA
		l.Age = wire.MaxAge
		e.flood(e.install(en.key(), l), nil)
	}
}

// ageDatabase flushes what has reached MaxAge, and sleeps until the next LSA
// could. While originators refresh, that is about twice an hour.
func (e *Engine) ageDatabase() {
	var expired []*entry
	var next time.Time
	for _, en := range e.db.entries {
		switch at := en.expiry(); {
		case en.maxAged():
		case !at.After(e.now):
			expired = append(expired, en)
		case next.IsZero() || at.Before(next):
			next = at
		}
	}
	slices.SortFunc(expired, compareEntries)
	for _, en := range expired {
		e.flushLSA(en)
	}
	if !next.IsZero() {
		e.noLaterThan(later(next, e.now.Add(time.Second)), alarm{kind: alarmAgeing})
	}
}

// collectMaxAged removes the MaxAge LSAs that everyone has acknowledged, unless
// a neighbour may still ask for them (RFC 2328, section 14). It reports whether it looked.
func (e *Engine) collectMaxAged() bool {
	if !e.db.collectable || len(e.db.maxAged) == 0 {
		return false
	}
	e.db.collectable = false
	e.db.maxAged = slices.DeleteFunc(e.db.maxAged, func(en *entry) bool {
		if en.replaced {
			return true
		}
		// Until then a late copy of the live instance could come, and stay.
		if safe := en.installed.Add(packetLifetime); safe.After(e.now) {
			e.noLaterThan(later(safe, e.now.Add(packetLifetime/5)), alarm{kind: alarmCollect})
			return false
		}
		if e.exchanging > 0 || e.awaited(en.key()) {
			return false
		}
		e.remove(en)
		e.ownRemoved(en.key())
		return true
	})
	return true
}

func (e *Engine) awaited(key lsaKey) bool {
	for _, i := range e.ifaces {
		for _, n := range i.neighbours {
			if n.owesAck(key) {
				return true
			}
		}
	}
	return false
}
