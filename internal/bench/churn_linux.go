package bench

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

const inFlight = 32

// churn has requests go straight to the head ends' APIs, each deleted once it is up.
func churn(r *run) ([]Result, error) {
	n, err := r.upNamed("nsfnet", func(file *labfile.Lab) { file.Defaults.Log = "warn" })
	if err != nil {
		return nil, err
	}
	var heads []*jsonhttp.Client
	for _, node := range n.plan.Nodes {
		client := n.node(node)
		defer client.Close()
		heads = append(heads, client)
	}
	period := pick(r, 10*time.Second, 300*time.Millisecond)
	idle, err := repeated(period/3, func(_ int, random *rand.Rand) error {
		for range 2 {
			if _, err := jsonhttp.Get[nodeapi.Health](r, heads[random.IntN(len(heads))], nodeapi.HealthPath); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	setUps, err := repeated(period, func(worker int, random *rand.Rand) error {
		from, to := randomPair(random, len(heads))
		ask := nodeapi.Request{Name: fmt.Sprint("churn-", worker), To: n.plan.Nodes[to].Config.RouterID}
		if _, err := jsonhttp.Post[nodeapi.LSP](r, heads[from], nodeapi.LSPsPath, ask); err != nil {
			return err
		}
		_, err := jsonhttp.Delete[nodeapi.LSP](r, heads[from], nodeapi.LSPsPath+"?name="+url.QueryEscape(ask.Name))
		return err
	})
	if err != nil {
		return nil, err
	}
	err = r.await("a clean audit", func() (bool, error) {
		audit, err := n.nms.Audit(r)
		return audit.OK && audit.LSPs == 0, err
	})
	result := measured(fmt.Sprintf("set-ups with teardowns on NSFNET, %d in flight", inFlight), setUps, PerSecond).beside("two API calls that do nothing", idle)
	return []Result{result.aim(setUps >= 1000, "≥ 1000 /s")}, err
}

// repeated returns how often a second a job is done by workers that repeat it.
func repeated(period time.Duration, job func(worker int, random *rand.Rand) error) (float64, error) {
	var done atomic.Int64
	var all sync.WaitGroup
	failures, start := make([]error, inFlight), time.Now()
	for i := range inFlight {
		all.Go(func() {
			for random := rand.New(rand.NewPCG(1, uint64(i))); time.Since(start) < period && failures[i] == nil; done.Add(1) {
				failures[i] = job(i, random)
			}
		})
	}
	all.Wait()
	return float64(done.Load()) / time.Since(start).Seconds(), errors.Join(failures...)
}

// slowDevices shows that the devices of a route switch at the same time.
func slowDevices(r *run) ([]Result, error) {
	const switching = 200 * time.Millisecond
	n, err := r.upNamed("nsfnet", func(file *labfile.Lab) { file.Defaults.Switching = new(config.Duration(switching)) })
	if err != nil {
		return nil, err
	}
	took, nodes, err := r.slowSetUps(n, pick(r, 10, 1), switching)
	if err != nil {
		return nil, err
	}
	what := fmt.Sprintf("an LSP of %d nodes at the API, median", nodes)
	return []Result{timed(what, median(took), Milliseconds).besideTime("the time set for one cross-connect", switching).atMost(300)}, nil
}

// slowSetUps makes and deletes an LSP over slow devices, and returns the times and its number of nodes.
func (r *run) slowSetUps(n *network, rounds int, switching time.Duration) (took []time.Duration, nodes int, err error) {
	for i := 0; i < rounds && err == nil; i++ {
		start := time.Now()
		lsp, refused := n.nms.Create(r, request("bench", "h1", "h2"))
		if took, nodes = append(took, time.Since(start)), len(lsp.Route); refused != nil {
			return nil, 0, refused
		}
		_, err = n.nms.Delete(r, lsp.Name)
		err = errors.Join(err, r.rest(switching/4))
	}
	return took, nodes, err
}
