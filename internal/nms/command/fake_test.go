package command

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/audit"
	"github.com/lightloom/lightloom/internal/changes"
	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nms/events"
	"github.com/lightloom/lightloom/internal/nms/network"
	"github.com/lightloom/lightloom/internal/nms/server"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/internal/route"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	token, readToken = "secret", "look"
	a, b, c          = 0, 1, 2
)

var grid = gmpls.CentredGrid(0, 8)

func end(node int, port gmpls.InterfaceID) gmpls.LinkID {
	return gmpls.LinkID{Router: gmpls.RouterID(0x0aff0001 + node), Interface: port}
}

// fakeNode answers as an occ does, and signals nothing.
type fakeNode struct {
	audit.Node
	alarms       []nodeapi.Alarm
	dead, frozen bool
	refusal      error
	requests     int // other than for changes
	feed         changes.Feed
	moved        nodeapi.Reroute
	// settle is the request on which it becomes synchronised and clears its device.
	settle int
	// tedsRead counts the times that its TED was read whole.
	tedsRead int
	// digest, unless nil, answers in place of its TED's.
	digest http.Handler
}

// ring is an NMS over three fake nodes. Each one's port 1 leads to the next
// one's port 2, and hosts h1 and h2 are at A and C.
type ring struct {
	testing.TB
	url     string
	network *network.Network

	mu      sync.Mutex
	nodes   [3]fakeNode
	asked   route.Request
	ordered translate.Order
	// cutNode says that no two routes are node-diverse.
	cutNode bool
	blocked error
}

func newRing(t testing.TB, before ...func(*ring)) *ring {
	r := &ring{TB: t}
	var cfg config.NMS
	var ted nodeapi.TED
	for i := range r.nodes {
		n := &r.nodes[i]
		n.Status = nodeapi.Status{Name: "ABC"[i : i+1], RouterID: end(i, 0).Router, Grid: grid, Synchronised: true}
		for j, far := range []gmpls.LinkID{end((i+1)%3, 2), end((i+2)%3, 1)} {
			local := end(i, gmpls.InterfaceID(j+1))
			n.Links = append(n.Links, nodeapi.Link{
				Local: local, Remote: far, State: nodeapi.LinkUp, Metric: 35, Fibre: gmpls.Fibre{Km: 35}, Free: grid.All(),
				Ports: []nodeapi.LinkPort{{Port: local.Interface, RemotePort: far.Interface, Usable: true}},
			})
			ted.Links = append(ted.Links, &gmpls.TELink{Local: local, Remote: far, Free: grid.All()})
		}
		s := httptest.NewServer(jsonhttp.Guard(token, "", r.serve(n)))
		t.Cleanup(s.Close)
		cfg.Nodes = append(cfg.Nodes, config.NMSNode{Name: n.Status.Name, Address: s.Listener.Addr().String()})
	}
	r.nodes[a].Status.Clients, r.nodes[c].Status.Clients = []nodeapi.Client{{Name: "h1", Port: 8}}, []nodeapi.Client{{Name: "h2", Port: 9}}
	r.nodes[a].TED, r.nodes[b].TED, r.nodes[c].TED = ted, ted, ted
	for _, change := range before {
		change(r)
	}
	record, _ := events.Open("", zap.NewNop())
	n := network.Open(cfg, token, r, record, zap.NewNop())
	r.network = n
	t.Cleanup(n.Close)
	n.CachedNodes()
	s := httptest.NewServer(server.Handler(n, server.Settings{Token: token, ReadToken: readToken, Hosts: []string{"nms.test"}}))
	t.Cleanup(s.Close)
	r.url = s.URL
	t.Setenv("LIGHTLOOM_SERVER", s.URL)
	t.Setenv("LIGHTLOOM_TOKEN", token)
	t.Setenv("LIGHTLOOM_STATE", t.TempDir())
	t.Setenv("LIGHTLOOM_LAB", "")
	return r
}

func (r *ring) with(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
}

// report changes the nodes, and returns when the NMS knows.
func (r *ring) report(change func()) {
	r.with(change)
	r.network.Refresh(r.Context())
}

