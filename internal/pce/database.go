package pce

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/pcep/wire"
)

const (
	// stateTimeout is how long the LSPs of a client with no session are kept.
	stateTimeout = time.Minute
	maxLSPs      = 1 << 18
	maxName      = 255
)

// database is the LSPs that stateful clients have reported (RFC 8231).
type database struct {
	srp atomic.Uint32

	mu      sync.Mutex
	clients map[string]*client
	count   int
}

// client is a PCC, through all its sessions. It is known by its speaker entity
// id, which for an occ is its router id, or else by its address.
type client struct {
	name    string
	session *session // nil since left
	left    time.Time
	// An LSP is known by its name, since its id may differ in the next session.
	lsps         map[string]*entry
	names        map[wire.PLSPID]string
	capability   wire.StatefulCapability
	synchronised bool
	orders       map[wire.SRPID]relay
}

type entry struct {
	translate.Report
	stale bool // from an earlier session, and not yet reported in this one
}

// nextSRP never gives 0 or 0xffffffff, which are reserved.
func (db *database) nextSRP() wire.SRPID { return wire.SRPID(db.srp.Add(1)%0xfffffffe + 1) }

func (db *database) join(s *session, peer *wire.OpenObject) {
	capability, stateful := wire.FindTLV[wire.StatefulCapability](peer.TLVs)
	if !stateful || s.client != nil {
		return
	}
	speaker, _ := wire.FindTLV[wire.SpeakerEntityID](peer.TLVs)
	name := cmp.Or(strings.Clone(string(speaker[:min(len(speaker), maxName)])), s.peer.Addr().String())
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.expire(time.Now()); db.clients[name] == nil {
		db.clients[name] = &client{name: name, lsps: map[string]*entry{}}
	}
	c := db.clients[name]
	c.abandonOrders()
	c.session, c.capability, c.synchronised, c.names, s.client = s, capability, false, map[wire.PLSPID]string{}, c
	for _, e := range c.lsps {
		e.stale = true
	}
}

func (db *database) speaksFor(s *session) bool {
	db.mu.Lock()
	defer db.mu.Unlock()
	return s.client.session == s
}

func (db *database) leave(s *session, now time.Time) {
	db.mu.Lock()
	defer db.mu.Unlock()
	if c := s.client; c != nil && c.session == s {
		c.abandonOrders()
		if before := len(c.lsps); !c.synchronised { // RFC 8231, section 5.6
			maps.DeleteFunc(c.lsps, func(_ string, e *entry) bool { return !e.stale })
			db.count -= before - len(c.lsps)
		}
		if c.session, c.left = nil, now; len(c.lsps) == 0 {
			delete(db.clients, c.name)
		}
	}
}

func (db *database) expire(now time.Time) {
	if db.clients == nil {
		db.clients = map[string]*client{}
	}
	for name, c := range db.clients {
		if c.session == nil && now.Sub(c.left) > stateTimeout {
			db.count -= len(c.lsps)
			delete(db.clients, name)
		}
	}
}

// record takes a sound report.
func (s *Server) record(from *session, r translate.Report) *wire.Error {
	name, fault := s.lsps.record(from, r)
	if fault == nil && (r.Removed || r.ID != 0 && r.State == wire.LSPDown) {
		s.holds.release(r.Head, name)
	}
	return fault
}

func (db *database) record(s *session, r translate.Report) (name string, _ *wire.Error) {
	db.mu.Lock()
	defer db.mu.Unlock()
	c := s.client
	if c.session != s {
		return "", nil // a later session speaks for this client
	}
	defer func(before int) { db.count += len(c.lsps) - before }(len(c.lsps))
	if r.ID == 0 {
		c.synchronised = true
		maps.DeleteFunc(c.lsps, func(_ string, e *entry) bool { return e.stale })
		return "", nil
	}
	// Only an LSP's first report must have its name, which then stays.
	r.Name = cmp.Or(c.names[r.ID], r.Name)
	switch old := c.lsps[r.Name]; {
	case r.Name == "" && !r.Removed:
		return "", &wire.Error{Code: wire.CodeNameMissing}
	case len(r.Name) > maxName || old == nil && db.count >= maxLSPs && !r.Removed:
		return "", &wire.Error{Code: wire.CodeReportNotProcessed, Reason: "the name is too long, or the database is full"}
	case old != nil && !old.stale:
		delete(c.names, old.ID)
	}
	if delete(c.lsps, r.Name); !r.Removed {
		c.lsps[r.Name], c.names[r.ID] = &entry{Report: r}, r.Name
	}
	c.answer(r.SRP, func(srp wire.SRPID) wire.Message {
		r.SRP = srp
		return &wire.PCRpt{Objects: r.Objects()}
	})
	return r.Name, nil
}

// LSP is an entry of the database.
type LSP struct {
	// Client is its owner's speaker entity id, or address.
	Client    string         `json:"client"`
	Name      string         `json:"name"`
	ID        wire.PLSPID    `json:"plsp_id"`
	Head      gmpls.RouterID `json:"head"`
	Tail      gmpls.RouterID `json:"tail"`
	Up        bool           `json:"up"`
	Delegated bool           `json:"delegated"`
	Initiated bool           `json:"initiated"`
	// Stale says that its owner has no session, or has yet to report it again.
	Stale bool          `json:"stale"`
	Route []nodeapi.Hop `json:"route"`
}

// LSPs returns the database, by client and name.
func (s *Server) LSPs() []LSP {
	db, grid, all := &s.lsps, s.cfg.TED().Grid, []LSP{}
	db.mu.Lock()
	defer db.mu.Unlock()
	db.expire(time.Now())
	for _, c := range db.clients {
		for _, e := range c.lsps {
			all = append(all, LSP{
				Client: c.name, Name: e.Name, ID: e.ID, Head: e.Head, Tail: e.Tail, Up: e.State == wire.LSPUp || e.State == wire.LSPActive,
				Delegated: e.Delegated, Initiated: e.Initiated, Stale: e.stale || c.session == nil, Route: nodeapi.HopsOf(grid, e.Route),
			})
		}
	}
	slices.SortFunc(all, func(a, b LSP) int { return cmp.Or(cmp.Compare(a.Client, b.Client), cmp.Compare(a.Name, b.Name)) })
	return all
}
