// Package api is the NMS's HTTP API as its callers see it: routes, documents
// and a client. Serving it is left to package server.
package api

import (
	"bufio"
	"bytes"
	"context"
	"crypto/x509"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"strings"

	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// The routes. All but HealthPath need the token.
const (
	Prefix         = "/api/v1"
	HealthPath     = Prefix + "/health"
	ReadyPath      = Prefix + "/ready"
	LSPsPath       = Prefix + "/lsps"
	ReroutePath    = Prefix + "/reroute"
	SwitchPath     = Prefix + "/switch"
	InitiatedPath  = Prefix + "/initiated"
	PathPath       = Prefix + "/path"
	NodesPath      = Prefix + "/nodes"
	LinksPath      = Prefix + "/links"
	NeighboursPath = Prefix + "/neighbors"
	XCPath         = Prefix + "/xc"
	AlarmsPath     = Prefix + "/alarms"
	AuditPath      = Prefix + "/audit"
	LadderPath     = Prefix + "/ladder"
	EventsPath     = Prefix + "/events"
	StreamPath     = Prefix + "/stream"
	CSVPath        = Prefix + "/csv"
	SessionPath    = Prefix + "/session"
	CutPath        = Prefix + "/lab/cut"
	MendPath       = Prefix + "/lab/mend"
)

// Client calls an NMS. Its errors are *nodeapi.Error.
type Client struct{ http *jsonhttp.Client }

// NewClient returns a client of the NMS at a URL such as http://127.0.0.1:7700.
func NewClient(server, token string) *Client {
	return &Client{jsonhttp.NewClient(strings.TrimRight(server, "/"), token)}
}

// Trust has the client check a server's certificate against these authorities alone.
func (c *Client) Trust(authorities *x509.CertPool) { c.http.Trust(authorities) }

// Close closes the connections that are idle.
func (c *Client) Close() { c.http.Close() }

// named escapes dots too, or the names "." and ".." would be steps of a path.
func named(path, name string) string {
	return path + "/" + strings.ReplaceAll(url.PathEscape(name), ".", "%2E")
}

// Health asks whether the NMS itself is running.
func (c *Client) Health(ctx context.Context) (nodeapi.Health, error) {
	return jsonhttp.Get[nodeapi.Health](ctx, c.http, HealthPath)
}

// Ready asks whether the network has converged.
func (c *Client) Ready(ctx context.Context) (Readiness, error) {
	return jsonhttp.Get[Readiness](ctx, c.http, ReadyPath)
}

// Create sets a lightpath up, and returns when traffic can flow.
func (c *Client) Create(ctx context.Context, r LSPRequest) (LSP, error) {
	return jsonhttp.Post[LSP](ctx, c.http, LSPsPath, r)
}

// Delete removes a lightpath, and returns what it was.
func (c *Client) Delete(ctx context.Context, name string) (LSP, error) {
	return jsonhttp.Delete[LSP](ctx, c.http, named(LSPsPath, name))
}

// DeleteOver is Delete in a given way, or with none in the NMS's own.
func (c *Client) DeleteOver(ctx context.Context, name string, over Over) (LSP, error) {
	if over == "" {
		return c.Delete(ctx, name)
	}
	return jsonhttp.Delete[LSP](ctx, c.http, named(LSPsPath, name)+"?over="+string(over))
}

// Reroute moves a lightpath, and returns when the traffic is on the new route.
func (c *Client) Reroute(ctx context.Context, name string, r RerouteRequest) (LSP, error) {
	return jsonhttp.Post[LSP](ctx, c.http, named(ReroutePath, name), r)
}

// Switch gives a protected lightpath a command.
func (c *Client) Switch(ctx context.Context, name string, r SwitchRequest) (LSP, error) {
	return jsonhttp.Post[LSP](ctx, c.http, named(SwitchPath, name), r)
}

// Withdraw deletes the lightpaths that were made over PCEP and start at a node, and returns what they were.
func (c *Client) Withdraw(ctx context.Context, node string) ([]LSP, error) {
	return jsonhttp.Delete[[]LSP](ctx, c.http, named(InitiatedPath, node))
}

// LSP returns one lightpath.
func (c *Client) LSP(ctx context.Context, name string) (LSP, error) {
	return jsonhttp.Get[LSP](ctx, c.http, named(LSPsPath, name))
}

// LSPs returns all lightpaths, by name.
func (c *Client) LSPs(ctx context.Context) ([]LSP, error) {
	return jsonhttp.Get[[]LSP](ctx, c.http, LSPsPath)
}

// Path asks the PCE for a route and a channel, and sets nothing up.
func (c *Client) Path(ctx context.Context, r PathRequest) (Path, error) {
	return jsonhttp.Post[Path](ctx, c.http, PathPath, r)
}

// Nodes returns the nodes.
func (c *Client) Nodes(ctx context.Context) ([]Node, error) {
	return jsonhttp.Get[[]Node](ctx, c.http, NodesPath)
}

// CachedNodes returns the nodes as the NMS last saw them, without asking any.
func (c *Client) CachedNodes(ctx context.Context) ([]Node, error) {
	return jsonhttp.Get[[]Node](ctx, c.http, NodesPath+"?cached=true")
}

// Links returns the TE links.
func (c *Client) Links(ctx context.Context) ([]Link, error) {
	return jsonhttp.Get[[]Link](ctx, c.http, LinksPath)
}

// Neighbours returns each node's neighbours.
func (c *Client) Neighbours(ctx context.Context) ([]Neighbour, error) {
	return jsonhttp.Get[[]Neighbour](ctx, c.http, NeighboursPath)
}

// CrossConnects returns what the devices have.
func (c *Client) CrossConnects(ctx context.Context) ([]CrossConnect, error) {
	return jsonhttp.Get[[]CrossConnect](ctx, c.http, XCPath)
}

// Alarms returns the faults that stand.
func (c *Client) Alarms(ctx context.Context) ([]Alarm, error) {
	return jsonhttp.Get[[]Alarm](ctx, c.http, AlarmsPath)
}

// Audit compares LSPs, TEDs and devices. Differences are no error.
func (c *Client) Audit(ctx context.Context) (Audit, error) {
	return jsonhttp.Get[Audit](ctx, c.http, AuditPath)
}

// Ladder returns the messages that a lightpath has caused.
func (c *Client) Ladder(ctx context.Context, name string) (Ladder, error) {
	return jsonhttp.Get[Ladder](ctx, c.http, named(LadderPath, name))
}

// Session says what the client's token allows.
func (c *Client) Session(ctx context.Context) (Session, error) {
	return jsonhttp.Get[Session](ctx, c.http, SessionPath)
}

// Events returns the last events of the log, or with no limit all, oldest first.
func (c *Client) Events(ctx context.Context, limit int) ([]Event, error) {
	return jsonhttp.Get[[]Event](ctx, c.http, fmt.Sprint(EventsPath, "?limit=", limit))
}

// CSV copies a table.
func (c *Client) CSV(ctx context.Context, table string, to io.Writer) error {
	body, err := c.http.Open(ctx, named(CSVPath, table))
	if err != nil {
		return err
	}
	defer body.Close()
	_, err = io.Copy(to, body)
	return err
}

// Watch hands on each event after a given one, until the stream breaks or take fails.
func (c *Client) Watch(ctx context.Context, after EventID, take func(Event) error) error {
	body, err := c.http.Open(ctx, fmt.Sprint(StreamPath, "?after=", after))
	if err != nil {
		return err
	}
	defer body.Close()
	for lines := bufio.NewScanner(body); lines.Scan(); {
		var e Event
		if data, ok := bytes.CutPrefix(lines.Bytes(), []byte("data: ")); ok && json.Unmarshal(data, &e) == nil {
			if err := take(e); err != nil {
				return err
			}
		}
	}
	return &nodeapi.Error{Cause: nodeapi.Unreachable, Message: "the NMS has ended the stream"}
}
