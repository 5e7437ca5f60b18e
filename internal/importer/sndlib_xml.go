package importer

import "strings"

func isSNDlibXML(doc *document) bool {
	return doc.syntax == xmlSyntax && doc.root.is("network") && doc.root.child("networkStructure") != nil
}

func readSNDlibXML(doc *document, d *draft) error {
	structure := doc.root.child("networkStructure")
	d.drawn = strings.EqualFold(structure.child("nodes").get("coordinatesType"), "pixel")
	for n := range structure.child("nodes").all("node") {
		place := n.child("coordinates")
		if err := d.addNode(n.at, n.get("id"), "", place.child("x"), place.child("y")); err != nil {
			return err
		}
	}
	for l := range structure.child("links").all("link") {
		if err := d.addEdge(&d.edges, l.at, l.get("source"), l.get("target"), nil); err != nil {
			return err
		}
	}
	for e := range doc.root.child("demands").all("demand") {
		if err := d.addEdge(&d.demands, e.at, e.get("source"), e.get("target"), e.child("demandValue")); err != nil {
			return err
		}
	}
	return nil
}
