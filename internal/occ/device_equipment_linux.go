package occ

import (
	"context"
	"errors"
	"time"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/mailbox"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/occ/device"
	"github.com/lightloom/lightloom/lmp"
)

// driven is a device outside this machine.
type driven struct {
	*equipment.Switch
	shutters *mailbox.Box[lmp.Shutter]
}

var errFixedPorts = errors.New("a device's new ports wait for a restart")

func (driven) AddPort(dataplane.PortConfig) error { return errFixedPorts }

// openEquipment also tells the node what the device turns out to lack.
func (d *daemon) openEquipment(ctx context.Context, start *node.Config) error {
	cfg, err := device.Configure(start.OCC, nil)
	if err != nil {
		return err
	}
	cfg.Failed = func(err error) { d.log.Error(err.Error()) }
	s, err := equipment.Open(ctx, cfg)
	if err != nil {
		return err
	}
	if d.device, d.driver = (driven{s, mailbox.New[lmp.Shutter]()}), "netconf"; len(start.Device.Program) > 0 {
		d.driver = "program"
	}
	if s.Lacks(dataplane.Channels) {
		start.Switches = config.WholeFibres
	}
	start.AddDrop = new(len(start.Clients) + len(start.Device.Spare))
	start.Shutters, start.NoBridges = !s.Lacks(dataplane.Shutters), s.Lacks(dataplane.Bridges)
	return nil
}

// serveEquipment passes on what only a device outside has: other people's channels, and shutters.
func (d *daemon) serveEquipment(ctx context.Context) {
	e, ok := d.device.(driven)
	if !ok {
		return
	}
	e.WatchTaken(func(taken []gmpls.End) { d.network.Do(func(now time.Time) { d.SetTaken(now, taken) }) })
	d.workers.Go(func() {
		shut := map[gmpls.InterfaceID]bool{}
		move := func(s lmp.Shutter) {
			err := e.Shut(context.WithoutCancel(ctx), s.Port, s.Shut)
			if shut[s.Port] = s.Shut && err == nil; err != nil {
				d.log.Info("a far end is taken from the configuration, unverified: " + err.Error())
				d.network.Do(func(now time.Time) { d.ShutterRefused(now, s.Port) })
			}
		}
		e.shutters.Serve(ctx, func(all []lmp.Shutter) {
			for _, s := range all {
				move(s)
			}
		})
		for port, still := range shut {
			if still {
				move(lmp.Shutter{Port: port})
			}
		}
	})
}

func (d *daemon) moveShutters(all []lmp.Shutter) {
	if e, ok := d.device.(driven); ok {
		e.shutters.Put(all...)
	}
}

// transact gives a slow device all that has queued up as one edit, so that an
// operation waits for at most one other.
func (d *daemon) transact(device dataplane.Transactor, operations []node.Operation) {
	changes := make([]dataplane.Change, len(operations))
	for i, op := range operations {
		changes[i] = dataplane.Change{Disconnect: op.Disconnect, Connect: op.Connect}
	}
	failures := device.Apply(context.Background(), changes...)
	d.network.Do(func(now time.Time) {
		for i, op := range operations {
			d.Operated(now, op, failures[i])
		}
	})
}
