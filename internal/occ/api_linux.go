package occ

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/controlnet"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// Program is the name of the local socket.
const Program = "occ"

type api struct {
	local, remote net.Listener
	token         string
	servers       []*http.Server
}

func (d *daemon) listen(cfg config.API) (a *api, err error) {
	a = &api{}
	if cfg.Listen != "" {
		if a.token, err = cfg.Token.Read(); err != nil {
			return nil, cli.BadInput(err)
		}
	}
	if a.local, err = jsonhttp.ListenLocal(Program); err != nil || cfg.Listen == "" {
		return a, err
	}
	if a.remote, err = net.Listen("tcp", cfg.Listen); err != nil {
		return nil, errors.Join(fmt.Errorf("open the API: %w", err), a.local.Close())
	}
	return a, nil
}

func (a *api) serve(d *daemon) {
	start := func(l net.Listener, h http.Handler) {
		s := jsonhttp.NewServer(h)
		a.servers = append(a.servers, s)
		go func() { _ = s.Serve(l) }() // until close
	}
	routes := d.routes()
	if start(a.local, routes); a.remote != nil {
		start(a.remote, jsonhttp.Guard(a.token, nodeapi.HealthPath, routes))
	}
}

func (a *api) close() {
	for _, s := range a.servers {
		_ = s.Close()
	}
	if _ = a.local.Close(); a.remote != nil {
		_ = a.remote.Close()
	}
}

func (d *daemon) routes() http.Handler {
	mux := http.NewServeMux()
	for path, handler := range map[string]http.Handler{
		nodeapi.HealthPath:     view(d, func() nodeapi.Health { return nodeapi.Health{OK: true} }),
		nodeapi.StatusPath:     view(d, d.status),
		nodeapi.TEDPath:        view(d, d.TEDs),
		nodeapi.TEDDigestPath:  jsonhttp.Handler(d.tedDigest),
		nodeapi.UNIPath:        view(d, d.Connections),
		nodeapi.LinksPath:      view(d, d.Links),
		nodeapi.NeighboursPath: view(d, d.Neighbours),
		nodeapi.AlarmsPath:     view(d, d.Alarms),
		nodeapi.LMPPath:        view(d, d.LMP),
		nodeapi.OSPFPath:       view(d, func() routing.View { return d.OSPF(time.Now()) }),
		nodeapi.RSVPPath:       view(d, d.RSVP),
		nodeapi.LSPsPath:       view(d, d.LSPs),
		nodeapi.PortsPath:      read[dataplane.Port](d.device.Ports),
		nodeapi.XCPath:         read[gmpls.CrossConnect](d.device.CrossConnects),
	} {
		mux.Handle("GET "+path, handler)
	}
	d.watchRoutes(mux)
	mux.Handle("POST "+nodeapi.LSPsPath, command(d, d.createRowless))
	mux.Handle("POST "+nodeapi.ReroutePath, command(d, d.Reroute))
	mux.Handle("POST "+nodeapi.SwitchPath, command(d, d.Switch))
	mux.Handle("POST "+nodeapi.UNIPath, command(d, d.Connect))
	mux.Handle("DELETE "+nodeapi.LSPsPath, d.byName(d.Delete))
	mux.Handle("DELETE "+nodeapi.UNIPath, d.byName(d.Disconnect))
	return mux
}

func (d *daemon) status() nodeapi.Status {
	s := d.Status()
	s.Driver, s.Overflows = string(d.driver), d.network.Overflows()
	s.Synchronised = s.Synchronised && d.network.RoutesInstalled()
	return s
}

// tedDigest keeps the loop only for the snapshot.
func (d *daemon) tedDigest(r *http.Request) (nodeapi.Digest, error) {
	ted, err := controlnet.Ask(r.Context(), d.network, func(time.Time) nodeapi.TED { return d.TEDs() })
	return ted.Digest(), err
}

// view answers from inside the loop.
func view[T any](d *daemon, look func() T) http.Handler {
	return jsonhttp.Handler(func(r *http.Request) (T, error) {
		return controlnet.Ask(r.Context(), d.network, func(time.Time) T { return look() })
	})
}

// command hands a request's body to the node, and waits for its reply.
func command[T any](d *daemon, start func(time.Time, node.Ticket, T)) http.Handler {
	return jsonhttp.Handler(func(r *http.Request) (nodeapi.LSP, error) {
		body, err := jsonhttp.Body[T](r)
		if err != nil {
			return nodeapi.LSP{}, err
		}
		return d.request(r.Context(), func(now time.Time, t node.Ticket) { start(now, t, body) })
	})
}

// byName is command for a request that has only a name.
func (d *daemon) byName(start func(time.Time, node.Ticket, string)) http.Handler {
	return jsonhttp.Handler(func(r *http.Request) (nodeapi.LSP, error) {
		return d.request(r.Context(), func(now time.Time, t node.Ticket) { start(now, t, r.URL.Query().Get("name")) })
	})
}

// read answers from the device.
func read[T any](list func(context.Context) ([]T, error)) http.Handler {
	return jsonhttp.Handler(func(r *http.Request) ([]T, error) {
		items, err := list(r.Context())
		return append([]T{}, items...), err
	})
}

func (d *daemon) request(ctx context.Context, start func(time.Time, node.Ticket)) (nodeapi.LSP, error) {
	reply, err := controlnet.Await(ctx, d.network, func(now time.Time, answer chan<- node.Reply) {
		start(now, d.expect(func(r node.Reply) { answer <- r }))
	})
	if err == nil && reply.Err != nil {
		err = reply.Err
	}
	return reply.LSP, err
}
