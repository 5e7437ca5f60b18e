package command

import (
	"strings"
	"testing"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/route"
)

func TestAServiceReachesTheHeadEndEitherWay(t *testing.T) {
	r := newRing(t)
	const create = "lsp create x --from A --to C --protect 1+1 --revert --wait-to-restore 2s --hold-off 50ms --priority 3,1 --switching fibre"
	want := nodeapi.Service{Protect: nodeapi.OnePlusOne, Revert: true, WaitToRestoreMs: 2000, HoldOffMs: 50, SetupPriority: new(uint8(3)), HoldingPriority: new(uint8(1)), Fibre: true}
	r.expect(1, create+" --over pcep", "takes no orders")
	r.expect(0, create, "working: A > C", "protecting: A > B > C on whole fibres")
	r.with(func() {
		equal(t, want, r.ordered.Service)
		equal(t, want, r.nodes[a].LSPs[0].Request.Service)
	})
	r.expect(0, "lsp show x", "1+1, reverts after 2s, holds off for 50ms", "set-up 3, holding 1", "fibre")
	for flags, says := range map[string]string{
		"--revert": "need protection", "--protect restore --wait-to-restore 1s": "needs reversion", "--priority 8": "from 0 to 7", "--priority 1,2,3": "one or two",
		"--priority 1,3": "pre-empt each other", "--protect 1+1 --hold-off 1us": "whole number", "--protect 1+1 --hold-off 2000h": "at most 10s", "--switching packet": "lambda, fibre",
	} {
		r.expect(2, "lsp create y --from A --to C "+flags, says)
	}
	_, err := api.NewClient(r.url, token).Create(t.Context(), api.LSPRequest{Name: "y", PathRequest: api.PathRequest{From: "A", To: "C"}, Service: api.Service{Revert: true}})
	if err == nil || !strings.Contains(err.Error(), "need protection") {
		t.Errorf("the API says %v", err)
	}
}

func TestLegsAreShownAndSwitched(t *testing.T) {
	r := newRing(t)
	r.expect(0, "lsp create x --from A --to C --protect shared", "reserved, up")
	r.expect(2, "lsp switch x over", "one of protecting, working, lockout, clear")
	r.expect(2, "lsp switch y clear", `no LSP called "y"`)
	r.expect(0, "lsp switch x protecting", `LSP "x" is up, switched to protecting: A > B > C`)
	r.with(func() {
		r.nodes[a].LSPs[0].Legs[0].State, r.nodes[a].LSPs[0].Legs[0].Reason = nodeapi.Down, "no light at C"
	})
	r.expect(0, "lsp list", "shared, switched to protecting", "no light at C", "in use, up")
	l := result[api.LSP](r, "lsp show x")
	equal(t, []string{"A", "B", "C"}, l.Route)
	equal(t, nodeapi.DefaultWaitToRestore, l.WaitToRestoreMs)
	equal(t, api.Leg{Role: nodeapi.Working, State: nodeapi.Down, Reason: "no light at C", Lightpath: api.Lightpath{
		Route: []string{"A", "C"}, Channels: []gmpls.Channel{1}, Interfaces: []gmpls.InterfaceID{1}, Widths: []int{1}, FrequenciesTHz: []float64{193.4}, Regenerators: []string{},
	}}, l.Legs[0])
}

func TestARerouteKeepsTheLSPsOwnConstraints(t *testing.T) {
	r, viaB := newRing(t), []gmpls.RouterID{end(b, 0).Router}
	r.expect(0, "lsp create x --from A --to C --through B --channel 1 --assign random")
	r.expect(2, "lsp reroute x --avoid B", "cannot both pass and avoid B")
	r.expect(2, "lsp reroute x --channel 2", "for channel 1 only")
	r.expect(0, "lsp reroute x --through B --routing ksp")
	r.expect(1, "lsp reroute x --routing ksp --over pcep", "takes no orders")
	r.with(func() {
		equal(t, nodeapi.Reroute{Name: "x", Through: viaB, Method: route.Method{Routing: "ksp"}}, r.nodes[a].moved)
		equal(t, viaB, r.ordered.Request.Through)
		equal(t, grid.All().Without(1), r.ordered.Request.Forbidden)
		equal(t, route.Method{Routing: "ksp", Assignment: "random"}, r.ordered.Request.Method)
	})
}

func TestAPair(t *testing.T) {
	r := newRing(t)
	r.expect(0, "path --from A --to C --protect 1+1", "working: A > C on channel 0 (193.3 THz), metric 35", "protecting: A > B > C", "no link, SRLG or transit node")
	r.with(func() { r.cutNode = true })
	equal(t, api.LinkDiverse, result[api.Path](r, "path --from A --to C --protect shared").Diversity)
	equal(t, nil, result[api.Path](r, "path --from A --to C --protect restore").Protecting)
}
