package importer

import (
	"cmp"
	"slices"
	"strings"
)

func isGraphML(doc *document) bool { return doc.syntax == xmlSyntax && doc.root.is("graphml") }

func readGraphML(doc *document, d *draft) error {
	graph, err := doc.only(doc.root.all("graph"))
	if err != nil {
		return err
	}
	if e := graph.child("hyperedge"); e != nil {
		return doc.errorf(e.at, "a hyperedge cannot be a link, which has two ends")
	}
	if strings.EqualFold(graph.get("edgedefault"), "directed") {
		d.listing = perDirection
	}
	names, usual := map[string]string{}, &element{}
	for key := range doc.root.all("key") {
		name := cmp.Or(key.get("attr.name"), key.get("id"))
		names[key.get("id")] = name
		if v, kind := key.child("default"), cmp.Or(key.get("for"), "all"); v != nil && slices.Contains(lengthKeys, strings.ToLower(name)) && kind != "node" {
			usual.children = append(usual.children, &element{name: name, text: v.text, at: v.at})
		}
	}
	length := usual.child(lengthKeys...)
	for _, kind := range []string{"node", "edge"} {
		for e := range graph.all(kind) {
			if inner := e.child("graph"); inner != nil {
				return doc.errorf(inner.at, "a graph inside a %s cannot be read: ungroup it", kind)
			}
			// Attributes come first, so the id of the XML wins over data of that name.
			for data := range e.all("data") {
				data.name, data.children = cmp.Or(names[data.get("key")], data.get("key")), nil
			}
			if length != nil {
				e.children = append(e.children, length)
			}
		}
	}
	return d.addGraph(graph.all("node"), graph.all("edge"))
}
