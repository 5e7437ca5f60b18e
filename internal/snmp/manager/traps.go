package manager

import (
	"context"
	"encoding/binary"
	"net"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/usm"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

// Kind is what a trap says has happened.
type Kind string

// Kinds of event. An LSP that is deleted while it is down sends no trap.
const (
	TunnelUp           Kind = "tunnel-up"
	TunnelDown         Kind = "tunnel-down"
	TunnelDeleted      Kind = "tunnel-deleted"
	TunnelRerouted     Kind = "tunnel-rerouted"
	ControlChannelUp   Kind = "control-channel-up"
	ControlChannelDown Kind = "control-channel-down"
)

var kinds = map[object.Type]Kind{
	object.TunnelUp: TunnelUp, object.TunnelDown: TunnelDown, object.TunnelRerouted: TunnelRerouted,
	object.ControlChannelUp: ControlChannelUp, object.ControlChannelDown: ControlChannelDown,
}

// Event is a trap.
type Event struct {
	Kind Kind
	// Node has sent it.
	Node gmpls.RouterID
	// LSP is a tunnel's name, and Reason why it is down.
	LSP, Reason string
	// Neighbour is at the far end of a control channel.
	Neighbour gmpls.RouterID
}

// Listen hands each authentic and timely trap on a socket to heard, until the
// context ends. It closes the socket.
func Listen(ctx context.Context, conn net.PacketConn, user *usm.User, heard func(Event)) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	r := receiver{user, map[string]*clock{}}
	for buffer := make([]byte, 1<<16); ctx.Err() == nil; {
		if n, _, err := conn.ReadFrom(buffer); err == nil {
			if e, ok := r.receive(time.Now(), buffer[:n]); ok {
				heard(e)
			}
		}
	}
}

type receiver struct {
	user   *usm.User
	clocks map[string]*clock // by engine, of those that have the keys
}

// clock is the latest that an engine has said of its time, and when.
type clock struct {
	boots, seconds int32
	at             time.Time
}

// timely follows RFC 3414, section 3.2, step 7b.
func (c *clock) timely(now time.Time, m wire.Message) bool {
	if m.Boots > c.boots || m.Boots == c.boots && m.Time > c.seconds {
		*c = clock{m.Boots, m.Time, now}
	}
	return m.Boots == c.boots && c.boots != usm.LastBoot && int64(m.Time) >= int64(c.seconds)+int64(now.Sub(c.at)/time.Second)-usm.Window
}

func (r receiver) receive(now time.Time, b []byte) (Event, bool) {
	m, err := wire.Parse(b)
	node, ours := usm.RouterOf(m.Engine)
	if err != nil || !ours || m.User != r.user.Name || m.Flags&wire.Private == 0 {
		return Event{}, false
	}
	keys := r.user.Keys(m.Engine)
	if !keys.Authentic(m, b) {
		return Event{}, false
	}
	if r.clocks[m.Engine] == nil {
		r.clocks[m.Engine] = &clock{m.Boots, m.Time, now}
	}
	trap, err := keys.Decrypt(m)
	if err != nil || !r.clocks[m.Engine].timely(now, m) || trap.Kind != wire.Trap {
		return Event{}, false
	}
	value := func(o object.Type) wire.Value {
		prefix := o.At()
		if i := slices.IndexFunc(trap.Bindings, func(b wire.Binding) bool { return b.Name.Under(prefix) }); i >= 0 {
			return trap.Bindings[i].Value
		}
		return wire.Value{}
	}
	e := Event{Kind: kinds[object.Type(value(object.TrapOID).OID.String())], Node: node, LSP: value(object.Name).Octets, Reason: value(object.ErrorText).Octets}
	if id := value(object.ChannelNeighbour).Octets; len(id) == 4 {
		e.Neighbour = gmpls.RouterID(binary.BigEndian.Uint32([]byte(id)))
	}
	if e.Kind == TunnelDown && value(object.AdminStatus).Number == object.Down {
		e.Kind = TunnelDeleted
	}
	return e, e.Kind != ""
}
