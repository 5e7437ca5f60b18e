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
		return api.Path{}, errNoPCE
	}
	grid := d.from.grid
	request := d.request("", r).Question(d.from.id, grid)
	limited, cancel := context.WithTimeout(ctx, computeTime)
	defer cancel()
	asked := time.Now()
	found, err := n.pce.Compute(limited, grid, request)
	took := time.Since(asked)
	if err != nil {
		return api.Path{}, noPath(err, d, r)
	}
	for _, h := range found.Hops {
		if _, ok := grid.Channel(h.Label); !ok {
			return api.Path{}, refusal(nodeapi.Refused, "the PCE answers with label %s, which is not on the grid of %s", h.Label, d.from.node)
		}
	}
	hops := nodeapi.HopsOf(grid, found.Route)
	return api.Path{Lightpath: n.naming(ctx, hops).lightpath(grid, hops, found.To), Metric: found.Metric, ComputeMs: float64(took.Microseconds()) / 1000}, nil
}

func noPath(err error, d demand, r api.PathRequest) error {
	if _, blocked := errors.AsType[route.Blocked](err); !blocked {
		return refusal(nodeapi.Unreachable, "the PCE gives no answer: %v", err)
	}
	return nodeapi.Blocked(err, d.from.node, d.to.node, r.Channel)
}
