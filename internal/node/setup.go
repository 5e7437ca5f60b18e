package node

import (
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/rsvpte"
)

const (
	// maxTries bounds how often a request meets a channel that was taken
	// before the TED showed it.
	maxTries = 32
	// A TED lags behind the network by its flooding time. So a request that it
	// blocks or misleads is tried again after floodTime, and once more after
	// three times that.
	floodTime = 25 * time.Millisecond
	maxWaits  = 2
	// An acknowledged LSP that has lost its state is tried again for ever, with
	// a pause that doubles up to longestPause.
	longestPause = 30 * time.Second
)

// routed goes on with a call whose route has been computed, or has not.
func (n *Node) routed(now time.Time, c *call, by string, found gmpls.Route, err error) {
	if err != nil {
		n.failed(now, c, nodeapi.Blocked(err, n.cfg.Name, n.TED().Name(c.Request.To), c.Request.Channel), true)
		return
	}
	c.ComputedBy, c.ComputeMs, c.SetupMs = by, milliseconds(now.Sub(c.asked)), 0
	n.signal(now, c, rsvpte.Request{Route: found, IngressPort: c.Request.FromPort, EgressPort: c.Request.ToPort})
}

func (n *Node) signal(now time.Time, c *call, r rsvpte.Request) {
	r.Name, r.Unidirectional = c.Request.Name, c.Request.Unidirectional
	c.phase, c.Route = signalling, nodeapi.HopsOf(n.grid, r.Route)
	key, err := n.rsvp.Setup(now, r)
	if failure, ok := errors.AsType[rsvpte.Failure](err); ok {
		n.refused(now, c, failure)
	} else if err != nil {
		n.failed(now, c, refusal(nodeapi.NoRoute, "no route that can be signalled: %v", err), false)
	} else {
		c.key, n.calls.byKey[key] = key, c
		c.lsps++
	}
}

// resumeOver signals again, as they were before the restart, the LSPs that
// leave by a link. The nodes downstream take that for a refresh.
func (n *Node) resumeOver(now time.Time, link gmpls.InterfaceID) {
	for _, name := range slices.Sorted(maps.Keys(n.calls.byName)) {
		c := n.calls.byName[name]
		if c.phase != resuming || len(c.Route) == 0 || c.Route[0].Link.Interface != link {
			continue
		}
		r := rsvpte.Request{Route: nodeapi.RouteOf(n.grid, c.Route, c.Request.To), IngressPort: c.FromPort, EgressPort: c.Request.ToPort, Resume: c.Owner}
		n.calls.timers.Stop(c)
		n.signal(now, c, r)
	}
}

// signalled takes RSVP's news of an LSP that starts here.
func (n *Node) signalled(now time.Time, event rsvpte.Event) {
	n.note(routing.News, "rsvp", event)
	wanted := func(key rsvpte.Key) *call {
		if c := n.calls.byKey[key]; c != nil && c.key == key && c.phase != ending {
			return c
		}
		return nil
	}
	switch e := event.(type) {
	case rsvpte.Up:
		if c := wanted(e.Key); c != nil {
			n.up(c, e)
		}
	case rsvpte.Failed:
		if c := wanted(e.Key); c != nil {
			n.refused(now, c, e.Failure)
		}
	case rsvpte.Down:
		if c := wanted(e.Key); c != nil {
			n.failed(now, c, n.explain(e.Failure), false)
		}
	case rsvpte.Impaired:
		n.report(wanted(e.Key))
	case rsvpte.Restored:
		n.report(wanted(e.Key))
	case rsvpte.Removed:
		c := n.calls.byKey[e.Key]
		delete(n.calls.byKey, e.Key)
		c.lsps--
		n.finish(c)
	}
}

func (n *Node) up(c *call, e rsvpte.Up) {
	status, _ := n.rsvp.LSP(e.Key)
	c.phase, c.problem, c.refused, c.tries, c.waits = storing, nil, gmpls.ChannelSet{}, 0, 0
	c.ordered = gmpls.Route{}
	c.Owner, c.FromPort, c.ToPort = rsvpte.Owner{Key: e.Key, LSP: status.LSP}, e.IngressPort, e.EgressPort
	if len(e.Route.Hops) == len(c.Route) {
		c.Route = nodeapi.HopsOf(n.grid, e.Route)
	}
	if c.SetupMs == 0 {
		c.SetupMs = milliseconds(e.Took)
	}
	n.write(c, new(c.Record))
}

