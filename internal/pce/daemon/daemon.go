// Package daemon is the pce process: a TED, the PCEP server over it and the
// management API. Answering requests is left to package pce.
package daemon

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"strconv"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/pce"
)

// Run serves until ctx ends.
func Run(ctx context.Context, cfg config.PCE, log *zap.Logger) error {
	// A lab's nodes call as soon as they start, so the port opens first.
	address := cmp.Or(cfg.Listen, net.JoinHostPort("127.0.0.1", strconv.Itoa(config.PCEPPort)))
	l, err := (&net.ListenConfig{}).Listen(ctx, "tcp", address)
	if err != nil {
		return fmt.Errorf("serve PCEP: %w", err)
	}
	defer l.Close()
	source, err := open(cfg, log)
	if err != nil {
		return err
	}
	defer source.Close()
	server, err := pce.New(pce.Config{TED: source.Snapshot, Log: log.Named("pcep")})
	if err != nil {
		return cli.BadInput(err)
	}
	if cfg.API.Listen != "" {
		token, err := cfg.API.Token.Read()
		if err != nil {
			return cli.BadInput(err)
		}
		l, err := net.Listen("tcp", cfg.API.Listen)
		if err != nil {
			return fmt.Errorf("open the API: %w", err)
		}
		api := jsonhttp.NewServer(jsonhttp.Guard(token, nodeapi.HealthPath, routes(source, server)))
		go func() { _ = api.Serve(l) }() // until it is closed
		defer api.Close()
	}
	log.Info("serving PCEP on " + l.Addr().String())
	return server.Serve(ctx, l)
}
