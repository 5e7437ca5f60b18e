// Package mib shows a node as MIB variables, turns Sets into requests for
// lightpaths, and the node's news into notifications. The protocol is left to
// package agent, and every decision about a lightpath to the node.
package mib

import (
	"context"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/snmp/agent"
	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/wire"
	"github.com/lightloom/lightloom/lmp"
)

// Node is the controller behind a MIB. It is called from several goroutines.
type Node interface {
	LSPs(context.Context) ([]nodeapi.LSP, error)
	// Routers returns the nodes of its TED.
	Routers(context.Context) ([]gmpls.TENode, error)
	LMP(context.Context) (lmp.Status, error)
	Interfaces(context.Context) ([]Interface, error)
	// Create and Delete wait for the outcome. A refusal is a *nodeapi.Error.
	Create(context.Context, nodeapi.Request) (nodeapi.LSP, error)
	Delete(ctx context.Context, name string) error
}

// Engine is the agent that serves a MIB.
type Engine interface {
	Engine() (id string, boots, seconds int32)
	Uptime() time.Duration
	Notify(context.Context, object.Type, []wire.Binding)
}

// Config is what a MIB is made from.
type Config struct {
	Node     Node
	Engine   Engine
	Counters *agent.Counters
	Log      *zap.Logger

	Name, Description string
	Self              gmpls.RouterID
	Grid              gmpls.Grid
	Clients           []config.Client
}

// MIB implements agent.MIB.
type MIB struct {
	Config

	// mu guards the rest. It is not held while a lightpath is set up or removed.
	mu sync.Mutex
	// rows are those that managers have made.
	rows      map[rowID]*row
	histories map[uint32]*history // by PLSP-ID
	channels  map[uint32]channelHistory
	refused   refusal
	// kept is a long tunnel table, which a walk would otherwise build for each step.
	// Once it is behind the node's news, it is good for a walk but not for a Get.
	kept   *tunnels
	behind bool
}

// New returns the MIB of a node, which has those LSPs from its store.
func New(cfg Config, stored []nodeapi.LSP) *MIB {
	m := &MIB{Config: cfg, rows: map[rowID]*row{}, histories: map[uint32]*history{}, channels: map[uint32]channelHistory{}}
	for _, l := range stored {
		m.restore(l)
	}
	return m
}

// Read implements agent.MIB.
func (m *MIB) Read(ctx context.Context, look func(agent.View)) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	v := m.view(ctx)
	look(v)
	return v.err
}

// view is what one request sees. Each part is read from the node when it is first wanted.
type view struct {
	*MIB
	tunnels    func() *tunnels
	lmp        func() lmp.Status
	interfaces func() []Interface
	routers    func() []gmpls.TENode
	err        error
}

func (m *MIB) view(ctx context.Context) *view {
	v := &view{MIB: m}
	lsps := lazily(ctx, v, m.Node.LSPs)
	v.lmp, v.interfaces, v.routers = lazily(ctx, v, m.Node.LMP), lazily(ctx, v, m.Node.Interfaces), lazily(ctx, v, m.Node.Routers)
	v.tunnels = sync.OnceValue(func() *tunnels {
		if m.kept != nil {
			return m.kept
		}
		t := m.tabulate(lsps())
		m.keep(t)
		return t
	})
	return v
}

func lazily[T any](ctx context.Context, v *view, read func(context.Context) (T, error)) func() T {
	return sync.OnceValue(func() T {
		part, err := read(ctx)
		if err != nil {
			v.err = err
		}
		return part
	})
}

func (m *MIB) keep(t *tunnels) {
	const long, life = 100, time.Second
	if len(t.of[tunnelTable])+len(t.of[hopTable])+len(t.of[resourceTable]) < long {
		return
	}
	m.kept, m.behind = t, false
	time.AfterFunc(life, func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		if m.kept == t {
			m.kept = nil
		}
	})
}
