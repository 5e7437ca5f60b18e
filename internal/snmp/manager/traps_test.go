package manager

import (
	"testing"
	"time"

	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/usm"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

func TestOnlyAuthenticAndTimelyTrapsAreHeard(t *testing.T) {
	user, _ := usm.NewUser("user", "passphrase", "passphrase")
	stranger, _ := usm.NewUser("user", "something else", "passphrase")
	r, start := receiver{user, map[string]*clock{}}, time.Now()
	const secure = wire.Authenticated | wire.Private
	for _, c := range []struct {
		what               string
		from               *usm.User
		flags              wire.Flags
		boots, time, after int32
		heard              bool
	}{
		{"the first", user, secure, 5, 1000, 0, true},
		{"another key", stranger, secure, 9, 0, 0, false},
		{"no security", user, 0, 9, 0, 0, false},
		{"one that was overtaken", user, secure, 5, 990, 1, true},
		{"the first, played again", user, secure, 5, 1000, 200, false},
		{"after a restart", user, secure, 6, 0, 300, true},
		{"from before it", user, secure, 5, 1300, 300, false},
	} {
		b := c.from.Keys(usm.EngineOf(7)).Seal(wire.Message{
			Version: wire.V3, MaxSize: wire.MinSize, Flags: c.flags, Engine: usm.EngineOf(7), Boots: c.boots, Time: c.time, User: "user",
			Scoped: wire.Scoped{PDU: wire.PDU{Kind: wire.Trap, Bindings: []wire.Binding{
				object.TrapOID.Is(wire.Pointer(object.TunnelUp.At()), 0), object.Name.Is(wire.Text("first"), 1, 0, 7, 8),
			}}},
		})
		if e, heard := r.receive(start.Add(time.Duration(c.after)*time.Second), b); heard != c.heard || heard && e != (Event{Kind: TunnelUp, Node: 7, LSP: "first"}) {
			t.Errorf("%s gives %+v, %v", c.what, e, heard)
		}
	}
}
