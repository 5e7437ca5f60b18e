package importer

import (
	"iter"
	"slices"
	"strings"
)

// lengthKeys are what the graph formats call a length in km, the surest first.
var lengthKeys = []string{"km", "length_km", "distance_km", "length", "distance", "dist", "weight"}

// addGraph reads what GML, GraphML and node-link JSON have in common: nodes and
// edges with attributes of any name.
func (d *draft) addGraph(nodes, edges iter.Seq[*element]) error {
	for n := range nodes {
		x, y := n.child("longitude", "lon", "lng", "long"), n.child("latitude", "lat")
		if pos := n.child("pos"); x == nil && pos != nil && len(pos.children) == 2 {
			x, y = pos.children[0], pos.children[1]
			d.drawn = true // NetworkX's layouts lie between -1 and 1, and would pass for degrees
		}
		if err := d.addNode(n.at, idOf(n.child("id", "name", "label")), n.get("label", "name"), x, y); err != nil {
			return err
		}
	}
	weighted := false
	for e := range edges {
		length := e.child(lengthKeys...)
		weighted = weighted || length.is("weight")
		if err := d.addEdge(&d.edges, e.at, idOf(e.child("source", "src", "from")), idOf(e.child("target", "dst", "to")), length); err != nil {
			return err
		}
	}
	if weighted {
		d.notef("took each link's weight as its length in km")
	}
	return nil
}

// idOf reads an id, which NetworkX lets be a tuple.
func idOf(e *element) string {
	if e == nil {
		return ""
	}
	parts := []string{e.text}
	for item := range e.items() {
		parts = append(parts, idOf(item))
	}
	return strings.Join(slices.DeleteFunc(parts, func(p string) bool { return p == "" }), "-")
}

func listingOf(graph *element) listing {
	switch {
	case graph.flag("directed"):
		return perDirection
	case graph.flag("multigraph"):
		return perLink
	}
	return eitherWay
}

// only returns the one graph of a file.
func (doc *document) only(graphs iter.Seq[*element]) (*element, error) {
	switch all := slices.Collect(graphs); len(all) {
	case 0:
		return nil, doc.errorf(0, "the file has no graph")
	case 1:
		return all[0], nil
	default:
		return nil, doc.errorf(all[1].at, "a second graph starts here, and a file holds one")
	}
}
