// Package server is the NMS daemon: its HTTP routes, its start and its stop.
// What the routes answer is left to package network.
package server

import (
	"context"
	"net"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nms/network"
	"github.com/lightloom/lightloom/internal/pcc"
)

// stopTime is how long requests that are under way may take to finish on a stop.
const stopTime = time.Second

// Serve runs an NMS on a listener, which it closes, until the context ends.
func Serve(ctx context.Context, cfg config.NMS, l net.Listener, log *zap.Logger) error {
	defer l.Close()
	token, err := cfg.API.Token.Read()
	nodeToken := token
	if err == nil && cfg.NodeToken != (config.Secret{}) {
		nodeToken, err = cfg.NodeToken.Read()
	}
	if err != nil {
		return cli.BadInput(err)
	}
	var pce network.PCE
	if cfg.PCE != "" {
		client, err := pcc.New(pcc.Settings{Address: cfg.PCE, PCC: cfg.PCEP, Log: log.Named("pcep")})
		if err != nil {
			return cli.BadInput(err)
		}
		defer client.Close()
		pce = client
	}
	n := network.Open(cfg, nodeToken, pce, log)
	defer n.Close()
	if err := n.UseSNMP(cfg.SNMP); err != nil {
		return cli.BadInput(err)
	}

	s := jsonhttp.NewServer(Handler(n, token))
	defer s.Close()
	failed := make(chan error, 1)
	go func() { failed <- s.Serve(l) }()
	log.Info("serving", zap.Stringer("address", l.Addr()), zap.Int("nodes", len(cfg.Nodes)))
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	log.Info("stopping")
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTime)
	defer cancel()
	_ = s.Shutdown(grace) // what is left is cut off by Close
	return nil
}
