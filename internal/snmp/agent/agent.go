// Package agent answers SNMP requests and sends traps: version 3 with
// authentication and privacy, and version 2c for reading. What the variables
// are is left to package mib.
package agent

import (
	"context"
	"crypto/subtle"
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/snmp/usm"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

// MaxSize is the size of the largest message that is taken or sent.
const MaxSize = 32 << 10

// MIB is what an agent serves.
type MIB interface {
	// Read calls look with a view that holds for the length of the call.
	Read(ctx context.Context, look func(View)) error
	// Set makes all of the changes or none. With a failure it returns the
	// position, from 1, of the binding that is to blame. Calls do not overlap.
	Set(ctx context.Context, bindings []wire.Binding) (wire.Status, int)
}

// View is a MIB's variables at one time. A missing one has an exception for its value.
type View interface {
	Get(wire.OID) wire.Value
	Next(wire.OID) wire.Binding
}

// Config is what an agent is made from.
type Config struct {
	Engine string
	User   *usm.User
	// Community, unless empty, may read with version 2c.
	Community string
	// BootsFile keeps the count of boots. With none, the clock stands in.
	BootsFile string
	// Traps are the hosts and ports that traps go to.
	Traps []string
	Log   *zap.Logger
}

// Counters are those of SNMPv2-MIB's snmp group.
type Counters struct {
	Packets, BadVersions, BadCommunities, BadCommunityUses, Malformed atomic.Uint32
}

// Agent is an SNMP engine on a socket.
type Agent struct {
	Counters Counters

	cfg     Config
	conn    *net.UDPConn
	started time.Time
	// Most agents of a lab are never spoken to, so these wait until they are needed.
	keys  func() usm.Keys
	boots func() int32

	reports map[string]uint32
	sets    sets
	traps   traps
}

// New returns an agent on a socket, which stays the caller's to close.
func New(conn *net.UDPConn, cfg Config) *Agent {
	a := &Agent{cfg: cfg, conn: conn, started: time.Now(), reports: map[string]uint32{}}
	a.keys = sync.OnceValue(func() usm.Keys { return cfg.User.Keys(cfg.Engine) })
	a.boots = sync.OnceValue(a.countBoot)
	return a
}

// Engine returns the engine's id, its boots and the seconds since the last.
func (a *Agent) Engine() (id string, boots, seconds int32) {
	return a.cfg.Engine, a.boots(), int32(a.Uptime() / time.Second)
}

// Uptime returns the time since the agent was made.
func (a *Agent) Uptime() time.Duration { return time.Since(a.started) }

// Serve answers requests until the context ends.
func (a *Agent) Serve(ctx context.Context, mib MIB) {
	defer a.sets.running.Wait()
	defer context.AfterFunc(ctx, func() { _ = a.conn.SetReadDeadline(time.Now()) })()
	for buffer := make([]byte, MaxSize); ctx.Err() == nil; {
		n, from, err := a.conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err == nil {
			a.receive(ctx, mib, from, buffer[:n])
		}
	}
}

func (a *Agent) receive(ctx context.Context, mib MIB, from netip.AddrPort, b []byte) {
	a.Counters.Packets.Add(1)
	m, err := wire.Parse(b)
	switch {
	case err != nil:
		a.Counters.Malformed.Add(1)
		return
	case m.Version == wire.V3:
		if counter, flags := a.admit(&m, b); counter != nil {
			a.report(from, m, counter, flags)
			return
		}
	case m.Version != wire.V2c || a.cfg.Community == "":
		a.Counters.BadVersions.Add(1)
		return
	case subtle.ConstantTimeCompare([]byte(m.Community), []byte(a.cfg.Community)) != 1:
		a.Counters.BadCommunities.Add(1)
		return
	}
	switch {
	case !isRequest(m.Kind):
	case m.Kind != wire.Set:
		a.respond(from, m, read(ctx, mib, m.PDU, room(m)))
	case m.Version == wire.V2c:
		a.Counters.BadCommunityUses.Add(1)
		a.respond(from, m, wire.PDU{Status: wire.NoAccess, Index: int32(min(1, len(m.Bindings))), Bindings: m.Bindings})
	case len(wire.AppendBindings(nil, m.Bindings)) > room(m): // RFC 3416, section 4.2.5
		a.respond(from, m, wire.PDU{Status: wire.TooBig})
	default:
		a.set(ctx, mib, from, m)
	}
}

func isRequest(k wire.Kind) bool {
	return k == wire.Get || k == wire.GetNext || k == wire.GetBulk || k == wire.Set
}

// room returns how many bytes of bindings the answer to a message can have.
func room(m wire.Message) int {
	const headers = 160 // and the names
	size := MaxSize
	if m.Version == wire.V3 {
		size = min(size, int(m.MaxSize))
	}
	return size - headers - len(m.Community) - len(m.User) - 2*len(m.Engine)
}

func (a *Agent) respond(to netip.AddrPort, request wire.Message, p wire.PDU) {
	p.Kind, p.ID = wire.Response, request.PDU.ID
	if request.Version == wire.V3 {
		a.send(to, a.seal(request.ID, request.User, wire.Authenticated|wire.Private, p))
		return
	}
	request.PDU = p
	b, _ := request.Marshal()
	a.send(to, b)
}

func (a *Agent) send(to netip.AddrPort, b []byte) {
	if _, err := a.conn.WriteToUDPAddrPort(b, to); err != nil {
		a.cfg.Log.Debug("cannot send", zap.Error(err))
	}
}
