package mib

import (
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"

	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

// variable is a scalar or a column. Its instances are in the order of their indices.
type variable struct {
	object object.Type
	oid    wire.OID
	count  func(*view) int
	index  func(*view, int) wire.OID
	value  func(*view, int) wire.Value
	// Only one that can be set has the rest.
	syntax *syntax
	table  table
}

// tree has every variable, in order. An agent that nobody speaks to never makes it.
var tree = sync.OnceValue(func() []variable {
	all := slices.Concat(systemVariables(), interfaceVariables(), lmpVariables(), tunnelVariables(), routeVariables(), lightloomVariables())
	for i := range all {
		all[i].oid = all[i].object.At()
	}
	slices.SortFunc(all, func(a, b variable) int { return slices.Compare(a.oid, b.oid) })
	return all
})

func scalar(o object.Type, value func(*view) wire.Value) variable {
	return variable{
		object: o, count: func(*view) int { return 1 }, index: func(*view, int) wire.OID { return wire.OID{0} },
		value: func(v *view, _ int) wire.Value { return value(v) },
	}
}

func constant(o object.Type, value wire.Value) variable {
	return scalar(o, func(*view) wire.Value { return value })
}

// rowsOf is a table's rows of type R.
type rowsOf[R any] struct {
	entry object.Type
	rows  func(*view) []R
	index func(R) wire.OID
}

func (t rowsOf[R]) at(number int) object.Type { return t.entry + object.Type("."+strconv.Itoa(number)) }

func (t rowsOf[R]) column(number int, value func(*view, R) wire.Value) variable {
	return variable{
		object: t.at(number),
		count:  func(v *view) int { return len(t.rows(v)) },
		index:  func(v *view, i int) wire.OID { return t.index(t.rows(v)[i]) },
		value:  func(v *view, i int) wire.Value { return value(v, t.rows(v)[i]) },
	}
}

// same is a column that has one value in every row.
func (t rowsOf[R]) same(number int, value wire.Value) variable {
	return t.column(number, func(*view, R) wire.Value { return value })
}

// from returns the variables from the one that a name is under, or else the first after it.
func from(name wire.OID) []variable {
	all := tree()
	return all[sort.Search(len(all), func(i int) bool { return name.Under(all[i].oid) || slices.Compare(all[i].oid, name) > 0 }):]
}

// locate splits a name into its variable, or nil, and its index.
func locate(name wire.OID) (*variable, wire.OID) {
	if rest := from(name); len(rest) > 0 && name.Under(rest[0].oid) {
		return &rest[0], name[len(rest[0].oid):]
	}
	return nil, nil
}

func (x *variable) find(v *view, index wire.OID) (int, bool) {
	return sort.Find(x.count(v), func(i int) int { return slices.Compare(index, x.index(v, i)) })
}

// Get implements agent.View.
func (v *view) Get(name wire.OID) wire.Value {
	if v.behind {
		v.kept = nil
	}
	x, index := locate(name)
	if x == nil {
		return wire.Value{Type: wire.NoSuchObject}
	}
	if i, found := x.find(v, index); found {
		return x.value(v, i)
	}
	return wire.Value{Type: wire.NoSuchInstance}
}

// Next implements agent.View.
func (v *view) Next(name wire.OID) wire.Binding {
	for _, x := range from(name) {
		i, found := 0, false
		if name.Under(x.oid) {
			if i, found = x.find(v, name[len(x.oid):]); found {
				i++
			}
		}
		if i < x.count(v) {
			return wire.Binding{Name: slices.Concat(x.oid, x.index(v, i)), Value: x.value(v, i)}
		}
	}
	return wire.Binding{Name: name, Value: wire.Value{Type: wire.EndOfMIBView}}
}

// adminString cuts text to the 255 bytes of an SnmpAdminString.
func adminString(text string) wire.Value {
	return wire.Text(strings.ToValidUTF8(text[:min(len(text), 255)], ""))
}

func upIf(up bool) wire.Value {
	if up {
		return wire.Int(object.Up)
	}
	return wire.Int(object.Down)
}

// Values of a StorageType.
const volatile, nonVolatile, readOnly = 2, 3, 5
