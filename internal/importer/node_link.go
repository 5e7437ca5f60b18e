package importer

import (
	"slices"
	"strconv"
)

func isNodeLink(doc *document) bool {
	nodes := doc.root.child("nodes")
	return doc.syntax == jsonSyntax && nodes != nil && nodes.list
}

// readNodeLink reads what NetworkX's node_link_data writes.
func readNodeLink(doc *document, d *draft) error {
	d.listing = listingOf(doc.root)
	nodes := slices.Collect(doc.root.child("nodes").items())
	links := slices.Collect(doc.root.child("links", "edges").items())
	// D3, and NetworkX before version 2, name a link's ends by their places in the list.
	ids := map[string]bool{}
	for _, n := range nodes {
		ids[idOf(n.child("id", "name", "label"))] = true
	}
	isPlace := func(end *element) bool {
		i, err := strconv.Atoi(idOf(end))
		return err == nil && i >= 0 && i < len(nodes) && !ids[idOf(end)]
	}
	if len(links) > 0 && !slices.ContainsFunc(links, func(l *element) bool { return !isPlace(l.child("source")) || !isPlace(l.child("target")) }) {
		for i, n := range nodes {
			n.add("name", idOf(n.child("id")), n.at)
			n.children = slices.Insert(n.children, 0, &element{name: "id", text: strconv.Itoa(i)})
		}
	}
	return d.addGraph(slices.Values(nodes), slices.Values(links))
}
