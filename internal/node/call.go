package node

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/rsvpte"
)

// MaxCalls is the most LSPs that can start at one node.
const MaxCalls = 16384

// phase is how far a call has come.
type phase uint8

const (
	computing phase = iota
	signalling
	storing
	established
	// pausing waits to try again.
	pausing
	// resuming waits, after a restart, for LMP to find the LSP's first link.
	resuming
	// ending waits for the LSP and its record to go.
	ending
)

// call is a request for a lightpath from this node, through all the LSPs that
// are tried for it. Once acknowledged, it lasts until it is deleted.
type call struct {
	Record
	id           uint32 // for the PCE
	phase        phase
	acknowledged bool
	// problem is why the last try failed.
	problem *nodeapi.Error

	key     rsvpte.Key // of the LSP that is wanted, if any
	lsps    int        // that RSVP has yet to remove
	writes  int        // that the store has yet to confirm
	asked   time.Time
	refused gmpls.ChannelSet // by nodes that knew better than the TED
	// ordered is a route that the PCE has given, and that is yet to work.
	ordered gmpls.Route
	tries   int
	waits   int

	creators, deleters []Ticket
}

type calls struct {
	byName map[string]*call
	byKey  map[rsvpte.Key]*call
	byID   map[uint32]*call
	lastID uint32
	timers timer.Queue[*call]
	stolen uint64
}

func (cs *calls) add(c *call) {
	const ids = 1<<20 - 2 // a PLSP-ID has 20 bits, and is neither all zeros nor all ones
	for cs.lastID = cs.lastID%ids + 1; cs.byID[cs.lastID] != nil; {
		cs.lastID = cs.lastID%ids + 1
	}
	c.id, cs.byID[cs.lastID], cs.byName[c.Request.Name] = cs.lastID, c, c
}

func (cs *calls) start(now time.Time, records []Record) {
	cs.byName, cs.byKey, cs.byID = map[string]*call{}, map[rsvpte.Key]*call{}, map[uint32]*call{}
	for _, r := range records {
		c := &call{Record: r, phase: resuming, acknowledged: true, problem: refusal(nodeapi.NoRoute, "the node has restarted, and LMP has yet to find the first link")}
		cs.add(c)
		cs.timers.Set(c, now.Add(recoveryTime))
	}
}

func refusal(cause nodeapi.Cause, format string, args ...any) *nodeapi.Error {
	return &nodeapi.Error{Cause: cause, Message: fmt.Sprintf(format, args...)}
}

// Create asks for a lightpath. Its Reply comes when traffic can flow and the
// request is on disk, or when nothing is left of the attempt at this node.
func (n *Node) Create(now time.Time, ticket Ticket, r nodeapi.Request) {
	if c := n.admit(ticket, r); c != nil {
		n.compute(now, c)
	}
}

// admit returns a new call for a request, unless it has dealt with it otherwise.
func (n *Node) admit(ticket Ticket, r nodeapi.Request) *call {
	r.Through, r.Avoid = nilIfEmpty(r.Through), nilIfEmpty(r.Avoid)
	c, err := n.calls.byName[r.Name], n.checkRequest(r)
	switch {
	case err != nil:
	case c == nil:
		c = &call{Record: Record{Request: r}, creators: []Ticket{ticket}}
		n.calls.add(c)
		return c
	case c.phase == ending:
		err = refusal(nodeapi.Refused, "an LSP called %q is still being removed", r.Name)
	case !reflect.DeepEqual(n.meaning(c.Request), n.meaning(r)):
		err = refusal(nodeapi.NameTaken, "there is another LSP called %q already", r.Name)
	case !c.acknowledged:
		c.creators = append(c.creators, ticket)
		return nil
	default:
		lsp := n.describe(c)
		if lsp.State == nodeapi.Up {
			n.out.Replies = append(n.out.Replies, Reply{Ticket: ticket, LSP: lsp})
			return nil
		}
		err = refusal(nodeapi.Refused, "LSP %q exists, and is %s: %s", r.Name, lsp.State, lsp.Reason)
	}
	n.out.Replies = append(n.out.Replies, Reply{Ticket: ticket, Err: err})
	return nil
}

// meaning spells a request in one way, as PCEP does on its way here.
func (n *Node) meaning(r nodeapi.Request) nodeapi.Request {
	r.Avoid = slices.Compact(slices.Sorted(slices.Values(r.Avoid)))
	if r.Method.Validate() == nil {
		named, _ := route.MethodOf(r.Method.Codes())
		r.Method = named.Or(r.Method)
	}
	if n.grid.Channels == 1 {
		r.Channel = nil
	}
	return r
}

