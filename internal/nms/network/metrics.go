package network

import (
	"context"

	"github.com/lightloom/lightloom/internal/metrics"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// WriteMetrics counts the requests that went through the NMS, and what the network holds now.
func (n *Network) WriteMetrics(ctx context.Context, p *metrics.Page) error {
	n.tally.Write(p)
	n.tally.WriteSetups(p)
	lsps := map[nodeapi.LSPState]int{}
	for _, l := range n.LSPRows(ctx) {
		lsps[l.Value.State]++
	}
	for _, state := range []nodeapi.LSPState{nodeapi.SettingUp, nodeapi.Up, nodeapi.Down, nodeapi.TearingDown, api.LSPUnknown} {
		p.Gauge("lsps", "LSPs in the network.", lsps[state], "state", string(state))
	}
	d, reports := n.recall()
	for _, r := range reports {
		answers := 0
		if r.err == nil {
			answers = 1
		}
		p.Gauge("node_up", "Whether a node answers the NMS.", answers, "node", r.name)
	}
	for _, l := range d.links(reports) {
		if l.State == nodeapi.LinkUp {
			p.Channels(l.Ends[0], uint32(l.Interfaces[0]), l.Grid.Channels-len(l.Free))
		}
	}
	p.Gauge("alarms", "Alarms that stand.", len(d.alarms(reports)))
	return nil
}