func (r *ring) ComputeSet(ctx context.Context, g gmpls.Grid, requests []route.Request, d route.Diversity) ([]route.Path, error) {
	long, err := r.Compute(ctx, g, requests[0])
	r.with(func() {
		if r.cutNode && d.Nodes || !d.SRLGs {
			err = route.Unmet{Blocked: route.NoRoute, Constraints: route.ByDiversity}
		}
	})
	return []route.Path{long, {Route: gmpls.Route{Hops: []gmpls.Hop{{Link: end(a, 2), Label: g.Label(0)}}, To: long.To}, Metric: 35}}, err
}

func (r *ring) Order(_ context.Context, _ gmpls.Grid, o translate.Order) (translate.Report, error) {
	r.with(func() { r.ordered = o })
	return translate.Report{}, &nodeapi.Error{Cause: nodeapi.Refused, Message: "this PCE takes no orders"}
}

func (r *ring) Compute(_ context.Context, g gmpls.Grid, request route.Request) (route.Path, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.asked = request
	channel, _ := g.All().Minus(request.Forbidden).Lowest()
	hops := []gmpls.Hop{{Link: end(a, 1), Label: g.Label(channel)}, {Link: end(b, 1), Label: g.Label(channel)}}
	return route.Path{Route: gmpls.Route{Hops: hops, To: request.To}, Metric: 70}, r.blocked
}

func show[T any](v *T) http.Handler {
	return jsonhttp.Handler(func(*http.Request) (T, error) { return *v, nil })
}

func (r *ring) serve(n *fakeNode) http.Handler {
	mux := http.NewServeMux()
	for path, h := range map[string]http.Handler{
		nodeapi.StatusPath: show(&n.Status), nodeapi.LSPsPath: show(&n.LSPs), nodeapi.LinksPath: show(&n.Links),
		nodeapi.XCPath: show(&n.CrossConnects),
		nodeapi.TEDPath: jsonhttp.Handler(func(*http.Request) (nodeapi.TED, error) {
			n.tedsRead++
			return n.TED, nil
		}),
		nodeapi.TEDDigestPath: http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
			cmp.Or(n.digest, show(new(n.TED.Digest()))).ServeHTTP(w, request)
		}),
	} {
		mux.Handle("GET "+path, h)
	}
	mux.Handle("POST "+nodeapi.LSPsPath, jsonhttp.Handler(n.create))
	mux.Handle("POST "+nodeapi.ReroutePath, jsonhttp.Handler(n.reroute))
	mux.Handle("POST "+nodeapi.SwitchPath, jsonhttp.Handler(n.switchOver))
	mux.Handle("DELETE "+nodeapi.LSPsPath, jsonhttp.Handler(n.delete))
	follow := n.feed.Handler(func(context.Context) (s changes.State, _ error) {
		r.with(func() {
			text, _ := json.Marshal(changes.State{Status: n.Status, Links: n.Links, Neighbours: n.neighbours(), Alarms: n.alarms, Heads: n.LSPs})
			_ = json.Unmarshal(text, &s) // a copy that no test changes
		})
		s.Heads = slices.DeleteFunc(s.Heads, func(l nodeapi.LSP) bool { return l.Role != nodeapi.Head })
		return s, nil
	})
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		var dead, frozen bool
		follows := request.URL.Path == nodeapi.ChangesPath
		r.with(func() {
			if dead, frozen = n.dead, n.frozen; !dead && !frozen && !follows {
				if n.requests++; n.requests == n.settle && n.settle > 0 {
					n.Status.Synchronised, n.CrossConnects = true, nil
				}
				mux.ServeHTTP(w, request)
			}
		})
		if frozen {
			<-request.Context().Done()
		}
		if dead {
			panic(http.ErrAbortHandler)
		}
		if follows && !frozen {
			follow.ServeHTTP(w, request)
		} else if request.Method != http.MethodGet {
			n.feed.Changed()
		}
	})
}

