package mib

import (
	"maps"
	"slices"
	"sync"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

// table is one in which managers make rows, with the tables that extend it.
type table uint8

const (
	tunnelTable table = iota
	hopTable
	resourceTable
	tables
)

func (t table) arcs() int { return [...]int{4, 3, 1}[t] }

func (t table) status() object.Type {
	return [...]object.Type{object.TunnelStatus, object.HopStatus, object.ResourceStatus}[t]
}

func (t table) storage() object.Type {
	return [...]object.Type{object.TunnelStorage, object.HopStorage, object.ResourceStorage}[t]
}

type rowID struct {
	table table
	arcs  [4]uint32
}

func idOf(t table, index wire.OID) rowID {
	id := rowID{table: t}
	copy(id.arcs[:], index)
	return id
}

func (id rowID) index() wire.OID { return id.arcs[:id.table.arcs()] }

func (id rowID) compare(o rowID) int { return slices.Compare(id.arcs[:], o.arcs[:]) }

// cells are the columns of a row that a manager has set, but for its status.
type cells map[object.Type]wire.Value

type row struct {
	cells  cells
	active bool
	// lsp is the PLSP-ID of a tunnel's lightpath, and zero if it has none.
	lsp uint32
}

func (r *row) ready(t table) bool { return t != hopTable || r.cells[object.HopAddress].Octets != "" }

// wanted reports whether a tunnel should have a lightpath.
func (r *row) wanted() bool {
	return r != nil && r.active && r.cells[object.AdminStatus].Number != object.Down
}

// named returns the first index of the hops or the resource row that a tunnel names, or zero.
func (r *row) named(t table) uint32 {
	if t == hopTable {
		return uint32(r.cells[object.HopList].Number)
	}
	if pointer := r.cells[object.ResourcePointer].OID; t == resourceTable && len(pointer) > len(zeroDotZero) {
		return pointer[len(pointer)-1]
	}
	return 0
}

// uses reports whether a tunnel names the list of a hop, or a resource row.
func (r *row) uses(id rowID) bool { return id.table != tunnelTable && r.named(id.table) == id.arcs[0] }

// remove forgets a tunnel, and the hops and the resource row that no other uses.
func (m *MIB) remove(tunnel rowID) {
	gone := m.rows[tunnel]
	if delete(m.rows, tunnel); gone == nil || gone.named(hopTable) == 0 && gone.named(resourceTable) == 0 {
		return
	}
	var orphans []rowID
	for id := range m.rows {
		if gone.uses(id) {
			orphans = append(orphans, id)
		}
	}
	for _, other := range m.rows {
		orphans = slices.DeleteFunc(orphans, other.uses)
	}
	for _, id := range orphans {
		delete(m.rows, id)
	}
}

// record returns what is stored with a tunnel's request, so that its rows outlast the process.
func record(tunnel rowID, rows map[rowID]*row) *nodeapi.Row {
	stored := &nodeapi.Row{Index: uint16(tunnel.arcs[0]), Instance: uint16(tunnel.arcs[1])}
	for _, id := range slices.SortedFunc(maps.Keys(rows), rowID.compare) {
		stored.Bindings = id.table.status().Is(wire.Int(object.Active), id.index()...).Append(stored.Bindings)
		for _, column := range slices.Sorted(maps.Keys(rows[id].cells)) {
			stored.Bindings = column.Is(rows[id].cells[column], id.index()...).Append(stored.Bindings)
		}
	}
	return stored
}

// restore undoes record.
func (m *MIB) restore(l nodeapi.LSP) {
	if l.Request.Row == nil {
		return
	}
	bindings, err := wire.ParseBindings(l.Request.Row.Bindings)
	if err != nil {
		m.Log.Warn("a tunnel's stored columns are lost", zap.String("lsp", l.Name), zap.Error(err))
	}
	m.rows[ownID(l)] = &row{cells: cells{}, active: true, lsp: l.ID}
	for _, b := range bindings {
		x, index := locate(b.Name)
		if x == nil || x.syntax == nil {
			continue
		}
		id := idOf(x.table, index)
		if m.rows[id] == nil {
			m.rows[id] = &row{cells: cells{}, active: true}
		}
		if x.object != x.table.status() {
			m.rows[id].cells[x.object] = b.Value
		}
	}
}

func tunnelID(l nodeapi.LSP, index uint16, instance uint32) rowID {
	return rowID{tunnelTable, [4]uint32{uint32(index), instance, uint32(l.Head), uint32(l.Tail)}}
}

// ownID is where a manager has put a lightpath.
func ownID(l nodeapi.LSP) rowID {
	return tunnelID(l, l.Request.Row.Index, uint32(l.Request.Row.Instance))
}

// entry is a row as it is shown: a manager's, or an LSP, or both.
type entry struct {
	id      rowID
	row     *row
	lsp     *nodeapi.LSP
	history *history
	// stored marks a hop or a resource row that is on disk with a lightpath.
	stored bool
}

// tunnels are the entries of each table, in order.
type tunnels struct {
	of [tables][]*entry
	// heads are the tunnels that start here.
	heads []*entry
	hops  func() []actualHop
}

func (t *tunnels) find(id rowID) *entry {
	if i, found := slices.BinarySearchFunc(t.of[id.table], id, func(e *entry, id rowID) int { return e.id.compare(id) }); found {
		return t.of[id.table][i]
	}
	return nil
}

func (m *MIB) tabulate(lsps []nodeapi.LSP) *tunnels {
	entries := make(map[rowID]*entry, len(lsps))
	stored := [tables]map[uint32]bool{hopTable: {}, resourceTable: {}}
	for _, r := range m.rows {
		if r.lsp != 0 {
			stored[hopTable][r.named(hopTable)], stored[resourceTable][r.named(resourceTable)] = true, true
		}
	}
	for id, r := range m.rows {
		entries[id] = &entry{id: id, row: r, stored: r.active && stored[id.table][id.arcs[0]]}
	}
	for i := range lsps {
		l := &lsps[i]
		e := &entry{id: tunnelID(*l, l.Tunnel, uint32(l.LSPID)), lsp: l}
		if l.Request != nil {
			e.history = m.historyOf(*l)
			e.id = e.history.id
		}
		switch there := entries[e.id]; {
		case l.Request != nil && l.Request.Row != nil:
			// While a Set is under way, its lightpath is not yet the row's.
			if there != nil && there.row != nil && there.row.lsp == l.ID {
				there.lsp, there.history = l, e.history
			}
		case there == nil:
			entries[e.id] = e
		}
	}
	t := &tunnels{}
	for id, e := range entries {
		t.of[id.table] = append(t.of[id.table], e)
	}
	for _, list := range t.of {
		slices.SortFunc(list, func(a, b *entry) int { return a.id.compare(b.id) })
	}
	t.heads = slices.DeleteFunc(slices.Clone(t.of[tunnelTable]), func(e *entry) bool { return e.row == nil && e.history == nil })
	t.hops = sync.OnceValue(func() []actualHop { return actualHops(t.heads) })
	return t
}

// unused returns the lowest first index that no row of a table has, or zero if there is none.
func (t *tunnels) unused(in table, most uint32) uint32 {
	next := uint32(1)
	for _, e := range t.of[in] {
		if e.id.arcs[0] == next {
			next++
		}
	}
	return next % (most + 1)
}
