package node

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/rsvpte"
)

// After a restart, a cross-connect that the device has is kept until an LSP
// claims it or needs one of its ends. Failing that, it goes once its links have
// been up for claimTime, which gives the neighbours time to signal again, or
// recoveryTime after the start.
const (
	claimTime    = 5 * time.Second
	recoveryTime = 60 * time.Second
)

// device is what the node knows of its data plane.
type device struct {
	feeds     map[gmpls.End]gmpls.End // output → input, as asked for
	dark      map[gmpls.End]bool
	unclaimed map[gmpls.CrossConnect]bool
	started   time.Time
	sweepAt   time.Time
}

func (d *device) start(now time.Time, found []gmpls.CrossConnect) {
	*d = device{feeds: map[gmpls.End]gmpls.End{}, dark: map[gmpls.End]bool{}, unclaimed: map[gmpls.CrossConnect]bool{}, started: now}
	for _, x := range found {
		d.feeds[x.Out], d.unclaimed[x] = x.In, true
	}
	d.sweepBy(now.Add(recoveryTime))
}

func (d *device) sweepBy(at time.Time) {
	if len(d.unclaimed) > 0 {
		d.sweepAt = timer.Earliest(d.sweepAt, at)
	}
}

func (d *device) sortedUnclaimed() []gmpls.CrossConnect {
	return slices.SortedFunc(maps.Keys(d.unclaimed), gmpls.CrossConnect.Compare)
}

// SetLight takes the device's report of loss or return of light.
func (n *Node) SetLight(now time.Time, l dataplane.Light) {
	if _, line := n.fibres[l.End.Port]; !line {
		return
	}
	if n.device.dark[l.End] = true; l.Lit {
		delete(n.device.dark, l.End)
	}
	if l.End.Whole() {
		n.lmp.SetLight(now, l.End.Port, l.Lit)
	} else if c, ok := n.grid.ChannelAt(l.End.Slot.Centre); ok {
		n.lmp.SetChannelLight(now, l.End.Port, c, l.Lit)
	}
}

func (n *Node) feedDark(port gmpls.InterfaceID, c gmpls.Channel) bool {
	in, fed := n.device.feeds[gmpls.End{Port: port, Slot: n.grid.Slot(c)}]
	return !fed || n.device.dark[in] || n.device.dark[gmpls.End{Port: in.Port}]
}

// Operated takes the result of an Operation.
func (n *Node) Operated(now time.Time, id rsvpte.OperationID, err error) {
	if err != nil {
		n.notef(routing.Trouble, "device", "%v", err)
	}
	if id != sweepOperation {
		n.rsvp.Done(now, id, err)
	}
}

// sweepOperation is the id of what the node asks of the device by itself.
const sweepOperation = ^rsvpte.OperationID(0)

func (n *Node) operate(now time.Time, op rsvpte.Operation) {
	work := Operation{ID: op.ID, Disconnect: op.CrossConnects}
	if op.Action == rsvpte.Connect {
		work.Connect, work.Disconnect = op.CrossConnects, n.claim(now, op.CrossConnects)
	}
	n.issue(now, work)
}

func (n *Node) issue(now time.Time, work Operation) {
	for _, x := range work.Disconnect {
		if n.device.feeds[x.Out] == x.In {
			delete(n.device.feeds, x.Out)
		}
		n.setAllocated(now, x)
	}
	for _, x := range work.Connect {
		n.device.feeds[x.Out] = x.In
		n.setAllocated(now, x)
	}
	n.out.Operations = append(n.out.Operations, work)
}

// setAllocated tells LMP whether a cross-connect's ports still carry anything.
func (n *Node) setAllocated(now time.Time, x gmpls.CrossConnect) {
	for _, port := range [...]gmpls.InterfaceID{x.In.Port, x.Out.Port} {
		if _, line := n.fibres[port]; !line {
			continue
		}
		used := n.device.feeds[x.Out] == x.In
		for c := range n.ledger.Booked(port, rsvpte.Both).All() {
			// The ledger holds a channel until its cross-connects are confirmed gone.
			if centre := n.grid.Slot(c).Centre; centre != x.In.Slot.Centre && centre != x.Out.Slot.Centre {
				used = true
				break
			}
		}
		n.lmp.SetAllocated(now, port, used)
	}
}

// claim returns the unclaimed cross-connects that are in the way of new ones,
// and would otherwise carry their light to the wrong place.
func (n *Node) claim(now time.Time, wanted []gmpls.CrossConnect) (inTheWay []gmpls.CrossConnect) {
	if len(n.device.unclaimed) == 0 {
		return nil
	}
	for _, x := range wanted {
		n.forget(now, x)
	}
	for _, old := range n.device.sortedUnclaimed() {
		if slices.ContainsFunc(wanted, func(x gmpls.CrossConnect) bool { return x.In == old.In || x.Out == old.Out }) {
			inTheWay = append(inTheWay, old)
			n.forget(now, old)
		}
	}
	return inTheWay
}

func (n *Node) forget(now time.Time, x gmpls.CrossConnect) {
	delete(n.device.unclaimed, x)
	if f, line := n.fibres[x.Out.Port]; line {
		n.advertiseLink(now, n.links[f.Link()])
	}
}

func (n *Node) sweep(now time.Time) {
	if n.device.sweepAt.IsZero() || now.Before(n.device.sweepAt) {
		return
	}
	n.device.sweepAt = time.Time{}
	for _, x := range n.device.sortedUnclaimed() {
		if due := n.abandonedAt(x); now.Before(due) {
			n.device.sweepBy(due)
			continue
		}
		n.notef(routing.News, "device", "no LSP has claimed the cross-connect from %s, so it is removed", x)
		n.forget(now, x)
		n.issue(now, Operation{ID: sweepOperation, Disconnect: []gmpls.CrossConnect{x}})
	}
}

func (n *Node) abandonedAt(x gmpls.CrossConnect) time.Time {
	due, latest := n.device.started, n.device.started.Add(recoveryTime)
	for _, port := range [...]gmpls.InterfaceID{x.In.Port, x.Out.Port} {
		f, line := n.fibres[port]
		if !line {
			continue
		}
		l := n.links[f.Link()]
		if l.state != nodeapi.LinkUp {
			return latest
		}
		if at := l.upSince.Add(claimTime); at.After(due) {
			due = at
		}
	}
	return timer.Earliest(due, latest)
}

// freeOn returns the channels on which a new LSP can leave by a port.
func (n *Node) freeOn(p nodeapi.LinkPort) gmpls.ChannelSet {
	free := n.grid.All().Minus(p.Unavailable).Minus(n.ledger.Booked(p.Port, rsvpte.Outgoing))
	for x := range n.device.unclaimed {
		if c, ok := n.grid.ChannelAt(x.Out.Slot.Centre); ok && x.Out.Port == p.Port {
			free = free.Without(c)
		}
	}
	return free
}

// Apply does the operation on a device, and stops at the first error.
func (op Operation) Apply(ctx context.Context, device dataplane.Switch) error {
	for _, x := range op.Disconnect {
		if err := device.Disconnect(ctx, x); err != nil {
			return err
		}
	}
	for _, x := range op.Connect {
		if err := device.Connect(ctx, x); err != nil {
			return err
		}
	}
	return nil
}
