package agent

import (
	"context"
	"math"
	"net"
	"net/netip"
	"strconv"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

// Receivers are looked up again after this time, since a container's address can change.
const lookupLife = 5 * time.Second

type traps struct {
	last      int32
	receivers []netip.AddrPort
	lookedUp  time.Time
}

// Ticks returns a time as TimeTicks.
func Ticks(d time.Duration) wire.Value {
	return wire.Value{Type: wire.TimeTicks, Number: int64(uint32(d / (10 * time.Millisecond)))}
}

// Notify sends a trap to every receiver (RFC 3416, section 4.2.6). Calls must not overlap.
func (a *Agent) Notify(ctx context.Context, kind object.Type, bindings []wire.Binding) {
	t := &a.traps
	if time.Since(t.lookedUp) > lookupLife {
		t.receivers = nil
		for _, address := range a.cfg.Traps {
			if to, err := lookUp(ctx, address); err != nil {
				a.cfg.Log.Warn("traps cannot reach "+address, zap.Error(err))
			} else {
				t.receivers = append(t.receivers, to)
			}
		}
		t.lookedUp = time.Now()
	}
	if len(t.receivers) == 0 {
		return
	}
	t.last = t.last%math.MaxInt32 + 1
	b := a.seal(t.last, a.cfg.User.Name, wire.Authenticated|wire.Private, wire.PDU{Kind: wire.Trap, ID: t.last, Bindings: append([]wire.Binding{
		object.SysUpTime.Is(Ticks(a.Uptime()), 0), object.TrapOID.Is(wire.Pointer(kind.At()), 0),
	}, bindings...)})
	for _, to := range t.receivers {
		a.send(to, b)
	}
}

func lookUp(ctx context.Context, address string) (netip.AddrPort, error) {
	if to, err := netip.ParseAddrPort(address); err == nil {
		return to, nil
	}
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	host, digits, _ := net.SplitHostPort(address) // the configuration has been checked
	port, _ := strconv.ParseUint(digits, 10, 16)
	found, err := net.DefaultResolver.LookupNetIP(ctx, "ip4", host)
	if err != nil {
		return netip.AddrPort{}, err
	}
	return netip.AddrPortFrom(found[0].Unmap(), uint16(port)), nil
}
