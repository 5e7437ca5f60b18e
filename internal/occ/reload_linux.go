package occ

import (
	"context"
	"os"
	"reflect"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/controlnet"
)

func (d *daemon) followFile(ctx context.Context, path string, running config.OCC, reloads <-chan os.Signal) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-reloads:
		}
		cfg, err := config.Load[config.OCC](path)
		if err == nil {
			running, err = d.reload(ctx, running, cfg)
		}
		if err != nil {
			d.log.Error("the configuration was not taken", zap.Error(err))
		}
	}
}

// reload takes on a configuration's new fibres and control interfaces, and
// returns what is running then.
func (d *daemon) reload(ctx context.Context, running, cfg config.OCC) (config.OCC, error) {
	added := config.OCC{Fibres: slices.Clone(cfg.Fibres)}
	added.Fibres = slices.DeleteFunc(added.Fibres, func(f config.Fibre) bool {
		return slices.ContainsFunc(running.Ports(), func(p dataplane.PortConfig) bool { return p.ID == f.ID || p.Interface == f.Interface })
	})
	if running.Device != nil {
		added.Fibres = nil // a device's ports wait for a restart
	}
	added.Control = slices.DeleteFunc(slices.Clone(cfg.Control), func(c config.Control) bool {
		return slices.ContainsFunc(running.Control, func(old config.Control) bool { return old.Interface == c.Interface })
	})
	refused, err := controlnet.Ask(ctx, d.network, func(now time.Time) error { return d.AddPorts(now, added) })
	if err != nil {
		return running, err
	} else if refused != nil {
		return running, refused
	}
	running.Fibres, running.Control = slices.Concat(running.Fibres, added.Fibres), slices.Concat(running.Control, added.Control)
	for _, port := range added.Ports() {
		if err := d.device.AddPort(port); err != nil {
			d.log.Error("device: " + err.Error())
		}
	}
	d.addWires(added)
	d.log.Info("read the configuration again", zap.Int("new fibres", len(added.Fibres)), zap.Int("new control interfaces", len(added.Control)))
	if !alike(running, cfg) {
		d.log.Warn("the configuration has other changes, which wait for a restart")
	}
	return running, nil
}

// alike compares two configurations, whatever the order of their interfaces.
func alike(a, b config.OCC) bool {
	if !sameItems(a.Fibres, b.Fibres) || !sameItems(a.Control, b.Control) {
		return false
	}
	a.Fibres, a.Control = b.Fibres, b.Control
	return reflect.DeepEqual(a, b)
}

func sameItems[T config.Fibre | config.Control](a, b []T) bool {
	return len(a) == len(b) && !slices.ContainsFunc(a, func(x T) bool {
		return !slices.ContainsFunc(b, func(y T) bool { return reflect.DeepEqual(x, y) })
	})
}
