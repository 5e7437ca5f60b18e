package mib

import (
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

// syntax is what a column can be set to, whatever the rest of its row says.
type syntax struct {
	of wire.Type
	// The lengths are those of a string.
	shortest, longest int
	check             func(wire.Value) error
}

func (s *syntax) admit(v wire.Value) (wire.Status, error) {
	switch {
	case v.Type != s.of:
		return wire.WrongType, fmt.Errorf("its type has tag %#02x, not %#02x", s.of, v.Type)
	case len(v.Octets) < s.shortest || len(v.Octets) > s.longest:
		return wire.WrongLength, fmt.Errorf("it has from %d to %d bytes, not %d", s.shortest, s.longest, len(v.Octets))
	}
	return wire.WrongValue, s.check(v)
}

func unless(ok bool, format string, args ...any) error {
	if ok {
		return nil
	}
	return fmt.Errorf(format, args...)
}

func between(of wire.Type, least, most int64) *syntax {
	return &syntax{of: of, check: func(v wire.Value) error {
		return unless(v.Number >= least && v.Number <= most, "it is from %d to %d, not %d", least, most, v.Number)
	}}
}

func oneOf(values ...int64) *syntax {
	return &syntax{of: wire.Integer, check: func(v wire.Value) error {
		return unless(slices.Contains(values, v.Number), "this node honours %v, not %d", values, v.Number)
	}}
}

func truth() *syntax { return oneOf(1, 2) }

func anyUnsigned() *syntax { return between(wire.Unsigned32, 0, math.MaxUint32) }

// text takes the empty string, and what passes a check.
func text(check func(string) error) *syntax {
	return &syntax{of: wire.OctetString, longest: 255, check: func(v wire.Value) error {
		if v.Octets == "" {
			return nil
		}
		return check(v.Octets)
	}}
}

func anyText() *syntax {
	return text(func(s string) error { return unless(utf8.ValidString(s), "it is not UTF-8") })
}

// Bit n of BITS is first >> n.
const first = 0x80

func bitsOf(v wire.Value) byte { return (v.Octets + "\x00")[0] }

func bits(b byte) wire.Value { return wire.Text(string([]byte{b})) }

func someOf(honoured byte) *syntax {
	return &syntax{of: wire.OctetString, longest: 1, check: func(v wire.Value) error {
		return unless(bitsOf(v)&^honoured == 0, "this node honours the bits %#02x, not %#02x", honoured, bitsOf(v))
	}}
}

// entries returns the rows of a table, under one of the entries that extend it.
func entries(t table, under object.Type) settable {
	return settable{rowsOf[*entry]{under, func(v *view) []*entry { return v.tunnels().of[t] }, func(e *entry) wire.OID { return e.id.index() }}, t}
}

// settable is a table with columns that managers can set.
type settable struct {
	rowsOf[*entry]
	table table
}

// set is a column that shows what it was set to, or else what the entry has by itself.
func (t settable) set(number int, s *syntax, otherwise func(*entry) wire.Value) variable {
	column := t.at(number)
	x := t.column(number, func(_ *view, e *entry) wire.Value {
		if e.row != nil {
			if value, ok := e.row.cells[column]; ok {
				return value
			}
		}
		return otherwise(e)
	})
	x.syntax, x.table = s, t.table
	return x
}

func (t settable) preset(number int, s *syntax, value wire.Value) variable {
	return t.set(number, s, func(*entry) wire.Value { return value })
}

// fixed is a column for which the node honours one value.
func (t settable) fixed(number int, value wire.Value) variable {
	return t.preset(number, &syntax{of: value.Type, longest: 255, check: func(v wire.Value) error {
		return unless(v.Equal(value), "this node honours no value but the one that it shows")
	}}, value)
}

// asked is a column that shows a part of a lightpath's request.
func (t settable) asked(number int, s *syntax, part func(nodeapi.Request) wire.Value) variable {
	return t.set(number, s, func(e *entry) wire.Value {
		if e.lsp != nil && e.lsp.Request != nil {
			return part(*e.lsp.Request)
		}
		return part(nodeapi.Request{Unidirectional: true})
	})
}

// heads narrows the tunnels to those that start here. A node knows too little of the others' requests.
func (t settable) heads() settable {
	t.rows = func(v *view) []*entry { return v.tunnels().heads }
	return t
}

// status is a RowStatus column, with the StorageType that follows it.
func (t settable) status(number int) []variable {
	return []variable{
		t.set(number, oneOf(object.Active, object.NotInService, object.CreateAndGo, object.CreateAndWait, object.Destroy), func(e *entry) wire.Value {
			switch {
			case e.row == nil || e.row.active:
				return wire.Int(object.Active)
			case e.row.ready(t.table):
				return wire.Int(object.NotInService)
			}
			return wire.Int(object.NotReady)
		}),
		t.set(number+1, oneOf(nonVolatile), func(e *entry) wire.Value {
			if e.history != nil || e.stored {
				return wire.Int(nonVolatile)
			}
			return wire.Int(volatile)
		}),
	}
}