func nilIfEmpty(ids []gmpls.RouterID) []gmpls.RouterID {
	if len(ids) == 0 {
		return nil
	}
	return ids
}

func (n *Node) checkRequest(r nodeapi.Request) *nodeapi.Error {
	if err := errors.Join(config.CheckName(r.Name), r.Method.Validate()); err != nil {
		return refusal(nodeapi.BadRequest, "%v", err)
	}
	switch {
	case r.To == 0:
		return refusal(nodeapi.BadRequest, "the request has no destination")
	case r.To == n.cfg.RouterID:
		return refusal(nodeapi.BadRequest, "both ends are at %s, and a lightpath joins two nodes", n.cfg.Name)
	case r.Channel != nil && !n.grid.Has(*r.Channel):
		return refusal(nodeapi.BadRequest, "channel %d is not on the grid, which has channels 0 to %d", *r.Channel, n.grid.Channels-1)
	case len(r.Through) > route.MaxThrough || len(r.Avoid) > maxAvoid:
		return refusal(nodeapi.BadRequest, "a route can be asked to pass %d nodes and to avoid %d", route.MaxThrough, maxAvoid)
	case slices.Contains(r.Avoid, r.To) || slices.Contains(r.Avoid, n.cfg.RouterID):
		return refusal(nodeapi.BadRequest, "a route cannot avoid one of its own ends")
	case n.stopped:
		return refusal(nodeapi.Unreachable, "%s is shutting down", n.cfg.Name)
	case len(n.calls.byName) >= MaxCalls && n.calls.byName[r.Name] == nil:
		return refusal(nodeapi.Refused, "%s has its limit of %d LSPs", n.cfg.Name, MaxCalls)
	}
	return nil
}

const maxAvoid = 1000

// Delete removes a lightpath that starts here. Its Reply comes when this node's
// cross-connects and record are gone.
func (n *Node) Delete(now time.Time, ticket Ticket, name string) {
	c := n.calls.byName[name]
	if c == nil {
		n.out.Replies = append(n.out.Replies, Reply{Ticket: ticket, Err: refusal(nodeapi.NotFound, "no LSP called %q starts at %s", name, n.cfg.Name)})
		return
	}
	c.deleters = append(c.deleters, ticket)
	if c.phase != ending {
		n.end(now, c, refusal(nodeapi.Refused, "LSP %q was deleted while it was being set up", name))
	}
}

// end starts to remove a call. Those who still wait for it are given the reason.
func (n *Node) end(now time.Time, c *call, reason *nodeapi.Error) {
	if c.acknowledged || c.phase == storing {
		n.write(c, nil)
	}
	c.phase, c.problem = ending, reason
	n.calls.timers.Stop(c)
	n.rsvp.Teardown(now, c.key)
	n.finish(c)
}

// finish forgets a call that is ending, once nothing is left of it.
func (n *Node) finish(c *call) {
	if c.phase != ending || c.lsps > 0 || c.writes > 0 {
		return
	}
	delete(n.calls.byName, c.Request.Name)
	delete(n.calls.byID, c.id)
	n.out.Reports = append(n.out.Reports, Report{LSP: n.describe(c), Removed: true})
	n.reply(&c.creators, Reply{Err: c.problem})
	n.reply(&c.deleters, Reply{LSP: n.describe(c)})
}

func (n *Node) reply(to *[]Ticket, r Reply) {
	for _, r.Ticket = range *to {
		n.out.Replies = append(n.out.Replies, r)
	}
	*to = nil
}

func (n *Node) write(c *call, r *Record) {
	c.writes++
	n.out.Writes = append(n.out.Writes, Write{Name: c.Request.Name, Record: r})
}

// Written takes the result of a Write.
func (n *Node) Written(now time.Time, w Write, err error) {
	c := n.calls.byName[w.Name]
	c.writes--
	if err != nil {
		n.notef(routing.Trouble, "store", "LSP %q: %v", w.Name, err)
	}
	switch {
	case c.phase == ending:
		if err != nil && w.Record == nil {
			n.reply(&c.deleters, Reply{Err: refusal(nodeapi.Refused, "LSP %q is torn down, but %s cannot erase its record and will set it up again after a restart: %v", w.Name, n.cfg.Name, err)})
		}
		n.finish(c)
	case c.phase != storing || c.writes > 0:
	case err != nil && !c.acknowledged:
		n.end(now, c, refusal(nodeapi.Refused, "%s cannot store the request: %v", n.cfg.Name, err))
	default:
		c.phase, c.acknowledged = established, true
		n.reply(&c.creators, Reply{LSP: n.describe(c)})
		n.report(c)
	}
}
