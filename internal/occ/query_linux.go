package occ

import (
	"context"
	"time"

	"github.com/lightloom/lightloom/internal/node"
)

// pceTimeout is how long a node waits for the PCE before it computes by itself.
const pceTimeout = 2 * time.Second

func (d *daemon) askPCE(q node.Query) {
	client, grid := d.pce.client, d.Grid()
	d.workers.Go(func() {
		ctx, cancel := context.WithTimeout(context.Background(), pceTimeout)
		defer cancel()
		path, err := client.Reserve(ctx, grid, q.Request, q.Name)
		d.network.Do(func(now time.Time) { d.Computed(now, q.ID, path.Route, err) })
	})
}
