package bench

import (
	"fmt"
	"time"

	"github.com/lightloom/lightloom/internal/plan"
)

// setUp takes turns between a set-up and a bare datagram, each on a network
// that has been quiet for a while.
func setUp(r *run) ([]Result, error) {
	const hops, quiet = 4, 20 * time.Millisecond
	n, err := r.upNamed("nsfnet")
	if err != nil {
		return nil, err
	}
	ask := request("bench", "h1", "h2")
	path, err := n.nms.Path(r, ask.PathRequest)
	if err != nil {
		return nil, err
	} else if len(path.Route) != hops+1 {
		return nil, fmt.Errorf("the route is %v, which is not of %d hops", path.Route, hops)
	}
	var route []*plan.Node
	for _, name := range path.Route {
		route = append(route, n.plan.Node(name))
	}
	trip, err := r.roundTrip(n, route)
	if err != nil {
		return nil, err
	}
	var signalling, whole, relayed, empty []time.Duration
	steps := []func(start time.Time) error{
		func(start time.Time) error {
			lsp, err := n.nms.Create(r, ask)
			whole, signalling = append(whole, time.Since(start)), append(signalling, time.Duration(lsp.SetupMs*float64(time.Millisecond)))
			return err
		},
		func(time.Time) error {
			_, err := n.nms.Delete(r, ask.Name)
			return err
		},
		func(time.Time) error {
			took, err := trip()
			relayed = append(relayed, took)
			return err
		},
		func(start time.Time) error {
			_, err := n.nms.Health(r)
			empty = append(empty, time.Since(start))
			return err
		},
	}
	for i := range len(steps) * pick(r, 150, 3) {
		if err := r.rest(quiet); err != nil {
			return nil, err
		}
		if err := steps[i%len(steps)](time.Now()); err != nil {
			return nil, err
		}
	}
	return []Result{
		timed("first Path to cross-connect, median", median(signalling), Milliseconds).besideTime("a datagram there and back", median(relayed)).ratioAtMost(3),
		timed("whole request at the API, median", median(whole), Milliseconds).besideTime("an API call that does nothing", median(empty)).atMost(5),
		timed("whole request at the API, 99th percentile", quantile(whole, 0.99), Milliseconds).besideTime("an API call that does nothing", quantile(empty, 0.99)),
	}, nil
}
