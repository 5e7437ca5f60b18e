package bench

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// burst sends the same requests into two new labs, one without pre-reservation.
func burst(r *run) ([]Result, error) {
	const without = "without pre-reservation"
	requests := pick(r, 500, 100)
	on, err := r.burst(requests, nil)
	if err != nil {
		return nil, err
	}
	off, err := r.burst(requests, new(config.Duration))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", without, err)
	}
	return []Result{
		timed(fmt.Sprintf("%d requests at once on NSFNET, all answered", requests), on.took, Seconds).besideTime(without, off.took),
		measured("stolen lambdas", on.stolen, Count).beside(without, off.stolen).atMost(0),
		measured("requests blocked, with no channel left", on.blocked, Count).beside(without, off.blocked),
		measured("requests lost, though a channel was left", on.lost, Count).beside(without, off.lost).atMost(0),
	}, nil
}

type burstOutcome struct {
	took                  time.Duration
	stolen, blocked, lost float64
}

func (r *run) burst(requests int, hold *config.Duration) (o burstOutcome, err error) {
	n, err := r.upNamed("nsfnet", func(file *labfile.Lab) { file.RWA.PreReservation = hold })
	if err != nil {
		return o, err
	}
	random, nodes := rand.New(rand.NewPCG(1, 3)), n.plan.Nodes
	asks, faults := make([]api.LSPRequest, requests), make([]error, requests)
	var all sync.WaitGroup
	start := time.Now()
	for i := range asks {
		from, to := randomPair(random, len(nodes))
		asks[i] = request(fmt.Sprint("burst-", i), nodes[from].Name, nodes[to].Name)
		all.Go(func() { _, faults[i] = n.nms.Create(r, asks[i]) })
	}
	all.Wait()
	o.took = time.Since(start)
	var failed []api.LSPRequest
	for i, err := range faults {
		if err != nil {
			failed = append(failed, asks[i])
		}
	}
	for _, node := range nodes {
		client := n.node(node)
		status, err := jsonhttp.Get[nodeapi.Status](r, client, nodeapi.StatusPath)
		if client.Close(); err != nil {
			return o, err
		}
		o.stolen += float64(status.StolenLambdas)
	}
	up := requests - len(failed)
	if err := r.await(fmt.Sprintf("a clean audit of %d lightpaths", up), func() (bool, error) {
		audit, err := n.nms.Audit(r)
		return audit.OK && audit.LSPs == up, err
	}); err != nil {
		return o, err
	}
	// Nothing has been removed, so a request that has a route even now was not rightly blocked.
	for _, ask := range failed {
		_, err := n.nms.Path(r, ask.PathRequest)
		if refusal, ok := errors.AsType[*nodeapi.Error](err); ok && refusal.Cause == nodeapi.NoChannel {
			o.blocked++
		} else if err != nil {
			return o, err
		} else {
			o.lost++
		}
	}
	return o, n.down()
}