func (n *fakeNode) neighbours() (found []nodeapi.Neighbour) {
	for _, l := range n.Links {
		found = append(found, nodeapi.Neighbour{RouterID: l.Remote.Router, LMP: "Up", OSPF: "Full", Ports: l.Ports})
	}
	return found
}

func (n *fakeNode) find(name string) int {
	return slices.IndexFunc(n.LSPs, func(l nodeapi.LSP) bool { return l.Name == name })
}

func (n *fakeNode) create(h *http.Request) (nodeapi.LSP, error) {
	r, err := jsonhttp.Body[nodeapi.Request](h)
	if err != nil {
		return nodeapi.LSP{}, err
	}
	if n.refusal != nil {
		return nodeapi.LSP{}, n.refusal
	}
	if n.find(r.Name) < 0 {
		l := nodeapi.LSP{Name: r.Name, Role: nodeapi.Head, State: nodeapi.Up, Head: n.Status.RouterID, Tail: r.To, Request: &r, ComputedBy: "pce", ComputeMs: 0.25, SetupMs: 0.5}
		for _, via := range append([]gmpls.RouterID{l.Head}, r.Through...) {
			l.Route = append(l.Route, nodeapi.Hop{Link: gmpls.LinkID{Router: via, Interface: 1}, Channel: 1})
		}
		if r.Protect.Planned() {
			l.Legs = []nodeapi.Leg{
				{Role: nodeapi.Working, State: nodeapi.Up, InUse: true, Route: l.Route},
				{Role: nodeapi.Protecting, State: nodeapi.Up, Reserved: r.Protect == nodeapi.Shared, Route: []nodeapi.Hop{{Link: end(a, 1), Channel: 2}, {Link: end(b, 1), Channel: 2}}},
			}
		}
		n.LSPs = append(n.LSPs, l)
	}
	return n.LSPs[n.find(r.Name)], nil
}

func (n *fakeNode) reroute(h *http.Request) (_ nodeapi.LSP, err error) {
	n.moved, err = jsonhttp.Body[nodeapi.Reroute](h)
	return n.LSPs[n.find(n.moved.Name)], err
}

func (n *fakeNode) switchOver(h *http.Request) (nodeapi.LSP, error) {
	s, err := jsonhttp.Body[nodeapi.Switch](h)
	l := &n.LSPs[n.find(s.Name)]
	l.Command, l.Route, l.Legs[0].InUse, l.Legs[1].InUse = s.Command, l.Legs[1].Route, false, true
	return *l, err
}

func (n *fakeNode) delete(h *http.Request) (l nodeapi.LSP, _ error) {
	i := n.find(h.URL.Query().Get("name"))
	if i < 0 {
		return l, &nodeapi.Error{Cause: nodeapi.NotFound, Message: "no such LSP starts here"}
	}
	l = n.LSPs[i]
	n.LSPs = slices.Delete(n.LSPs, i, i+1)
	return l, nil
}

func nms(ctx context.Context, line string) (code int, stdout, stderr string) {
	args, _ := splitWords(line)
	var out, errs bytes.Buffer
	root := Root()
	root.SetArgs(args)
	root.SetOut(&out)
	root.SetErr(&errs)
	code = cli.Run(ctx, root)
	return code, out.String(), errs.String()
}

// expect runs a command line, checks its exit code and that it says some
// things, and returns its standard output.
func (r *ring) expect(want int, line string, says ...string) string {
	r.Helper()
	code, stdout, stderr := nms(r.Context(), line)
	if code != want {
		r.Errorf("nms %s: exit %d, want %d\n%s%s", line, code, want, stdout, stderr)
	}
	for _, s := range says {
		if !strings.Contains(stdout+stderr, s) {
			r.Errorf("nms %s does not say %q:\n%s%s", line, s, stdout, stderr)
		}
	}
	return stdout
}

func result[T any](r *ring, line string) (v T) {
	r.Helper()
	out := r.expect(0, line+" -o json")
	if err := json.Unmarshal([]byte(out), &v); err != nil || strings.Contains(out, "null") {
		r.Fatalf("nms %s: %v\n%s", line, err, out)
	}
	return v
}
