package occ

import (
	"context"
	"fmt"
	"net"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/controlnet"
	"github.com/lightloom/lightloom/internal/mailbox"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/snmp/agent"
	"github.com/lightloom/lightloom/internal/snmp/mib"
	"github.com/lightloom/lightloom/internal/snmp/usm"
	"github.com/lightloom/lightloom/lmp"
)

// snmp is the node's agent. It is nil where none is configured.
type snmp struct {
	conn  *net.UDPConn
	agent *agent.Agent
	mib   *mib.MIB
	// news is dealt with beside the loop, which never waits for the MIB's lock.
	news *mailbox.Box[func(context.Context)]
}

// openSNMP is called before the loop runs.
func (d *daemon) openSNMP(cfg config.OCC) (*snmp, error) {
	if cfg.SNMP == nil {
		return nil, nil
	}
	settings := agent.Config{Engine: usm.EngineOf(cfg.RouterID), Traps: cfg.SNMP.Traps, Log: d.log.Named("snmp")}
	var err error
	if settings.User, err = usm.ReadUser(cfg.SNMP.SNMPUser); err == nil && cfg.SNMP.Community != (config.Secret{}) {
		settings.Community, err = cfg.SNMP.Community.Read()
	}
	if err != nil {
		return nil, cli.BadInput(err)
	}
	if cfg.Store != "" {
		settings.BootsFile = cfg.Store + ".boots"
	}
	conn, err := net.ListenPacket("udp", cfg.SNMP.Listen)
	if err != nil {
		return nil, fmt.Errorf("open the SNMP agent: %w", err)
	}
	s := &snmp{conn: conn.(*net.UDPConn), news: mailbox.New[func(context.Context)]()}
	s.agent = agent.New(s.conn, settings)
	var stored []nodeapi.LSP
	for _, r := range d.Reports() {
		stored = append(stored, r.LSP)
	}
	s.mib = mib.New(mib.Config{
		Node: managed{d}, Engine: s.agent, Counters: &s.agent.Counters, Log: settings.Log,
		Name: d.Status().Name, Description: "Lightloom occ " + cli.Version(), Self: cfg.RouterID, Grid: d.Grid(), Clients: cfg.Clients,
	}, stored)
	return s, nil
}

// serveSNMP runs the agent until the context ends, and then closes it.
func (d *daemon) serveSNMP(ctx context.Context) {
	s := d.snmp
	if s == nil {
		return
	}
	d.workers.Go(func() { s.agent.Serve(ctx, s.mib) })
	d.workers.Go(func() {
		defer s.conn.Close()
		s.news.Serve(ctx, func(news []func(context.Context)) {
			for _, tell := range news {
				tell(ctx)
			}
		})
	})
}

// tellSNMP hands on what may be worth a trap.
func (d *daemon) tellSNMP(out node.Output) {
	s := d.snmp
	if s == nil {
		return
	}
	if out.ChannelsChanged {
		channels := d.LMP().ControlChannels
		s.news.Put(func(ctx context.Context) { s.mib.ChannelsChanged(ctx, channels) })
	}
	for _, r := range out.Reports {
		s.news.Put(func(ctx context.Context) { s.mib.LSPChanged(ctx, r.LSP, r.Removed) })
	}
}

// createRowless is Create for the API, whose callers have no say in the tunnel table.
func (d *daemon) createRowless(now time.Time, t node.Ticket, r nodeapi.Request) {
	r.Row = nil
	d.Create(now, t, r)
}

// managed implements mib.Node.
type managed struct{ d *daemon }

func (m managed) LSPs(ctx context.Context) ([]nodeapi.LSP, error) {
	return controlnet.Ask(ctx, m.d.network, func(time.Time) []nodeapi.LSP { return m.d.LSPs() })
}

func (m managed) Routers(ctx context.Context) ([]gmpls.TENode, error) {
	return controlnet.Ask(ctx, m.d.network, func(time.Time) []gmpls.TENode { return m.d.TED().Nodes })
}

func (m managed) LMP(ctx context.Context) (lmp.Status, error) {
	return controlnet.Ask(ctx, m.d.network, func(time.Time) lmp.Status { return m.d.LMP().Status })
}

func (m managed) Create(ctx context.Context, r nodeapi.Request) (nodeapi.LSP, error) {
	return m.d.request(ctx, func(now time.Time, t node.Ticket) { m.d.Create(now, t, r) })
}

func (m managed) Delete(ctx context.Context, name string) error {
	_, err := m.d.request(ctx, func(now time.Time, t node.Ticket) { m.d.Delete(now, t, name) })
	return err
}
