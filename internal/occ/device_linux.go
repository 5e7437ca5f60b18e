package occ

import (
	"context"
	"errors"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/kernel"
	"github.com/lightloom/lightloom/dataplane/userspace"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/node"
)

func (d *daemon) openDevice(cfg config.OCC) (err error) {
	d.switching = time.Duration(cfg.Switching)
	failed := func(err error) { d.log.Error("device: " + err.Error()) }
	if cfg.Driver != config.UserspaceDriver {
		d.driver = config.KernelDriver
		if d.device, err = kernel.Open(cfg.Ports(), failed); !errors.Is(err, kernel.ErrRefused) {
			return err
		}
		if cfg.Driver == config.KernelDriver {
			return cli.BadInputf("%s: run occ with sudo, or set \"driver: userspace\"", err.Error())
		}
		d.log.Warn("the userspace driver takes over, so forwarding will stop when this process does", zap.Error(err))
	}
	d.driver = config.UserspaceDriver
	d.device, err = userspace.Open(cfg.Ports(), failed)
	return err
}

func (d *daemon) operate(operations []node.Operation) {
	for _, op := range operations {
		var err error
		if d.switching > 0 {
			err = applyTogether(context.Background(), op, slowed{d.device, d.switching})
		} else {
			err = op.Apply(context.Background(), d.device)
		}
		d.network.Do(func(now time.Time) { d.Operated(now, op, err) })
	}
}

// applyTogether gives a slow device all the disconnects at once, and then all the connects.
func applyTogether(ctx context.Context, op node.Operation, device dataplane.Switch) error {
	together := func(all []gmpls.CrossConnect, do func(context.Context, gmpls.CrossConnect) error) error {
		failures := make([]error, len(all))
		var work sync.WaitGroup
		for i, x := range all {
			work.Go(func() { failures[i] = do(ctx, x) })
		}
		work.Wait()
		return errors.Join(failures...)
	}
	if err := together(op.Disconnect, device.Disconnect); err != nil {
		return err
	}
	return together(op.Connect, device.Connect)
}

// slowed is a device whose mirrors take time to move.
type slowed struct {
	dataplane.Switch
	by time.Duration
}

func (s slowed) Connect(ctx context.Context, x gmpls.CrossConnect) error {
	<-time.After(s.by)
	return s.Switch.Connect(ctx, x)
}

func (s slowed) Disconnect(ctx context.Context, x gmpls.CrossConnect) error {
	<-time.After(s.by)
	return s.Switch.Disconnect(ctx, x)
}
