package occ

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/memory"
	"github.com/lightloom/lightloom/dataplane/netconf/emulator"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/netif"
	"github.com/lightloom/lightloom/internal/occ/device"
)

// Emulate runs the emulated device that the file at path configures, until ctx ends.
func Emulate(ctx context.Context, path string) error {
	cfg, err := config.Load[config.Emulator](path)
	if err != nil {
		return cli.BadInput(err)
	}
	account := emulator.Account{User: cfg.User}
	if account.Password, err = cfg.Password.Read(); err == nil {
		account.HostKey, err = device.HostKey(cfg.HostKey)
	}
	if err != nil {
		return cli.BadInput(err)
	}
	tune()
	// Listening comes first, to keep a second emulator off the interfaces.
	listener, err := net.Listen("tcp", cfg.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	d := &daemon{log: cli.Logger(os.Stderr, "info")}
	emulated, err := d.emulated(cfg)
	if err != nil {
		return err
	}
	defer emulated.Fabric.Close()
	server, err := emulator.New(ctx, emulated)
	if err != nil {
		return err
	}
	d.log.Info(fmt.Sprintf("an emulated %s listens on %s, with the host key %s", cfg.Model, listener.Addr(), ssh.FingerprintSHA256(account.HostKey.PublicKey())))
	return server.Serve(ctx, listener, account)
}

func (d *daemon) emulated(cfg config.Emulator) (e emulator.Config, err error) {
	e = emulator.Config{Model: string(cfg.Model), Switching: time.Duration(cfg.Switching)}
	for _, c := range cfg.Without {
		e.Without = append(e.Without, string(c))
	}
	var ports []dataplane.PortConfig
	interfaces := map[gmpls.InterfaceID]string{}
	for _, p := range cfg.Ports {
		if e.Ports = append(e.Ports, emulator.Port{ID: p.ID, Kind: p.Kind, SpanLossDB: float64(p.SpanLoss)}); p.ID < dataplane.FirstSpare {
			ports, interfaces[p.ID] = append(ports, dataplane.PortConfig{ID: p.ID, Kind: p.Kind, Interface: p.Interface}), p.Interface
		}
	}
	if !slices.ContainsFunc(ports, func(p dataplane.PortConfig) bool { return p.Interface != "" }) {
		fabric := new(memory.Network).NewSwitch()
		for _, p := range ports {
			err = errors.Join(err, fabric.AddPort(p))
		}
		e.Fabric = fabric
		return e, err
	}
	e.Shut = func(port gmpls.InterfaceID, shut bool) error {
		if shut {
			return netif.Sever(netif.Lookup(interfaces[port]).Index)
		}
		return netif.Splice(netif.Lookup(interfaces[port]).Index)
	}
	e.Fabric, err = d.openSoftware(cfg.Driver, ports)
	return e, err
}
