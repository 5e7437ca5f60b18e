package occ

import (
	"context"
	"time"

	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/pcc"
)

// pceTimeout is how long a node waits for the PCE before it computes by itself.
const pceTimeout = 2 * time.Second

type pceSession struct{ *pcc.Client }

func (s pceSession) close() {
	if s.Client != nil {
		s.Close()
	}
}

func (d *daemon) connectPCE(address string) {
	d.workers.Go(d.pce.close)
	var client *pcc.Client
	client = pcc.New(address, d.log, func(up bool) {
		d.network.Do(func(time.Time) {
			if d.pce.Client == client {
				d.SetPCEUp(up)
			}
		})
	})
	d.pce = pceSession{client}
}

func (d *daemon) askPCE(q node.Query) {
	client, grid := d.pce.Client, d.Grid()
	d.workers.Go(func() {
		ctx, cancel := context.WithTimeout(context.Background(), pceTimeout)
		defer cancel()
		path, err := client.Compute(ctx, grid, q.Request)
		d.network.Do(func(now time.Time) { d.Computed(now, q.ID, path.Route, err) })
	})
}
