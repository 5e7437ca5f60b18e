package bench

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/plan"
)

// connection is what it cost one node to find all its neighbours.
type connection struct {
	took, wiring      time.Duration
	configs, messages float64
}

func discovery(r *run) (results []Result, err error) {
	for _, name := range []string{"lmp10", "lmp15"}[:pick(r, 2, 1)] {
		for _, mode := range slices.Backward(config.LMPMode("").Choices()) {
			n, err := r.upNamed(name, func(l *labfile.Lab) { l.Defaults.LMP = config.LMPMode(mode) })
			if err != nil {
				return nil, err
			}
			byDegree := map[int][]connection{}
			for _, node := range slices.Repeat(n.plan.Nodes[:pick(r, len(n.plan.Nodes), 2)], pick(r, 3, 1)) {
				c, err := r.reconnect(n, node)
				if err != nil {
					return nil, err
				}
				byDegree[len(node.Config.Fibres)] = append(byDegree[len(node.Config.Fibres)], c)
			}
			for _, degree := range slices.Sorted(maps.Keys(byDegree)) {
				results = append(results, summariseConnections(fmt.Sprintf("%s, %s, degree %d: ", name, mode, degree), byDegree[degree])...)
			}
			if err := n.down(); err != nil {
				return nil, err
			}
		}
	}
	return results, nil
}

func summariseConnections(of string, all []connection) []Result {
	var mean connection
	for _, c := range all {
		mean = connection{mean.took + c.took, mean.wiring + c.wiring, mean.configs + c.configs, mean.messages + c.messages}
	}
	n := len(all)
	return []Result{
		timed(of+"mean time to connect", mean.took/time.Duration(n), Milliseconds).besideTime("setting its wires up", mean.wiring/time.Duration(n)).atMost(50),
		measured(of+"Config messages sent", mean.configs/float64(n), Count),
		measured(of+"all messages sent", mean.messages/float64(n), Count),
	}
}

// reconnect cuts all of a node's wires and restarts it, so that it knows
// nothing. It then times from mending them until every TE link is agreed.
func (r *run) reconnect(n *network, at *plan.Node) (c connection, err error) {
	client := n.node(at)
	defer client.Close()
	for _, step := range []func() error{
		func() error { _, err := n.Cut(r, lab.Fault{A: at.Name}); return err },
		func() error { _, err := n.Cut(r, lab.Fault{A: at.Name, Control: true}); return err },
		func() error { return n.Stop(r, at.Name, true) },
		func() error { return n.Start(r, at.Name, 0) },
		func() error { return r.rest(50 * time.Millisecond) },
	} {
		if err := step(); err != nil {
			return c, err
		}
	}
	linksUp := func() (int, error) {
		links, err := jsonhttp.Get[[]nodeapi.Link](r, client, nodeapi.LinksPath)
		return len(slices.DeleteFunc(links, func(l nodeapi.Link) bool { return l.State != nodeapi.LinkUp })), err
	}
	if up, err := linksUp(); err != nil {
		return c, err
	} else if up > 0 {
		return c, fmt.Errorf("%s has links that are up with its wires cut", at.Name)
	}
	start := time.Now()
	if _, err := n.Mend(r, lab.Fault{A: at.Name}); err != nil {
		return c, err
	}
	c.wiring = time.Since(start)
	if err := r.await("the TE links of "+at.Name, func() (bool, error) {
		up, err := linksUp()
		return up == len(at.Config.Fibres), err
	}); err != nil {
		return c, err
	}
	c.took = time.Since(start)
	view, err := jsonhttp.Get[node.LMPView](r, client, nodeapi.LMPPath)
	if err != nil {
		return c, err
	}
	for _, count := range view.Counters.Sent {
		c.messages += float64(count)
	}
	c.configs = float64(view.Counters.Sent["Config"])
	return c, n.Settle(r, 0)
}
