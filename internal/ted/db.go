// Package ted is the traffic-engineering database: what is known of the nodes
// and links, and snapshots of that to compute on. Learning it is left to
// OSPF-TE, and finding routes in it to package route.
package ted

import (
	"maps"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
)

// Key names one advertisement of a link.
type Key struct {
	Router   gmpls.RouterID
	Instance uint32
}

// DB is a TED. One goroutine owns it, and may hand its snapshots to any other.
type DB struct {
	grid  gmpls.Grid
	nodes map[gmpls.RouterID]gmpls.TENode
	links map[Key]*gmpls.TELink
	gone  map[gmpls.RouterID]bool

	// The last snapshot, unless the topology has changed since, and the nodes
	// and links whose attributes have.
	graph      *Graph
	staleNodes bool
	staleLinks map[Key]bool
}

// New returns an empty TED whose channels are those of grid.
func New(grid gmpls.Grid) *DB {
	return &DB{
		grid: grid, nodes: map[gmpls.RouterID]gmpls.TENode{}, links: map[Key]*gmpls.TELink{},
		gone: map[gmpls.RouterID]bool{}, staleLinks: map[Key]bool{},
	}
}

// Routers counts the routers that have described themselves.
func (db *DB) Routers() int { return len(db.nodes) }

// SetNode adds or replaces a node.
func (db *DB) SetNode(n gmpls.TENode) {
	if _, known := db.nodes[n.Router]; !known {
		db.graph = nil
	}
	db.nodes[n.Router], db.staleNodes = n, true
}

// RemoveNode forgets what a node said of itself. Its links stay until they
// are removed.
func (db *DB) RemoveNode(id gmpls.RouterID) {
	delete(db.nodes, id)
	db.graph = nil
}

// SetLink adds or replaces one direction of a link.
func (db *DB) SetLink(key Key, l gmpls.TELink) {
	if was := db.links[key]; was == nil || endsOf(was) != endsOf(&l) || was.Metric != l.Metric || was.Switching != l.Switching {
		db.graph = nil
	}
	if db.links[key] = &l; db.graph != nil {
		db.staleLinks[key] = true
	}
}

// RemoveLink removes one direction of a link.
func (db *DB) RemoveLink(key Key) {
	delete(db.links, key)
	db.graph = nil
}

// SetReachable says whether the control network leads to a router. What one
// that cannot be reached has advertised is left out of snapshots, since it can
// neither be signalled to nor withdraw anything.
func (db *DB) SetReachable(id gmpls.RouterID, reachable bool) {
	if db.gone[id] != reachable {
		return
	}
	if db.gone[id] = true; reachable {
		delete(db.gone, id)
	}
	db.graph = nil
}

// Snapshot returns the TED as it is now. It is the same snapshot until
// something changes, and a change of free channels shares all else with the last.
func (db *DB) Snapshot() *Graph {
	switch {
	case db.graph == nil:
		db.graph = db.build()
	case db.staleNodes || len(db.staleLinks) > 0:
		g := *db.graph
		if db.staleNodes {
			g.Nodes = slices.Clone(g.Nodes)
			for i, n := range g.Nodes {
				g.Nodes[i] = db.node(n.Router)
			}
		}
		if len(db.staleLinks) > 0 {
			g.Links = slices.Clone(g.Links)
			for key := range maps.Keys(db.staleLinks) {
				if i, shown := g.byKey[key]; shown {
					g.Links[i] = db.links[key]
				}
			}
		}
		db.graph = &g
	}
	db.staleNodes = false
	clear(db.staleLinks)
	return db.graph
}

func (db *DB) node(id gmpls.RouterID) gmpls.TENode {
	n := db.nodes[id]
	n.Router = id
	return n
}
