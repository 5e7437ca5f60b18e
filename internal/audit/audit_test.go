package audit_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/audit"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

var grid = gmpls.CentredGrid(0, 4)

const a, b, c = 0, 1, 2

func end(router gmpls.RouterID, port gmpls.InterfaceID) gmpls.LinkID {
	return gmpls.LinkID{Router: router, Interface: port}
}

func on(port gmpls.InterfaceID, channel gmpls.Channel) gmpls.End {
	return gmpls.End{Port: port, Slot: grid.Slot(channel)}
}

func both(x, y gmpls.End) []gmpls.CrossConnect {
	return []gmpls.CrossConnect{{In: x, Out: y}, {In: y, Out: x}}
}

// chain is A:1 - B:1, B:2 - C:1, with an LSP from A to C on channel 1.
type chain struct {
	nodes []audit.Node
	pce   nodeapi.TED
}

func newChain() *chain {
	n := &chain{}
	wires := [][]gmpls.LinkID{{end(2, 1)}, {end(1, 1), end(3, 1)}, {end(2, 2)}}
	for i, role := range []nodeapi.Role{nodeapi.Head, nodeapi.Transit, nodeapi.Tail} {
		id := gmpls.RouterID(i + 1)
		node := audit.Node{
			Status: nodeapi.Status{Name: "ABC"[i : i+1], RouterID: id, Grid: grid},
			LSPs:   []nodeapi.LSP{{Name: "x", Role: role, State: nodeapi.Up, Head: 1, Tail: 3, Tunnel: 7}},
		}
		for j, far := range wires[i] {
			port := gmpls.InterfaceID(j + 1)
			node.Links = append(node.Links, nodeapi.Link{
				Local: end(id, port), Remote: far, State: nodeapi.LinkUp, Free: grid.All().Without(1),
				Ports: []nodeapi.LinkPort{{Port: port, RemotePort: far.Interface, Usable: true}},
			})
		}
		n.nodes = append(n.nodes, node)
	}
	n.head().Route = []nodeapi.Hop{{Link: end(1, 1), Channel: 1}, {Link: end(2, 2), Channel: 1}}
	n.head().Request = &nodeapi.Request{FromPort: 9, ToPort: 9}
	n.connect(a, both(gmpls.End{Port: 9}, on(1, 1)))
	n.connect(b, both(on(1, 1), on(2, 1)))
	n.connect(c, both(on(1, 1), gmpls.End{Port: 9}))
	n.flood()
	return n
}

func (n *chain) head() *nodeapi.LSP { return &n.nodes[a].LSPs[0] }

func (n *chain) connect(at int, xs []gmpls.CrossConnect) {
	n.nodes[at].LSPs[0].CrossConnects, n.nodes[at].CrossConnects = xs, slices.Clone(xs)
}

func tedOf(nodes []audit.Node) (ted nodeapi.TED) {
	for _, node := range nodes {
		ted.Nodes = append(ted.Nodes, gmpls.TENode{Router: node.Status.RouterID})
		for _, l := range node.Links {
			if l.State != nodeapi.LinkDown {
				ted.Links = append(ted.Links, &gmpls.TELink{Local: l.Local, Remote: l.Remote, Free: l.Free})
			}
		}
	}
	return ted
}

func (n *chain) flood() {
	for i := range n.nodes {
		n.nodes[i].TED = tedOf(n.nodes)
	}
	n.pce = tedOf(n.nodes)
}

// setBC changes both ends of the link from B to C.
func (n *chain) setBC(state nodeapi.LinkState) {
	for _, l := range []*nodeapi.Link{&n.nodes[b].Links[1], &n.nodes[c].Links[0]} {
		l.State, l.Free = state, gmpls.ChannelSet{}
	}
}

