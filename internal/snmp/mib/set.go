package mib

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

// maxRows is how many rows managers can have made, in all tables.
const maxRows = 1 << 16

// refusal is why a Set has failed.
type refusal struct {
	status wire.Status
	// at is the position of the binding to blame, from 1, and name is its name.
	at    int
	name  wire.OID
	cause nodeapi.Cause
	text  string
}

func refuse(status wire.Status, at int, format string, args ...any) *refusal {
	return &refusal{status: status, at: at, cause: nodeapi.BadRequest, text: fmt.Sprintf(format, args...)}
}

func (r *refusal) because(cause nodeapi.Cause) *refusal {
	r.cause = cause
	return r
}

// change is what a Set does to one row.
type change struct {
	id rowID
	// first is the position of its first binding, and at has that of each column.
	first int
	at    map[object.Type]int
	given cells
	// before and after are nil where there is no such row.
	before *entry
	after  *row
	// request is for a lightpath that has to be made.
	request *nodeapi.Request
}

// blame returns the position of the first of the columns that the Set has, or
// else of the row's status, or else of the row.
func (c *change) blame(columns ...object.Type) int {
	for _, column := range append(columns, c.id.table.status()) {
		if at := c.at[column]; at != 0 {
			return at
		}
	}
	return c.first
}

func (c *change) inconsistent(column object.Type, format string, args ...any) *refusal {
	return refuse(wire.InconsistentValue, c.blame(column), format, args...)
}

// ends reports whether a lightpath has to be removed.
func (c *change) ends() bool { return c.before != nil && c.before.lsp != nil && !c.after.wanted() }

// idle reports whether a manager's row stays as it is, or stays away.
func (c *change) idle() bool {
	if c.before == nil || c.after == nil {
		return c.before == nil && c.after == nil
	}
	return c.before.row.active == c.after.active && maps.EqualFunc(c.before.row.cells, c.after.cells, wire.Value.Equal)
}

// transaction is one Set.
type transaction struct {
	*view
	changes []*change
	byID    map[rowID]*change
}

// Set implements agent.MIB. It returns when traffic can flow on the lightpaths that it makes.
func (m *MIB) Set(ctx context.Context, bindings []wire.Binding) (wire.Status, int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.kept = nil
	t := &transaction{view: m.view(ctx), byID: map[rowID]*change{}}
	r := t.check(bindings)
	if r == nil {
		r = t.commit(ctx)
	}
	if m.kept = nil; r == nil {
		return wire.NoError, 0
	}
	if r.at > 0 {
		r.name = bindings[r.at-1].Name
	}
	m.refused = *r
	m.Log.Info("a Set is refused: "+r.text, zap.Stringer("object", r.name))
	return r.status, r.at
}

// check takes the steps of RFC 3416, section 4.2.5, that change nothing.
func (t *transaction) check(bindings []wire.Binding) *refusal {
	for i, b := range bindings {
		if r := t.add(i+1, b); r != nil {
			return r
		}
	}
	for _, step := range []func(*change) *refusal{t.follow, t.checkUse, t.plan} {
		for _, c := range t.changes {
			if r := step(c); t.err != nil {
				return refuse(wire.GenErr, c.first, "%v", t.err).because(nodeapi.Unreachable)
			} else if r != nil {
				return r
			}
		}
	}
	return nil
}

func (t *transaction) add(at int, b wire.Binding) *refusal {
	x, index := locate(b.Name)
	if x == nil || x.syntax == nil {
		return refuse(wire.NotWritable, at, "it cannot be set")
	}
	if status, err := x.syntax.admit(b.Value); err != nil {
		return refuse(status, at, "%v", err)
	}
	if len(index) != x.table.arcs() {
		return refuse(wire.NoCreation, at, "its index has %d numbers, not %d", x.table.arcs(), len(index))
	}
	id := idOf(x.table, index)
	c := t.byID[id]
	if c == nil {
		c = &change{id: id, first: at, at: map[object.Type]int{}, given: cells{}, before: t.tunnels().find(id)}
		t.byID[id], t.changes = c, append(t.changes, c)
		if err := t.checkIndex(id); err != nil && c.before == nil {
			return refuse(wire.NoCreation, at, "%v", err)
		}
	}
	if earlier, twice := c.given[x.object]; twice && !earlier.Equal(b.Value) {
		return refuse(wire.InconsistentValue, at, "it is given two values")
	}
	c.at[x.object], c.given[x.object] = at, b.Value
	return nil
}

func (t *transaction) checkIndex(id rowID) error {
	if id.table != tunnelTable {
		for _, arc := range id.index() {
			if arc == 0 || arc > math.MaxInt32 {
				return fmt.Errorf("an index is from 1 to %d", math.MaxInt32)
			}
		}
		return nil
	}
	switch egress := gmpls.RouterID(id.arcs[3]); {
	case max(id.arcs[0], id.arcs[1]) > math.MaxUint16:
		return fmt.Errorf("a tunnel's index and instance are at most %d", math.MaxUint16)
	case gmpls.RouterID(id.arcs[2]) != t.Self:
		return fmt.Errorf("a tunnel is made at its ingress, and this node is %s, or %d", t.Self, uint32(t.Self))
	case egress == t.Self:
		return errors.New("a lightpath joins two nodes")
	default:
		return config.CheckRouterID(egress)
	}
}

