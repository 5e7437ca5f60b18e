package bench

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/groom"
	"github.com/lightloom/lightloom/internal/groom/twin"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
	"github.com/lightloom/lightloom/internal/ted"
)

// grooming fills Spain with static requests under each policy. The twin answers
// a sample of the same requests, on the same network.
func grooming(r *run) (results []Result, _ error) {
	lab, err := labfile.Load("spain")
	if err != nil {
		return nil, err
	}
	lab.Grid = config.Grid{Channels: new(80)}
	optical := plan.New(lab).TED().Snapshot()
	routers := make([]groom.Router, len(lab.Nodes))
	for i := range routers {
		routers[i] = groom.Router{Over: ted.NodeIndex(i), Transponders: math.MaxInt}
	}
	requests, every := pick(r, 5000, 100), 50
	for _, model := range []groom.Model{groom.Integrated, groom.Separate} {
		var ours, theirs time.Duration
		policies := groom.Policy("").Choices()
		for _, policy := range policies {
			books, random := groom.NewBooks(optical, routers, config.ChannelRate), rand.New(rand.NewPCG(1, 9))
			var finder groom.Finder
			for i := 0; i < requests && r.Err() == nil; i++ {
				from, to := randomPair(random, len(routers))
				q := groom.Request{From: groom.RouterIndex(from), To: groom.RouterIndex(to), Bandwidth: gmpls.Bandwidth(1+random.IntN(10)) * gmpls.Gbps}
				q.Method = groom.Method{Model: model, Policy: groom.Policy(policy)}
				start := time.Now()
				answer, _ := finder.Find(&books.Network, q) // one that is blocked has been computed too
				if ours += time.Since(start); i%every == 0 {
					start = time.Now()
					cost, found := twin.Cost(&books.Network, q)
					if theirs += time.Since(start); model == groom.Integrated && (found != (answer != nil) || found && cost != q.Costs().Of(answer)) {
						return nil, fmt.Errorf("request %d of %s gets %+v, and from the twin a weight of %d", i, policy, answer, cost)
					}
				}
				books.Take(answer, q.Bandwidth)
			}
		}
		count := time.Duration(requests * len(policies))
		result := timed(fmt.Sprintf("the %s model on Spain, mean", model), ours/count, Microseconds).besideTime("the twin that builds the graph", theirs*time.Duration(every)/count)
		results = append(results, result.aim(result.Value <= 100 && result.Ratio <= 0.05, "≤ 100 µs and ≤ 0.05 ×"))
	}
	return results, r.Err()
}
