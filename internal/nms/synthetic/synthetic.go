// Package synthetic stands in for the nodes of a large network, so that the NMS
// and its page can be measured alone. Each reports fixed links and LSPs over the
// real change feed, and signals nothing.
package synthetic

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"sync"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/changes"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// Network is nodes on loopback.
type Network struct {
	// Nodes is for the NMS's configuration.
	Nodes []config.NMSNode

	mu      sync.Mutex
	nodes   []*node
	servers []*http.Server
}

type node struct {
	changes.State
	feed changes.Feed
}

const firstRouter gmpls.RouterID = 10<<24 + 1

// Start serves a mesh of rows and columns with some links left out, and LSPs of up to six links.
func Start(rows, columns, lsps int) (*Network, error) {
	n, random, grid := &Network{}, rand.New(rand.NewPCG(1, 1)), gmpls.CentredGrid(0, 96)
	for i := range rows * columns {
		status := nodeapi.Status{Name: fmt.Sprint("N", i+1), RouterID: firstRouter + gmpls.RouterID(i), Grid: grid, Synchronised: true}
		n.nodes = append(n.nodes, &node{State: changes.State{Status: status}})
		if i%columns > 0 {
			join(n.nodes[i-1], n.nodes[i], grid)
		}
		if i >= columns && (i%columns == 0 || random.IntN(4) > 0) {
			join(n.nodes[i-columns], n.nodes[i], grid)
		}
	}
	for made, tries := 0, 0; made < lsps; tries++ {
		if tries > 100*lsps {
			return nil, fmt.Errorf("%d nodes have no room for %d LSPs", len(n.nodes), lsps)
		}
		if n.walk(fmt.Sprint("lsp-", made+1), grid, random) {
			made++
		}
	}
	for _, node := range n.nodes {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			n.Close()
			return nil, err
		}
		s := jsonhttp.NewServer(node.feed.Handler(func(context.Context) (changes.State, error) {
			n.mu.Lock()
			defer n.mu.Unlock()
			return node.State, nil
		}))
		go func() { _ = s.Serve(l) }() // until Close
		n.servers, n.Nodes = append(n.servers, s), append(n.Nodes, config.NMSNode{Address: l.Addr().String()})
	}
	return n, nil
}

func join(a, b *node, grid gmpls.Grid) {
	next := func(n *node) gmpls.LinkID {
		return gmpls.LinkID{Router: n.Status.RouterID, Interface: gmpls.InterfaceID(len(n.Links) + 1)}
	}
	near, far := next(a), next(b)
	for _, n := range []*node{a, b} {
		n.Links = append(n.Links, nodeapi.Link{Local: near, Remote: far, State: nodeapi.LinkUp, Metric: 80, Free: grid.All(), Ports: []nodeapi.LinkPort{{Port: near.Interface}}})
		near, far = far, near
	}
}

// walk adds an LSP on a random route, if that has a channel free.
func (n *Network) walk(name string, grid gmpls.Grid, random *rand.Rand) bool {
	passed, free := []*node{n.nodes[random.IntN(len(n.nodes))]}, grid.All()
	var ends []*nodeapi.Link
	for range 2 + random.IntN(5) {
		at := passed[len(passed)-1]
		near := &at.Links[random.IntN(len(at.Links))]
		if to := n.nodes[near.Remote.Router-firstRouter]; !slices.Contains(passed, to) {
			passed, ends, free = append(passed, to), append(ends, near, &to.Links[near.Remote.Interface-1]), free.Intersect(near.Free)
		}
	}
	channel, ok := free.Lowest()
	if !ok {
		return false
	}
	head, tail := passed[0], passed[len(passed)-1].Status.RouterID
	l := nodeapi.LSP{Name: name, Role: nodeapi.Head, State: nodeapi.Up, Head: head.Status.RouterID, Tail: tail, Request: &nodeapi.Request{Name: name, To: tail}}
	for i, end := range ends {
		if end.Free = end.Free.Without(channel); i%2 == 0 {
			l.Route = append(l.Route, nodeapi.Hop{Link: end.Local, Channel: channel})
		}
	}
	l.Legs = []nodeapi.Leg{{Role: nodeapi.Working, State: nodeapi.Up, InUse: true, Route: l.Route}}
	head.Heads = append(head.Heads, l)
	return true
}

// SetLink changes the state of a node's first link.
func (n *Network) SetLink(node int, state nodeapi.LinkState) {
	n.mu.Lock()
	defer n.mu.Unlock()
	at := n.nodes[node]
	at.Links = slices.Clone(at.Links)
	at.Links[0].State = state
	at.feed.Changed()
}

// Close stops the nodes.
func (n *Network) Close() {
	for _, s := range n.servers {
		_ = s.Close()
	}
}
