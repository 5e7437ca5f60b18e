package importer

import (
	"cmp"
	"slices"
	"strconv"
)

func isNet2Plan(doc *document) bool {
	return doc.syntax == xmlSyntax && doc.root.is("network") && doc.root.child("node", "physicalTopology") != nil
}

// readNet2Plan reads a .n2p file. In the first version nodes have no ids, and
// there are no layers.
func readNet2Plan(doc *document, d *draft) error {
	d.listing = perDirection
	physical := cmp.Or(doc.root.child("physicalTopology"), doc.root)
	for n := range physical.all("node") {
		if err := d.addNode(n.at, cmp.Or(n.get("id"), strconv.Itoa(len(d.nodes))), n.get("name"), n.child("xCoord"), n.child("yCoord")); err != nil {
			return err
		}
	}
	layers := slices.Collect(doc.root.all("layer"))
	// The fibres are in the layer whose links are not carried by another's demands.
	carried := map[string]bool{}
	for coupling := range doc.root.all("layerCouplingDemand") {
		carried[coupling.get("upperLayerLinkId")] = true
	}
	if i := slices.IndexFunc(layers, func(l *element) bool { return l.child("link") != nil && !carried[l.child("link").get("id")] }); i >= 0 {
		if physical = layers[i]; len(layers) > 1 {
			d.notef("read the layer %q, and dropped the other %d", clip(physical.get("name")), len(layers)-1)
		}
	}
	for l := range physical.all("link") {
		if err := d.addEdge(&d.edges, l.at, l.get("originNodeId"), l.get("destinationNodeId"), l.child("lengthInKm", "linkLengthInKm")); err != nil {
			return err
		}
	}
	for e := range cmp.Or(doc.root.child("demandSet"), physical).all("demand", "demandEntry") {
		if err := d.addEdge(&d.demands, e.at, e.get("ingressNodeId"), e.get("egressNodeId"), e.child("offeredTraffic", "offeredTrafficInErlangs")); err != nil {
			return err
		}
	}
	return nil
}