// refused goes on with a call whose set-up has failed.
func (n *Node) refused(now time.Time, c *call, f rsvpte.Failure) {
	if f.Cause == rsvpte.ChannelTaken {
		n.calls.stolen++
	}
	if c.tries++; f.Cause != rsvpte.ChannelTaken || len(c.ordered.Hops) > 0 || c.tries >= maxTries || len(c.Route) == 0 {
		n.failed(now, c, n.explain(f), f.Cause == rsvpte.BadRoute || f.Cause == rsvpte.NoRegenerator)
		return
	}
	c.key, c.refused = rsvpte.Key{}, c.refused.Union(channelsAt(c.Route, f.Node))
	// What the first link lacks may still serve beyond a regenerator.
	if f.Node == n.cfg.RouterID && !slices.ContainsFunc(c.Route, func(h nodeapi.Hop) bool { return h.Regenerated }) {
		c.refused = c.refused.Union(n.grid.All().Minus(n.ledger.Free(c.Route[0].Link.Interface)))
	}
	n.compute(now, c)
}

// channelsAt returns the channels on which a route enters and leaves a node. Any
// node that is not the start of a hop counts as the tail.
func channelsAt(hops []nodeapi.Hop, node gmpls.RouterID) gmpls.ChannelSet {
	i := slices.IndexFunc(hops, func(h nodeapi.Hop) bool { return h.Link.Router == node })
	if i < 0 {
		return gmpls.Channels(hops[len(hops)-1].Channel)
	}
	return gmpls.Channels(hops[max(i-1, 0)].Channel, hops[i].Channel)
}

func (n *Node) explain(f rsvpte.Failure) *nodeapi.Error {
	cause, words := nodeapi.Refused, string(f.Cause)
	switch f.Cause {
	case rsvpte.ChannelTaken:
		cause, words = nodeapi.NoChannel, "no common channel"
	case rsvpte.NoAddDropPort:
		cause = nodeapi.NoAddDrop
	case rsvpte.NoRegenerator:
		cause = nodeapi.NoRegenerator
	case rsvpte.BadRoute:
		cause, words = nodeapi.NoRoute, "no route"
	case rsvpte.DeviceFailed:
		cause = nodeapi.DeviceFailed
	case rsvpte.TimedOut:
		cause = nodeapi.TimedOut
	}
	return refusal(cause, "%s at %s: %s", words, n.ospf.TED.Snapshot().Name(f.Node), f.Reason)
}

// failed ends a call or has it try again later. Stale says that a TED which is
// behind the network may be to blame.
func (n *Node) failed(now time.Time, c *call, reason *nodeapi.Error, stale bool) {
	pause := floodTime * time.Duration(1+2*c.waits)
	if c.acknowledged {
		pause = min(floodTime<<min(c.waits, 16), longestPause)
	} else if !stale || c.waits >= maxWaits {
		n.notef(routing.News, "call", "LSP %q is blocked: %s", c.Request.Name, reason.Message)
		n.end(now, c, reason)
		return
	}
	c.phase, c.problem, c.key, c.refused, c.tries = pausing, reason, rsvpte.Key{}, gmpls.ChannelSet{}, 0
	if c.waits++; c.acknowledged && (len(c.ordered.Hops) == 0 || c.waits > maxWaits) {
		c.ordered = gmpls.Route{}
		n.reply(&c.creators, Reply{Err: reason})
		n.report(c)
	}
	n.calls.timers.Set(c, now.Add(pause))
}

func (n *Node) tickCalls(now time.Time) {
	for c, due := n.calls.timers.Pop(now); due; c, due = n.calls.timers.Pop(now) {
		if len(c.ordered.Hops) > 0 {
			n.obey(now, c, c.ordered)
		} else {
			n.compute(now, c)
		}
	}
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
