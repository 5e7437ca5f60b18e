package network

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lightloom/lightloom/internal/audit"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// settleTime is how long an audit looks again before it believes a difference:
// teardown and flooding go on after the command that caused them has returned.
const settleTime = time.Second

// Audit compares the LSPs, the TEDs and the devices.
func (n *Network) Audit(ctx context.Context) api.Audit {
	start := time.Now()
	for pause := 5 * time.Millisecond; ; pause *= 2 {
		// A large network can take all the time over one look, and still gets a second.
		left := settleTime - time.Since(start)
		result := n.auditOnce(ctx)
		if result.OK || left <= 0 || !wait(ctx, min(pause, settleTime-time.Since(start))) {
			return result
		}
	}
}

func (n *Network) auditOnce(ctx context.Context) api.Audit {
	nodes, pces, unread := n.gather(ctx, status|lsps|links|crossConnects|ted)
	result := api.Audit{Nodes: len(nodes), TEDs: len(nodes) + len(pces), Differences: append(unread, audit.Check(nodes, pces...)...)}
	for _, node := range nodes {
		result.CrossConnects += len(node.CrossConnects)
		for _, l := range node.LSPs {
			if l.Role == nodeapi.Head {
				result.LSPs++
			}
		}
	}
	result.OK = len(result.Differences) == 0
	return result
}

// gather returns what could be read, and a difference for each daemon that could not.
func (n *Network) gather(ctx context.Context, want parts) (nodes []audit.Node, pces []*nodeapi.TED, unread []audit.Difference) {
	unread = []audit.Difference{}
	failed := func(name string, err error) {
		unread = append(unread, audit.Difference{Kind: audit.Unreadable, Node: name, Detail: "cannot be read: " + err.Error()})
	}
	for _, r := range n.survey(ctx, want) {
		if r.err != nil {
			failed(r.name, r.err)
		} else {
			nodes = append(nodes, r.Node)
		}
	}
	for _, d := range append(slices.Clip(n.domains), n.domain(0)) {
		if d.pceAPI == nil || want&ted == 0 {
			continue
		}
		if read, err := wholeTED(ctx, d.pceAPI); err != nil {
			failed(strings.TrimSuffix("pce-"+d.Name, "-"), err)
		} else {
			pces = append(pces, read)
		}
	}
	return nodes, pces, unread
}

// Ready says whether the network has converged. It is polled while the nodes
// are at their busiest, so their TEDs are read only once all else is in order.
func (n *Network) Ready(ctx context.Context) api.Readiness {
	waiting := unsettled(n.survey(ctx, status|links))
	if len(waiting) == 0 {
		nodes, pces, unread := n.gather(ctx, links|ted)
		for _, d := range append(unread, audit.Topology(nodes, pces...)...) {
			waiting = append(waiting, d.String())
		}
		if slices.ContainsFunc(pces, func(t *nodeapi.TED) bool { return len(t.Links) == 0 }) && slices.ContainsFunc(nodes, func(n audit.Node) bool { return len(n.TED.Links) > 0 }) {
			waiting = append(waiting, "pce: its TED has no link")
		}
	}
	return api.Readiness{Ready: len(waiting) == 0, Waiting: waiting}
}

func unsettled(reports []report) []string {
	waiting := []string{}
	for _, r := range reports {
		switch {
		case r.err != nil:
			waiting = append(waiting, r.name+": "+r.err.Error())
		case !r.Status.Synchronised:
			waiting = append(waiting, r.name+": OSPF is not synchronised")
		case len(r.Links) > 0 && !slices.ContainsFunc(r.Links, func(l nodeapi.Link) bool { return l.Remote.Router != 0 }):
			// Before any link is up, empty TEDs would agree with that.
			waiting = append(waiting, r.name+": LMP has not found the far end of any fibre")
		}
	}
	for _, e := range pair(reports) {
		if e.far != nil && e.State == nodeapi.LinkUp && e.far.State != nodeapi.LinkUp {
			waiting = append(waiting, fmt.Sprintf("%s: link %d is up here, and %s at %s", e.node.name, e.Local.Interface, e.far.State, e.far.node.name))
		}
	}
	return waiting
}
