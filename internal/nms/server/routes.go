package server

import (
	"context"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nms/network"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

type body[T any] struct{ Body T }

type lspName struct {
	Name string `path:"name" doc:"Percent-encoded"`
}

type deletion struct {
	Name string   `path:"name" doc:"Percent-encoded"`
	Over api.Over `query:"over" enum:"api,snmp" doc:"By default snmp for an LSP that was made so"`
}

type aboutLSP[T any] struct {
	Name string `path:"name" doc:"Percent-encoded"`
	Body T
}

type nodesQuery struct {
	Cached bool `query:"cached" doc:"Give the nodes as they were last seen, and ask none"`
}

// Handler returns the HTTP API of a network, behind a token.
func Handler(n *network.Network, token string) http.Handler {
	routes := mux{http.NewServeMux()}
	routes.Handle("/", jsonhttp.Handler(func(r *http.Request) (struct{}, error) {
		return struct{}{}, &nodeapi.Error{Cause: nodeapi.NotFound, Message: "there is no route " + r.Method + " " + r.URL.Path + " (see " + api.Prefix + "/openapi.json)"}
	}))
	a := humago.New(routes, description())
	const lspPath = api.LSPsPath + "/{name}"

	view(a, api.HealthPath, "health", "Say that the NMS is running", func(context.Context) nodeapi.Health { return nodeapi.Health{OK: true} })
	a.OpenAPI().Paths[api.HealthPath].Get.Security = []map[string][]string{{}}
	view(a, api.ReadyPath, "ready", "Say whether the network has converged", n.Ready)
	view(a, api.LSPsPath, "list-lsps", "List the LSPs", n.LSPs)
	view(a, api.LinksPath, "list-links", "List the TE links", n.Links)
	view(a, api.NeighboursPath, "list-neighbors", "List each node's neighbours", n.Neighbours)
	view(a, api.XCPath, "list-xc", "List the devices' cross-connects", n.CrossConnects)
	view(a, api.AlarmsPath, "list-alarms", "List the faults that stand", n.Alarms)
	view(a, api.AuditPath, "audit", "Compare LSPs, TEDs and devices", n.Audit)
	register(a, http.MethodGet, api.NodesPath, "list-nodes", "List the nodes", func(ctx context.Context, in *nodesQuery) ([]api.Node, error) {
		if in.Cached {
			return n.CachedNodes(), nil
		}
		return n.Nodes(ctx), nil
	})
	register(a, http.MethodPost, api.LSPsPath, "create-lsp", "Set a lightpath up", func(ctx context.Context, in *body[api.LSPRequest]) (api.LSP, error) {
		return n.Create(ctx, in.Body)
	})
	register(a, http.MethodGet, lspPath, "get-lsp", "Show an LSP", func(ctx context.Context, in *lspName) (api.LSP, error) {
		return n.LSP(ctx, in.Name)
	})
	register(a, http.MethodDelete, lspPath, "delete-lsp", "Remove an LSP", func(ctx context.Context, in *deletion) (api.LSP, error) {
		return n.DeleteOver(ctx, in.Name, in.Over)
	})
	register(a, http.MethodPost, api.ReroutePath+"/{name}", "reroute-lsp", "Move an LSP by make-before-break", func(ctx context.Context, in *aboutLSP[api.RerouteRequest]) (api.LSP, error) {
		return n.Reroute(ctx, in.Name, in.Body)
	})
	register(a, http.MethodPost, api.SwitchPath+"/{name}", "switch-lsp", "Say which route of a protected LSP to use", func(ctx context.Context, in *aboutLSP[api.SwitchRequest]) (api.LSP, error) {
		return n.Switch(ctx, in.Name, in.Body)
	})
	register(a, http.MethodDelete, api.InitiatedPath+"/{name}", "withdraw-lsps", "Have the PCE remove all the LSPs that it has initiated at a node", func(ctx context.Context, in *lspName) ([]api.LSP, error) {
		return n.Withdraw(ctx, in.Name)
	})
	register(a, http.MethodPost, api.PathPath, "path", "Ask the PCE for a route, and set nothing up", func(ctx context.Context, in *body[api.PathRequest]) (api.Path, error) {
		return n.Path(ctx, in.Body)
	})
	return jsonhttp.Guard(token, api.HealthPath, routes)
}

func description() huma.Config {
	c := huma.DefaultConfig("Lightloom NMS", cli.Version())
	// The docs page would load scripts from elsewhere, and the hooks add a field to every document.
	c.OpenAPIPath, c.DocsPath, c.SchemasPath, c.CreateHooks = api.Prefix+"/openapi", "", "", nil
	c.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}}
	c.Security = []map[string][]string{{"token": {}}}
	return c
}

// mux has a name take all the rest of a path, since a plain wildcard does not
// match the name "/" however it is escaped.
type mux struct{ *http.ServeMux }

func (m mux) HandleFunc(pattern string, handler func(http.ResponseWriter, *http.Request)) {
	m.ServeMux.HandleFunc(strings.Replace(pattern, "{name}", "{name...}", 1), func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		handler(w, r)
	})
}

func view[T any](a huma.API, path, id, summary string, look func(context.Context) T) {
	register(a, http.MethodGet, path, id, summary, func(ctx context.Context, _ *struct{}) (T, error) { return look(ctx), nil })
}

func register[In, Out any](a huma.API, method, path, id, summary string, answer func(context.Context, *In) (Out, error)) {
	operation := huma.Operation{Method: method, Path: path, OperationID: id, Summary: summary, MaxBodyBytes: jsonhttp.MaxBody}
	huma.Register(a, operation, func(ctx context.Context, in *In) (*body[Out], error) {
		out, err := answer(ctx, in)
		if err != nil {
			return nil, refusalOf(err)
		}
		return &body[Out]{out}, nil
	})
}
