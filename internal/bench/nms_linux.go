package bench

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nms/events"
	view "github.com/lightloom/lightloom/internal/nms/network"
	"github.com/lightloom/lightloom/internal/nms/server"
	"github.com/lightloom/lightloom/internal/nms/synthetic"
	"github.com/lightloom/lightloom/internal/nms/ticket"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// managed is the NMS's own code, in this process, over synthetic nodes.
type managed struct {
	*synthetic.Network
	url, token string
}

func (r *run) serveHTTP(h http.Handler) (string, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	s := jsonhttp.NewServer(h)
	go func() { _ = s.Serve(l) }() // until it is closed
	r.atEnd(s.Close)
	return "http://" + l.Addr().String(), nil
}

func (r *run) manage(rows, columns, lsps int) (m managed, err error) {
	record, err := events.Open("", zap.NewNop())
	if err == nil {
		m.Network, err = synthetic.Start(rows, columns, lsps)
	}
	if err != nil {
		return m, err
	}
	m.token = rand.Text()
	n := view.Open(config.NMS{Nodes: m.Nodes}, m.token, nil, record, zap.NewNop())
	r.atEnd(func() error {
		n.Close()
		m.Close()
		return nil
	})
	if m.url, err = r.serveHTTP(server.Handler(n, server.Settings{Token: m.token})); len(n.LSPRows(r)) != lsps {
		return m, errors.New("the NMS does not list all the LSPs")
	}
	return m, err
}

func (m managed) link() string {
	return ticket.Link(m.url, m.token, ticket.Full, time.Now().Add(time.Hour))
}

func management(r *run) ([]Result, error) {
	large, err := r.manage(pick(r, 10, 4), pick(r, 20, 5), pick(r, 5000, 100))
	if err != nil {
		return nil, err
	}
	at := fmt.Sprintf("%d synthetic nodes, %d LSPs: ", len(large.Nodes), pick(r, 5000, 100))
	var results []Result
	for _, path := range []string{api.LSPsPath, api.LinksPath, api.NodesPath} {
		result, err := r.listTime(large, path)
		if err != nil {
			return nil, err
		}
		result.Measure = at + result.Measure
		results = append(results, result)
	}
	program, missing := exec.LookPath("chromium")
	if missing != nil {
		return append(results, measured("pages drawn (Chromium is not installed)", 0, Count)), nil //nolint:nilerr // the lists stand without it
	}
	page, err := r.pageTimes(program, large, at)
	return append(results, page...), err
}

// listTime changes a link before each call, so that no list is one that was made before.
func (r *run) listTime(m managed, path string) (Result, error) {
	var body bytes.Buffer
	bareURL, err := r.serveHTTP(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(body.Bytes()) }))
	nms, bare := jsonhttp.NewClient(m.url, m.token), jsonhttp.NewClient(bareURL, "")
	defer nms.Close()
	defer bare.Close()
	if err == nil {
		_, err = fetch(r, nms, path, &body)
	}
	own, floor := make([]time.Duration, pick(r, 50, 3)), make([]time.Duration, pick(r, 50, 3))
	for i := 0; i < len(own) && err == nil; i++ {
		m.SetLink(0, []nodeapi.LinkState{nodeapi.LinkDegraded, nodeapi.LinkUp}[i%2])
		if own[i], err = fetch(r, nms, path, io.Discard); err == nil {
			floor[i], err = fetch(r, bare, path, io.Discard)
		}
	}
	return timed("GET "+strings.TrimPrefix(path, api.Prefix), median(own), Milliseconds).besideTime("a server that only sends those bytes", median(floor)).atMost(50), err
}

func fetch(ctx context.Context, c *jsonhttp.Client, path string, to io.Writer) (time.Duration, error) {
	start := time.Now()
	body, err := c.Open(ctx, path)
	if err != nil {
		return 0, err
	}
	defer body.Close()
	_, err = io.Copy(to, body)
	return time.Since(start), err
}

func (r *run) pageTimes(program string, large managed, at string) ([]Result, error) {
	const baseline = "the same with 4 nodes"
	small, err := r.manage(2, 2, 1)
	if err != nil {
		return nil, err
	}
	browser, err := r.startChromium(program)
	if err != nil {
		return nil, err
	}
	var drawn, shown [2][]float64
	for range pick(r, 7, 1) {
		for i, m := range []managed{small, large} {
			loaded, err := browser.load(m.link())
			if err == nil {
				err = r.rest(300 * time.Millisecond)
			}
			if err != nil {
				return nil, err
			}
			start := time.Now()
			m.SetLink(1, nodeapi.LinkDown)
			if _, err := browser.number(`new Promise(done => { const look = () => document.querySelector('.map .link.down') ? done(0) : requestAnimationFrame(look); look(); })`); err != nil {
				return nil, err
			}
			drawn[i], shown[i] = append(drawn[i], loaded), append(shown[i], Milliseconds.of(time.Since(start)))
			m.SetLink(1, nodeapi.LinkUp)
		}
	}
	return []Result{
		measured(at+"the map is drawn", median(drawn[1]), Milliseconds).beside(baseline, median(drawn[0])).atMost(1000),
		measured(at+"a node's news is on the map", median(shown[1]), Milliseconds).beside(baseline, median(shown[0])).atMost(200),
	}, nil
}
