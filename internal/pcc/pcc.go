// Package pcc asks a PCE for lightpaths on behalf of a node or the NMS. The
// session is left to package client, and the objects to package translate.
package pcc

import (
	"context"
	"strings"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/client"
	"github.com/lightloom/lightloom/pcep/wire"
)

// Client is safe for concurrent use.
type Client struct {
	client *client.Client
	// unusable says why there is no client.
	unusable error
}

// New keeps a session with the PCE at an address or DNS name, or with one of
// several that commas separate. It never blocks. Unless state is nil, it is
// called, from another goroutine, each time the session comes or goes; it must
// not block.
func New(address string, log *zap.Logger, state func(up bool)) *Client {
	up, lastTrouble := false, map[string]string{}
	c, err := With(client.Config{Servers: Servers(address), OnEvent: func(server string, event pcep.Event) {
		was := up
		switch event := event.(type) {
		case pcep.SessionUp:
			up = true
			clear(lastTrouble)
		case pcep.SessionDown:
			if up = false; lastTrouble[server] == event.Reason {
				return
			}
			lastTrouble[server] = event.Reason
		}
		if log.Info(event.String(), zap.String("pce", server)); up != was && state != nil {
			state(up)
		}
	}})
	if err != nil {
		log.Error(err.Error())
		return &Client{unusable: err}
	}
	return c
}

// Servers splits a list of addresses at its commas.
func Servers(list string) []string { return strings.Fields(strings.ReplaceAll(list, ",", " ")) }

// With returns a client with other settings than New's.
func With(cfg client.Config) (*Client, error) {
	cfg.Session.Capabilities = append(wire.TLVs{wire.GMPLSCapability(0)}, cfg.Session.Capabilities...)
	c, err := client.New(cfg)
	if err != nil {
		return nil, err
	}
	return &Client{client: c}, nil
}

// Compute returns the PCE's path, or the route.Blocked that it met. Any other
// error means that there was no answer. With no session, it waits for one until
// ctx ends.
func (c *Client) Compute(ctx context.Context, grid gmpls.Grid, r route.Request) (route.Path, error) {
	if c.unusable != nil {
		return route.Path{}, c.unusable
	}
	reply, err := c.client.Request(ctx, translate.Ask(grid, r)...)
	if err != nil {
		return route.Path{}, err
	}
	return translate.Answer(r, reply)
}

// Close ends the session.
func (c *Client) Close() {
	if c.client != nil {
		c.client.Close()
	}
}
