package mib

import (
	"math"
	"strings"
	"sync/atomic"
	"unicode"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/snmp/agent"
	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

// displayString makes text fit a DisplayString, which is ASCII.
func displayString(text string) wire.Value {
	return adminString(strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII {
			return '?'
		}
		return r
	}, text))
}

// systemVariables are SNMPv2-MIB's and SNMP-FRAMEWORK-MIB's.
func systemVariables() []variable {
	const system, snmp, engine = object.MIB2 + ".1", object.MIB2 + ".11", object.Type("1.3.6.1.6.3.10.2.1")
	const physicalAndApplications = 1 + 64
	counter := func(o object.Type, of func(*agent.Counters) *atomic.Uint32) variable {
		return scalar(o, func(v *view) wire.Value { return wire.Counter(of(v.Counters).Load()) })
	}
	return []variable{
		scalar(system+".1", func(v *view) wire.Value { return displayString(v.Description) }),
		constant(system+".2", wire.Pointer((object.Lightloom + ".3").At())),
		scalar(object.SysUpTime, func(v *view) wire.Value { return agent.Ticks(v.Engine.Uptime()) }),
		constant(system+".4", wire.Text("")),
		scalar(system+".5", func(v *view) wire.Value { return displayString(v.Name) }),
		constant(system+".6", wire.Text("")),
		constant(system+".7", wire.Int(physicalAndApplications)),
		constant(system+".8", agent.Ticks(0)),

		counter(snmp+".1", func(c *agent.Counters) *atomic.Uint32 { return &c.Packets }),
		counter(snmp+".3", func(c *agent.Counters) *atomic.Uint32 { return &c.BadVersions }),
		counter(snmp+".4", func(c *agent.Counters) *atomic.Uint32 { return &c.BadCommunities }),
		counter(snmp+".5", func(c *agent.Counters) *atomic.Uint32 { return &c.BadCommunityUses }),
		counter(snmp+".6", func(c *agent.Counters) *atomic.Uint32 { return &c.Malformed }),
		constant(snmp+".30", upIf(false)), // no authenticationFailure traps
		// Nothing is dropped for its size, since tooBig always fits, and there is no proxy.
		constant(snmp+".31", wire.Counter(0)), constant(snmp+".32", wire.Counter(0)),

		scalar(engine+".1", func(v *view) wire.Value { id, _, _ := v.Engine.Engine(); return wire.Text(id) }),
		scalar(engine+".2", func(v *view) wire.Value { _, boots, _ := v.Engine.Engine(); return wire.Int(boots) }),
		scalar(engine+".3", func(v *view) wire.Value { _, _, seconds := v.Engine.Engine(); return wire.Int(seconds) }),
		constant(engine+".4", wire.Int(agent.MaxSize)),
	}
}

// InterfaceType is an IANAifType.
type InterfaceType uint16

// The types of a node's interfaces.
const (
	Ethernet InterfaceType = 6
	Loopback InterfaceType = 24
	Fibre    InterfaceType = 196 // opticalTransport
	TELink   InterfaceType = 200
)

// A port's ifIndex is its id. A TE link's is its id and FirstLink, and another
// interface's the kernel's index and FirstOther.
const (
	FirstLink  = 100_000
	FirstOther = 200_000
)

// Interface is a row of ifTable. A node lists them in order of Index.
type Interface struct {
	Index          uint32
	Type           InterfaceType
	Name, Alias    string
	MTU            int
	Speed          gmpls.Bandwidth
	Address        []byte
	Disabled, Up   bool
	Received, Sent dataplane.Traffic
	// Control is LMP's id of a control interface.
	Control gmpls.InterfaceID
}

// interfaceVariables are IF-MIB's.
func interfaceVariables() []variable {
	t := rowsOf[Interface]{object.MIB2 + ".2.2.1", func(v *view) []Interface { return v.interfaces() }, func(i Interface) wire.OID { return wire.OID{i.Index} }}
	x := rowsOf[Interface]{object.MIB2 + ".31.1.1.1", t.rows, t.index}
	name := func(_ *view, i Interface) wire.Value { return displayString(i.Name) }
	all := []variable{
		scalar(object.MIB2+".2.1", func(v *view) wire.Value { return wire.Int(len(v.interfaces())) }),
		t.column(1, func(_ *view, i Interface) wire.Value { return wire.Int(i.Index) }),
		t.column(2, name),
		t.column(3, func(_ *view, i Interface) wire.Value { return wire.Int(i.Type) }),
		t.column(4, func(_ *view, i Interface) wire.Value { return wire.Int(i.MTU) }),
		t.column(5, func(_ *view, i Interface) wire.Value { return wire.Unsigned(uint32(min(i.Speed, math.MaxUint32))) }),
		t.column(6, func(_ *view, i Interface) wire.Value { return wire.Text(string(i.Address)) }),
		t.column(7, func(_ *view, i Interface) wire.Value { return upIf(!i.Disabled) }),
		t.column(8, func(_ *view, i Interface) wire.Value { return upIf(i.Up) }),
		x.column(1, name),
		x.same(14, upIf(false)), // no linkUp and linkDown traps
		x.column(15, func(_ *view, i Interface) wire.Value { return wire.Unsigned(uint32(i.Speed / gmpls.Mbps)) }),
		x.column(17, func(_ *view, i Interface) wire.Value { return wire.Truth(i.Type == Fibre || i.Type == Ethernet) }),
		x.column(18, func(_ *view, i Interface) wire.Value { return displayString(i.Alias[:min(len(i.Alias), 64)]) }),
	}
	for _, c := range []struct {
		short, long int
		of          func(Interface) uint64
	}{
		{10, 6, func(i Interface) uint64 { return i.Received.Bytes }},
		{11, 7, func(i Interface) uint64 { return i.Received.Packets }},
		{16, 10, func(i Interface) uint64 { return i.Sent.Bytes }},
		{17, 11, func(i Interface) uint64 { return i.Sent.Packets }},
	} {
		all = append(all,
			t.column(c.short, func(_ *view, i Interface) wire.Value { return wire.Counter(c.of(i)) }),
			x.column(c.long, func(_ *view, i Interface) wire.Value { return wire.Value{Type: wire.Counter64, Number: int64(c.of(i))} }))
	}
	return all
}
