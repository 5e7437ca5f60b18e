package network

import (
	"context"
	"errors"
	"time"

	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/route"
)

// computeTime is how long the PCE has to answer.
const computeTime = 5 * time.Second

// Path asks the PCE for a route and a channel, and reserves nothing.
func (n *Network) Path(ctx context.Context, r api.PathRequest) (api.Path, error) {
	d, err := n.resolve(ctx, r)
	if err != nil {
		return api.Path{}, err
	}
	if n.pce == nil {
		return api.Path{}, refusal(nodeapi.Refused, "the NMS knows of no PCE: give one as \"pce\" in its configuration")
	}
	grid := d.from.grid
	request := route.Request{From: d.from.id, To: d.to.id, Unidirectional: r.Unidirectional, Through: d.through, Avoid: d.avoid}
	if r.Channel != nil {
		request.Forbidden = grid.All().Without(*r.Channel)
	}
	limited, cancel := context.WithTimeout(ctx, computeTime)
	defer cancel()
	asked := time.Now()
	found, err := n.pce.Compute(limited, grid, request)
	took := time.Since(asked)
	if err != nil {
		return api.Path{}, noPath(err, d, r)
	}
	hops := make([]nodeapi.Hop, len(found.Hops))
	for i, h := range found.Hops {
		channel, ok := grid.Channel(h.Label)
		if !ok {
			return api.Path{}, refusal(nodeapi.Refused, "the PCE answers with label %s, which is not on the grid of %s", h.Label, d.from.node)
		}
		hops[i] = nodeapi.Hop{Link: h.Link, Channel: channel}
	}
	return api.Path{Lightpath: n.naming(ctx, hops).lightpath(grid, hops, found.To), Metric: found.Metric, ComputeMs: float64(took.Microseconds()) / 1000}, nil
}

func noPath(err error, d demand, r api.PathRequest) error {
	from, to := d.from.node, d.to.node
	switch blocked, ok := errors.AsType[route.Blocked](err); {
	case !ok:
		return refusal(nodeapi.Unreachable, "the PCE gives no answer: %v", err)
	case blocked == route.NoChannel && r.Channel != nil:
		return refusal(nodeapi.NoChannel, "no common channel: no route from %s to %s has channel %d free", from, to, *r.Channel)
	case blocked == route.NoChannel:
		return refusal(nodeapi.NoChannel, "no common channel: no route from %s to %s has one channel free on all its links", from, to)
	case blocked == route.NoRoute:
		return refusal(nodeapi.NoRoute, "no route from %s to %s", from, to)
	}
	return refusal(nodeapi.NoRoute, "no route from %s to %s: %v", from, to, err)
}
