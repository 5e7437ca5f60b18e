package mib

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/snmp/agent"
	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/wire"
	"github.com/lightloom/lightloom/lmp"
)

// Values of an InetAddressType.
const unknownAddress, ipv4 = 0, 1

func address(id gmpls.RouterID) wire.Value { return wire.Text(string(id.Addr().AsSlice())) }

// channelState returns an lmpCcOperStatus.
func channelState(state string) wire.Value {
	return wire.Int(1 + slices.Index([]string{"Up", "Down", "ConfSnd", "ConfRcv", "Active", "GoingDown"}, state))
}

// lmpVariables are LMP-MIB's (RFC 4631).
func lmpVariables() []variable {
	type neighbour = lmp.NeighbourStatus
	type channel = lmp.ControlChannelStatus
	type link = lmp.TELinkStatus
	n := rowsOf[neighbour]{object.LMP + ".1.3.1", func(v *view) []neighbour { return v.lmp().Neighbours }, func(n neighbour) wire.OID {
		id := n.Router.Addr().As4()
		return wire.OID{uint32(id[0]), uint32(id[1]), uint32(id[2]), uint32(id[3])}
	}}
	c := rowsOf[channel]{object.ControlChannel, func(v *view) []channel { return v.lmp().ControlChannels }, func(c channel) wire.OID { return wire.OID{c.ID} }}
	l := rowsOf[link]{object.LMP + ".1.12.1", func(v *view) []link { return v.lmp().TELinks }, func(l link) wire.OID { return wire.OID{FirstLink + uint32(l.ID)} }}
	active, stored := wire.Int(object.Active), wire.Int(readOnly)
	return []variable{
		constant(object.LMP+".1.1", upIf(true)), constant(object.LMP+".1.2", upIf(true)), constant(object.LMP+".1.21", wire.Truth(true)),

		n.same(5, upIf(true)),
		n.column(6, func(_ *view, n neighbour) wire.Value { return upIf(n.Up) }),
		n.same(7, active), n.same(8, stored),

		c.column(2, func(v *view, c channel) wire.Value {
			for _, i := range v.interfaces() {
				if i.Control == c.Interface && c.Interface != 0 {
					return wire.Int(i.Index)
				}
			}
			return wire.Int(0)
		}),
		c.same(3, wire.Truth(false)),
		c.column(4, func(_ *view, c channel) wire.Value { return address(c.Neighbour) }),
		c.column(5, func(_ *view, c channel) wire.Value { return wire.Unsigned(c.RemoteID) }),
		c.column(6, func(_ *view, c channel) wire.Value {
			if c.Address.Is4() {
				return wire.Int(ipv4)
			}
			return wire.Int(unknownAddress)
		}),
		c.column(7, func(_ *view, c channel) wire.Value { return wire.Text(string(c.Address.AsSlice())) }),
		c.same(9, wire.Truth(false)),
		// An LmpInterval cannot be zero, as these are until they are agreed.
		c.column(13, func(_ *view, c channel) wire.Value { return wire.Unsigned(max(1, c.HelloMS)) }),
		c.column(17, func(_ *view, c channel) wire.Value { return wire.Unsigned(max(1, c.HelloDeadMS)) }),
		c.column(18, func(v *view, c channel) wire.Value { return agent.Ticks(v.channels[c.ID].changed) }),
		c.same(19, upIf(true)),
		c.column(20, func(_ *view, c channel) wire.Value { return channelState(c.State) }),
		c.same(21, active), c.same(22, stored),

		l.column(1, func(_ *view, l link) wire.Value { return address(l.Remote.Router) }),
		l.same(2, wire.Truth(true)), l.same(3, wire.Truth(true)), l.same(4, wire.Truth(false)),
		l.column(5, func(_ *view, l link) wire.Value {
			return wire.Int(1 + slices.Index([]string{"Up", "Down", "Testing", "Init", "Degraded"}, l.State))
		}),
		l.same(6, active), l.same(7, stored),
	}
}