func TestCheck(t *testing.T) {
	for name, test := range map[string]struct {
		change func(*chain)
		want   []string
	}{
		"all agree":           {func(*chain) {}, nil},
		"a node is not given": {func(n *chain) { n.nodes = slices.Delete(n.nodes, b, c) }, nil},
		"the device lost one": {func(n *chain) { n.nodes[a].CrossConnects = n.nodes[a].CrossConnects[:1] }, []string{"A missing-cross-connect"}},
		"the device has more": {func(n *chain) {
			n.nodes[b].CrossConnects = append(n.nodes[b].CrossConnects, gmpls.CrossConnect{In: on(1, 3), Out: on(2, 3)})
		}, []string{"B stray-cross-connect", "B wrong-channels"}},
		"the transit forgot": {func(n *chain) { n.nodes[b].LSPs = nil }, []string{"B missing-lsp", "B stray-cross-connect", "B stray-cross-connect"}},
		"the head forgot":    {func(n *chain) { n.head().Tunnel, n.head().State = 8, nodeapi.Down }, []string{"B stray-lsp", "C stray-lsp"}},
		"off the route": {func(n *chain) { n.head().Route, n.head().State = n.head().Route[:1], nodeapi.Down },
			[]string{"B stray-lsp"}},
		"another channel in the route": {func(n *chain) { n.head().Route[1].Channel = 2 }, []string{"B broken-route", "B broken-route"}},
		"the fibre leads to another port": {func(n *chain) { n.nodes[a].Links[0].Ports[0].RemotePort = 5 },
			[]string{"B broken-route"}},
		"dropped at another host": {func(n *chain) { n.connect(c, both(on(1, 1), gmpls.End{Port: 8})) }, []string{"C broken-route"}},
		"no way back":             {func(n *chain) { n.connect(a, n.nodes[a].CrossConnects[:1]) }, []string{"A broken-route"}},
		"unidirectional": {func(n *chain) {
			for i := range n.nodes {
				n.connect(i, n.nodes[i].CrossConnects[:1])
			}
			n.head().Request.Unidirectional, n.nodes[b].Links[0].Free, n.nodes[c].Links[0].Free = true, grid.All(), grid.All()
			n.flood()
		}, nil},
		"the PCE is behind":      {func(n *chain) { n.pce.Links[0].Free = grid.All() }, []string{"A wrong-channels"}},
		"an unavailable channel": {func(n *chain) { n.nodes[c].Links[0].Ports[0].Unavailable = gmpls.Channels(0) }, []string{"C wrong-channels"}},
		"down but advertised":    {func(n *chain) { n.setBC(nodeapi.LinkDown) }, []string{"B stray-link", "C stray-link"}},
		"degraded but offered":   {func(n *chain) { n.setBC(nodeapi.LinkDegraded) }, []string{"B wrong-channels", "C wrong-channels"}},
		"a TED lacks a node":     {func(n *chain) { n.nodes[a].TED = tedOf(n.nodes[:c]) }, []string{"C missing-link"}},
		"control is partitioned": {func(n *chain) {
			n.setBC(nodeapi.LinkDegraded)
			n.nodes[a].TED, n.nodes[b].TED, n.pce, n.nodes[c].TED = tedOf(n.nodes[:c]), tedOf(n.nodes[:c]), tedOf(n.nodes[:c]), tedOf(n.nodes[c:])
		}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			n := newChain()
			test.change(n)
			found := audit.Check(n.nodes, &n.pce)
			var got []string
			for _, d := range found {
				got = append(got, fmt.Sprint(d.Node, " ", d.Kind))
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Errorf("%s\n%v", diff, found)
			}
		})
	}
}

func TestSharedFaultNamesItsTEDs(t *testing.T) {
	n := newChain()
	n.nodes[a].Links[0].Free = grid.All()
	n.flood()
	const want = "[A: link 1 to B is advertised with free channels 0-3, and should have 0,2-3 (in the TED of A, B, C, the PCE)]"
	if got := fmt.Sprint(audit.Check(n.nodes, &n.pce)); got != want {
		t.Errorf("got %s", got)
	}
	if got := audit.Topology(n.nodes, &n.pce); len(got) > 0 {
		t.Errorf("Topology minds channels: %v", got)
	}
}
