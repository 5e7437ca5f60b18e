// Package wire turns SNMP messages into bytes and back (RFC 3412, 3416 and 3417).
// Signing and encrypting them is left to package usm.
package wire

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// OID is an object identifier. slices.Compare gives the order of a walk.
type OID []uint32

// Under reports whether the identifier begins with another.
func (o OID) Under(prefix OID) bool {
	return len(o) >= len(prefix) && slices.Equal(o[:len(prefix)], prefix)
}

func (o OID) String() string {
	arcs := make([]string, len(o))
	for i, arc := range o {
		arcs[i] = strconv.FormatUint(uint64(arc), 10)
	}
	return strings.Join(arcs, ".")
}

// Type is the BER tag of a value.
type Type uint8

// The types of RFC 3416, section 3, that have a use here.
const (
	Integer        Type = 0x02
	OctetString    Type = 0x04
	Null           Type = 0x05
	Identifier     Type = 0x06
	Counter32      Type = 0x41
	Unsigned32     Type = 0x42
	TimeTicks      Type = 0x43
	Counter64      Type = 0x46
	NoSuchObject   Type = 0x80
	NoSuchInstance Type = 0x81
	EndOfMIBView   Type = 0x82
)

func (t Type) isNumber() bool {
	return t == Integer || t == Counter32 || t == Unsigned32 || t == TimeTicks || t == Counter64
}

// Value is a variable's value. A type that is neither a number nor an
// identifier has its contents in Octets.
type Value struct {
	Type Type
	// Number has a Counter64's bits as they are.
	Number int64
	Octets string
	OID    OID
}

// Equal reports whether two values are the same.
func (v Value) Equal(o Value) bool {
	return v.Type == o.Type && v.Number == o.Number && v.Octets == o.Octets && slices.Equal(v.OID, o.OID)
}

type integer interface {
	~int | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Int returns an INTEGER.
func Int[N integer](n N) Value { return Value{Type: Integer, Number: int64(n)} }

// Unsigned returns an Unsigned32, which is a Gauge32 too.
func Unsigned[N integer](n N) Value { return Value{Type: Unsigned32, Number: int64(uint32(n))} }

// Counter returns a Counter32, which wraps.
func Counter[N integer](n N) Value { return Value{Type: Counter32, Number: int64(uint32(n))} }

// Text returns an OCTET STRING.
func Text[S ~string](s S) Value { return Value{Type: OctetString, Octets: string(s)} }

// Pointer returns an OBJECT IDENTIFIER.
func Pointer(o OID) Value { return Value{Type: Identifier, OID: o} }

// Truth returns a TruthValue.
func Truth(b bool) Value {
	if b {
		return Int(1)
	}
	return Int(2)
}

// Binding is a variable binding.
type Binding struct {
	Name  OID
	Value Value
}

// Status is a response's error-status.
type Status int32

// The statuses of RFC 3416, section 3, that this agent gives.
const (
	NoError             Status = 0
	TooBig              Status = 1
	GenErr              Status = 5
	NoAccess            Status = 6
	WrongType           Status = 7
	WrongLength         Status = 8
	WrongValue          Status = 10
	NoCreation          Status = 11
	InconsistentValue   Status = 12
	ResourceUnavailable Status = 13
	CommitFailed        Status = 14
	UndoFailed          Status = 15
	NotWritable         Status = 17
	InconsistentName    Status = 18
)

func malformed(what string) error { return fmt.Errorf("a malformed SNMP message: bad %s", what) }
