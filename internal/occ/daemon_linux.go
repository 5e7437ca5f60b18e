package occ

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/controlnet"
	"github.com/lightloom/lightloom/internal/mailbox"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/occ/store"
	"github.com/lightloom/lightloom/internal/pcc"
	"github.com/lightloom/lightloom/pcep/client"
)

type daemon struct {
	*node.Node
	log       *zap.Logger
	network   *controlnet.Network
	device    dataplane.Emulated
	driver    config.Driver
	switching time.Duration
	store     *store.Store // nil where none is configured
	snmp      *snmp
	watch     watch
	workers   sync.WaitGroup

	operations *mailbox.Box[node.Operation]
	writes     *mailbox.Box[node.Write]

	// Only the loop uses these.
	pce     pceSession
	ticket  node.Ticket
	waiting map[node.Ticket]func(node.Reply)
}

// Run runs the controller that the file at path configures, until ctx ends.
// On SIGHUP it reads the file again, for new fibres and control interfaces.
func Run(ctx context.Context, path string) error {
	reloads := make(chan os.Signal, 1)
	signal.Notify(reloads, syscall.SIGHUP)
	defer signal.Stop(reloads)
	cfg, err := config.Load[config.OCC](path)
	if err != nil {
		return cli.BadInput(err)
	}
	tune()
	d := &daemon{
		log: cli.Logger(os.Stderr, cfg.Log), waiting: map[node.Ticket]func(node.Reply){},
		operations: mailbox.New[node.Operation](), writes: mailbox.New[node.Write](),
	}
	err = d.run(ctx, cfg, func(ctx context.Context) { d.followFile(ctx, path, cfg, reloads) })
	if errors.Is(err, os.ErrPermission) {
		return cli.BadInputf("%w\nocc needs root, or the capabilities CAP_NET_ADMIN, CAP_NET_RAW and CAP_NET_BIND_SERVICE: try \"sudo %s\"", err, strings.Join(os.Args, " "))
	}
	return err
}

func (d *daemon) run(ctx context.Context, cfg config.OCC, beside func(context.Context)) error {
	// The API is opened first: its local socket also keeps a second occ off this
	// namespace's interfaces.
	api, err := d.listen(cfg.API)
	if err != nil {
		return err
	}
	defer api.close()
	if err := pcc.Protect(new(client.Config), cfg.PCEP); err != nil {
		return cli.BadInput(err)
	}
	d.pce.settings = pcc.Settings{PCC: cfg.PCEP, Log: d.log, Head: cfg.RouterID}
	start := node.Config{OCC: cfg, Secret: config.Secret.Read, Rand: rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64()))}
	if cfg.Store != "" {
		if d.store, start.Records, err = store.Open(cfg.Store); err != nil {
			return cli.BadInput(err)
		}
		defer d.store.Close()
	}
	start.Restarted = d.store == nil || !d.store.Made()
	if d.network, err = controlnet.Open(cfg.RouterID, d, d.log, node.LMP, node.OSPF, node.RSVP); err != nil {
		return err
	}
	defer d.network.Close()
	if err := d.openDevice(ctx, &start); err != nil {
		return err
	}
	defer d.device.Close()
	if start.Found, err = d.device.CrossConnects(ctx); err != nil {
		return err
	}
	if d.Node, err = node.New(time.Now(), start); err != nil {
		return cli.BadInput(err)
	}
	if d.snmp, err = d.openSNMP(cfg); err != nil {
		return err
	}
	d.device.Watch(func(l dataplane.Light) { d.network.Do(func(now time.Time) { d.SetLight(now, l) }) })
	d.addWires(cfg)
	if len(cfg.Control) > 1 && !controlnet.Forwarding() {
		d.log.Warn("IP forwarding is off, so a lost control channel cannot be routed round through this node (set net.ipv4.ip_forward to 1)")
	}
	d.log.Info(fmt.Sprintf("occ %s is running as %s", cli.Version(), cfg.RouterID),
		zap.String("driver", string(d.driver)), zap.Int("stored LSPs", len(start.Records)), zap.Int("cross-connects found", len(start.Found)))

	work, stop := context.WithCancel(context.WithoutCancel(ctx))
	d.workers.Go(func() { d.operations.Serve(work, d.operate) })
	d.workers.Go(func() { d.writes.Serve(work, d.write) })
	d.workers.Go(func() { beside(work) })
	d.workers.Go(func() { d.trimMemory(work) })
	d.serveSNMP(work)
	d.serveEquipment(work)
	api.serve(d)
	d.network.Run(ctx, d.Shutdown)
	stop()
	d.pce.close()
	d.workers.Wait()
	d.log.Info("occ has stopped")
	return nil
}

func (d *daemon) addWires(cfg config.OCC) {
	if cfg.Device != nil {
		cfg.Fibres, cfg.Clients = nil, nil // they are not this machine's
	}
	for _, f := range cfg.Fibres {
		d.network.AddPort(f.Wire, config.FibreMTU)
	}
	for _, c := range cfg.Clients {
		d.network.AddPort(c.Wire, c.MTU())
	}
	for _, t := range cmp.Or(cfg.Packet, &config.Packet{}).Transponders {
		d.network.AddPort(t.Wire, config.LayersMTU)
	}
	for _, c := range cfg.Control {
		d.network.AddControl(c)
	}
}

// Settle implements controlnet.Machine.
func (d *daemon) Settle(now time.Time) time.Time {
	out := d.Flush(now)
	d.noteOutput(&out)
	d.network.SetRoutes(out.Routes)
	for _, p := range out.Packets {
		d.network.Send(p)
	}
	d.operations.Put(out.Operations...)
	d.moveShutters(out.Shutters)
	if out.Measure {
		d.workers.Go(d.measure)
	}
	d.writes.Put(out.Writes...)
	if out.PCE != "" {
		d.connectPCE(out.PCE)
	}
	for _, q := range out.Queries {
		d.askPCE(q)
	}
	for _, r := range out.Replies {
		d.waiting[r.Ticket](r)
		delete(d.waiting, r.Ticket)
	}
	for _, r := range out.Reports {
		d.report(r, 0, false)
	}
	d.tellSNMP(out)
	for _, note := range out.Notes {
		controlnet.Log(d.log, note)
	}
	return d.Deadline()
}

// expect returns the ticket of a request whose reply goes to done.
func (d *daemon) expect(done func(node.Reply)) node.Ticket {
	d.ticket++
	d.waiting[d.ticket] = done
	return d.ticket
}

func (d *daemon) write(writes []node.Write) {
	var err error
	if d.store != nil {
		err = d.store.Apply(writes)
	}
	d.network.Do(func(now time.Time) {
		for _, w := range writes {
			d.Written(now, w, err)
		}
	})
}
