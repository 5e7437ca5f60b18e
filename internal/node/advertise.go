package node

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// gatherTime is how long a change of bookings waits before it is advertised.
// The set-up that caused it is then not slowed by the flooding, and a burst of
// set-ups shares one LSA.
const gatherTime = 4 * time.Millisecond

// news is what has changed in the ledger and is yet to be advertised.
type news struct {
	links []gmpls.InterfaceID
	due   time.Time
}

func (n *Node) advertise(now time.Time) {
	changes := n.ledger.Changes()
	for _, id := range changes.Links {
		if !slices.Contains(n.news.links, id) {
			n.news.links = append(n.news.links, id)
		}
	}
	if n.news.due.IsZero() && (changes.AddDrop || changes.Regenerators || len(changes.Links) > 0) {
		n.news.due = now.Add(gatherTime)
	}
	if n.news.due.IsZero() || now.Before(n.news.due) {
		return
	}
	for _, id := range n.news.links {
		n.advertiseLink(now, n.links[id])
	}
	if err := n.advertiseNode(now); err != nil {
		n.notef(routing.Trouble, "ospf", "cannot advertise the node: %v", err)
	}
	n.news = news{links: n.news.links[:0]}
}

func (n *Node) advertiseNode(now time.Time) error {
	return n.ospf.SetNode(now, gmpls.TENode{Name: n.cfg.Name, AddDrop: n.ledger.AddDrop(), Regenerators: n.ledger.Regenerators()})
}

func (n *Node) advertiseLink(now time.Time, l *link) {
	if l.state == nodeapi.LinkDown {
		n.ospf.Withdraw(now, l.id)
		return
	}
	port := n.fibres[l.ports[0].Port]
	te := port.Advertisement(gmpls.LinkID{Router: n.cfg.RouterID, Interface: l.id}, l.remote)
	te.Fibre, te.OSNR, te.Metric, te.Free = l.fibre, port.OSNROf(l.fibre), n.metric(l), n.free(l)
	var carried gmpls.ChannelSet
	for _, p := range l.ports {
		if !p.Usable {
			continue
		}
		usable := n.grid.All().Minus(p.Unavailable)
		carried = carried.Union(usable)
		te.MaxBandwidth += config.ChannelRate * gmpls.Bandwidth(usable.Len())
		if l.state == nodeapi.LinkUp {
			te.Unreserved[0] += config.ChannelRate * gmpls.Bandwidth(n.freeOn(p).Len())
		}
	}
	if te.MaxReservable = te.MaxBandwidth; carried != n.grid.All() {
		te.Restricted = carried
	}
	for priority := range gmpls.Priorities {
		te.Unreserved[priority], te.MaxLSP[priority] = te.Unreserved[0], min(te.Unreserved[0], config.ChannelRate)
	}
	if err := n.ospf.Advertise(now, te); err != nil {
		n.notef(routing.Trouble, "ospf", "cannot advertise link %d: %v", l.id, err)
	}
}

// metric goes by the length that the neighbour gave, where this node has none.
func (n *Node) metric(l *link) gmpls.Metric {
	span := n.fibres[l.ports[0].Port].Span
	span.Km = min(cmp.Or(span.Km, l.fibre.Km), math.MaxUint32)
	return span.Cost()
}

// free returns the channels that a link offers. One that has lost its control
// channel offers none (RFC 4204, section 3.2.4).
func (n *Node) free(l *link) (free gmpls.ChannelSet) {
	for _, p := range l.ports {
		if p.Usable && l.state == nodeapi.LinkUp {
			free = free.Union(n.freeOn(p))
		}
	}
	return free
}
