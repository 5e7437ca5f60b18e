package node

import (
	"errors"
	"net/netip"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/ospfte"
)

// Who computed a route.
const (
	byPCE     = "pce"
	byHeadEnd = "head-end"
)

type pceSession struct {
	address string
	up      bool
	last    QueryID
	asking  map[QueryID]*call
	finder  route.Finder
}

func (n *Node) usePCE(address string) {
	if n.cfg.Routing != config.HeadEndRouting && address != n.pce.address {
		n.pce.address, n.pce.up, n.out.PCE = address, false, address
	}
}

// discoverPCE takes a PCE that announces itself (RFC 5088), unless the node has
// been given one, or has a session with another.
func (n *Node) discoverPCE(event ospfte.Event) {
	if e, ok := event.(ospfte.NodeUpdated); ok && e.Node.PCE.IsValid() && n.cfg.PCE == "" && !n.pce.up {
		n.usePCE(netip.AddrPortFrom(e.Node.PCE, config.PCEPPort).String())
	}
}

// SetPCEUp says whether there is a session with the PCE. Without one, the node
// computes on its own TED.
func (n *Node) SetPCEUp(up bool) { n.pce.up = up }

func (n *Node) question(c *call) route.Request {
	q := c.Request.Question(n.cfg.RouterID, n.grid)
	q.Forbidden = q.Forbidden.Union(c.refused)
	return q
}

// compute gets a route for a call, and goes on to signal it.
func (n *Node) compute(now time.Time, c *call) {
	c.phase, c.asked = computing, now
	if !n.pce.up {
		n.computeHere(now, c)
		return
	}
	if n.pce.asking == nil {
		n.pce.asking = map[QueryID]*call{}
	}
	n.pce.last++
	n.pce.asking[n.pce.last] = c
	n.out.Queries = append(n.out.Queries, Query{ID: n.pce.last, Name: c.Request.Name, Request: n.question(c)})
}

func (n *Node) computeHere(now time.Time, c *call) {
	q := n.question(c)
	q.Method, q.MinOSNR = q.Method.Or(n.cfg.RWA.Method), n.cfg.RWA.MinOSNR
	path, err := n.pce.finder.Find(n.ospf.TED.Snapshot(), q)
	n.routed(now, c, byHeadEnd, path.Route, err)
}

// Computed takes the PCE's answer to a Query: a route, a route.Blocked, or any
// other error if there was no answer.
func (n *Node) Computed(now time.Time, id QueryID, found gmpls.Route, err error) {
	c := n.pce.asking[id]
	if delete(n.pce.asking, id); c == nil || c.phase != computing {
		return
	}
	if err == nil || errors.Is(err, route.NoRoute) || errors.Is(err, route.NoChannel) {
		n.routed(now, c, byPCE, found, err)
		return
	}
	n.notef(routing.Trouble, "pcep", "LSP %q is routed on this node's own TED, since the PCE gave no route: %v", c.Request.Name, err)
	n.computeHere(now, c)
}
