package network

import (
	"cmp"
	"context"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// Nodes asks all nodes how they are.
func (n *Network) Nodes(ctx context.Context) []api.Node {
	nodes := []api.Node{}
	for _, r := range n.survey(ctx, status) {
		nodes = append(nodes, r.node())
	}
	return nodes
}

// CachedNodes returns the nodes as they were last seen, and asks none.
func (n *Network) CachedNodes() []api.Node {
	<-n.filled
	n.mu.Lock()
	defer n.mu.Unlock()
	nodes := []api.Node{}
	for _, m := range n.members {
		nodes = append(nodes, m.lastKnown(m.lost, status).node())
	}
	return nodes
}

func (r report) node() api.Node {
	s := r.Status
	node := api.Node{
		Name: r.name, RouterID: s.RouterID, Address: r.member.Address, State: api.NodeUp, Driver: s.Driver, Grid: s.Grid,
		AddDrop: s.AddDrop, Regenerators: s.Regenerators, Hosts: append([]nodeapi.Client{}, s.Clients...), TEDNodes: s.TEDNodes, TEDLinks: s.TEDLinks,
		Synchronised: s.Synchronised, PCEUp: s.PCEUp, Lat: r.member.Lat, Lon: r.member.Lon,
	}
	if r.err != nil {
		node.State, node.Reason, node.Synchronised, node.PCEUp = api.NodeUnreachable, r.err.Error(), false, false
	}
	return node
}

// Neighbours lists what LMP and OSPF have found, at each node that answers.
func (n *Network) Neighbours(ctx context.Context) []api.Neighbour {
	reports := n.survey(ctx, neighbours)
	d, all := n.directory(), []api.Neighbour{}
	for _, r := range reports {
		for _, found := range r.neighbours {
			shown := api.Neighbour{
				Node: r.name, Neighbour: cmp.Or(found.Name, d.name(found.RouterID)), RouterID: found.RouterID,
				LMP: found.LMP, OSPF: found.OSPF, Fibres: []api.Fibre{},
			}
			for _, p := range found.Ports {
				shown.Fibres = append(shown.Fibres, api.Fibre{Port: p.Port, RemotePort: p.RemotePort, Usable: p.Usable})
			}
			all = append(all, shown)
		}
	}
	return all
}

// CrossConnects lists what the device has, at each node that answers.
func (n *Network) CrossConnects(ctx context.Context) []api.CrossConnect {
	reports := n.survey(ctx, lsps|links|crossConnects)
	d, all := n.directory(), []api.CrossConnect{}
	for _, r := range reports {
		owners, faces := map[gmpls.CrossConnect]string{}, map[gmpls.InterfaceID]string{}
		for _, l := range r.LSPs {
			for _, x := range l.CrossConnects {
				owners[x] = l.Name
			}
		}
		for _, c := range r.Status.Clients {
			faces[c.Port] = c.Name
		}
		for _, l := range r.Links {
			for _, p := range l.Ports {
				faces[p.Port] = d.name(l.Remote.Router)
			}
		}
		end := func(e gmpls.End) api.End {
			shown := api.End{Port: e.Port, Faces: faces[e.Port], FrequencyTHz: e.Slot.Centre.THz()}
			if channel, ok := r.Status.Grid.ChannelAt(e.Slot.Centre); ok {
				shown.Channel = &channel
			}
			return shown
		}
		for _, x := range r.CrossConnects {
			all = append(all, api.CrossConnect{Node: r.name, In: end(x.In), Out: end(x.Out), LSP: owners[x]})
		}
	}
	return all
}