// follow works a row's new state out, by the table of RowStatus in RFC 2579.
func (t *transaction) follow(c *change) *refusal {
	column := c.id.table.status()
	status := c.given[column].Number
	delete(c.given, column)
	delete(c.given, c.id.table.storage()) // it shows where the row is, and can be set even on an active one
	creates := status == object.CreateAndGo || status == object.CreateAndWait
	switch exists := c.before != nil; {
	case exists && creates:
		return c.inconsistent(column, "the row exists").because(object.RowExists)
	case exists && c.before.row == nil && c.before.history == nil:
		return refuse(wire.NotWritable, c.first, "a tunnel is changed at its ingress")
	case status == object.Destroy:
		return nil
	case exists && c.before.row == nil:
		return refuse(wire.InconsistentValue, c.first, "a tunnel that was not made over SNMP can only be destroyed")
	case exists:
		c.after = &row{maps.Clone(c.before.row.cells), c.before.row.active, c.before.row.lsp}
	case status == 0:
		return refuse(wire.InconsistentName, c.first, "there is no such row: set its status to createAndGo or createAndWait")
	case !creates:
		return c.inconsistent(column, "there is no such row")
	case len(t.rows)+len(t.changes) > maxRows:
		return refuse(wire.ResourceUnavailable, c.blame(), "this node has its limit of %d rows", maxRows).because(nodeapi.Refused)
	default:
		c.after = &row{cells: cells{}}
	}
	locked := 0
	for given, value := range c.given {
		if at := c.at[given]; given != object.AdminStatus && !value.Equal(c.after.cells[given]) && (locked == 0 || at < locked) {
			locked = at
		}
	}
	if c.after.active && status != object.NotInService && locked != 0 {
		return refuse(wire.InconsistentValue, locked, "an active row cannot be changed: take it out of service first")
	}
	if maps.Copy(c.after.cells, c.given); status != 0 {
		c.after.active = status == object.Active || status == object.CreateAndGo
	}
	if status != 0 && status != object.CreateAndWait && !c.after.ready(c.id.table) {
		return c.inconsistent(column, "a hop needs its mplsTunnelHopIpAddr")
	}
	return nil
}

// checkUse keeps the hops and the resource row of a lightpath as they were when it was made.
func (t *transaction) checkUse(c *change) *refusal {
	if c.id.table == tunnelTable || c.idle() {
		return nil
	}
	for id, r := range t.rows {
		if other := t.byID[id]; r.lsp != 0 && r.uses(c.id) && (other == nil || other.after.wanted()) {
			return refuse(wire.InconsistentValue, c.first, "tunnel %s is active, and uses it", id.index())
		}
	}
	return nil
}

// commit makes lightpaths first, since only that can be undone.
func (t *transaction) commit(ctx context.Context) *refusal {
	var made []string
	undo := func(r *refusal) *refusal {
		for _, name := range made {
			if err := t.unlocked(func() error { return t.Node.Delete(ctx, name) }); err != nil {
				return refuse(wire.UndoFailed, 0, "%s, and LSP %q cannot be removed: %v", r.text, name, err).because(nodeapi.Refused)
			}
		}
		return r
	}
	for _, c := range t.changes {
		if c.request == nil {
			continue
		}
		var l nodeapi.LSP
		if err := t.unlocked(func() (err error) { l, err = t.Node.Create(ctx, *c.request); return err }); err != nil {
			return undo(c.refusedBy(err))
		} else if l.Request.Row == nil || ownID(l) != c.id { // somebody else has just asked for the same
			return undo(c.nameTaken(l.Name))
		}
		made, c.after.lsp = append(made, l.Name), l.ID
	}
	var failed *refusal
	for _, c := range t.changes {
		if !c.ends() {
			continue
		}
		for _, r := range []*row{c.before.row, c.after} {
			if r != nil {
				r.lsp = 0 // or the news of its end would remove the row
			}
		}
		if err := t.unlocked(func() error { return t.Node.Delete(ctx, c.before.lsp.Name) }); err != nil && causeOf(err) != nodeapi.NotFound {
			failed = refuse(wire.UndoFailed, 0, "%v", err).because(causeOf(err))
		}
	}
	for _, c := range t.changes {
		if c.after != nil {
			t.rows[c.id] = c.after
		}
	}
	for _, c := range t.changes {
		if c.after == nil {
			t.remove(c.id)
		}
	}
	return failed
}

// unlocked lets reads and notifications go on while the node works.
func (m *MIB) unlocked(wait func() error) error {
	m.mu.Unlock()
	defer m.mu.Lock()
	return wait()
}

func causeOf(err error) nodeapi.Cause {
	if e, ok := errors.AsType[*nodeapi.Error](err); ok {
		return e.Cause
	}
	return nodeapi.Unreachable
}

func (c *change) nameTaken(name string) *refusal {
	return c.inconsistent(object.Name, "there is another LSP called %q already", name).because(nodeapi.NameTaken)
}

// refusedBy puts the node's refusal of a lightpath into SNMP's terms.
func (c *change) refusedBy(err error) *refusal {
	r := refuse(wire.ResourceUnavailable, c.blame(), "%v", err).because(causeOf(err))
	switch r.cause {
	case nodeapi.NameTaken:
		return c.nameTaken(c.request.Name)
	case nodeapi.BadRequest, nodeapi.NotFound:
		r.status = wire.InconsistentValue
	case nodeapi.DeviceFailed, nodeapi.TimedOut, nodeapi.Unreachable:
		r.status = wire.CommitFailed
	default:
	}
	return r
}
