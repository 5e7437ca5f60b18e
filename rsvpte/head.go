package rsvpte

import (
	"errors"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Request asks for an LSP from this node.
type Request struct {
	// Name is UTF-8 of at most 255 bytes.
	Name string
	// Route starts at this node. Its label changes only at a regenerator. A route
	// without one may have zero labels, and if all are, the label set decides.
	Route gmpls.Route
	// IngressPort and EgressPort are add/drop ports. Zero leaves the choice to
	// the node's Resources.
	IngressPort, EgressPort gmpls.InterfaceID
	Unidirectional          bool
	// Resume, unless zero, is the LSP that this node had before it restarted. With
	// the same route, the nodes downstream take its Path for a refresh.
	Resume Owner
}

// origin is what a head end keeps of a request, through all its attempts.
type origin struct {
	ingress   gmpls.InterfaceID
	started   time.Time
	firstPath time.Time
	faults    []fault
}

// lambdaRate is the bandwidth that a lightpath asks for, 10GigE-LAN in RFC 3471,
// section 3.1.2. A transparent node makes no use of it.
const lambdaRate = 10 * gmpls.Gbps

// Setup starts an LSP, which ends in an Up or a Failed event.
//
// After an error nothing is reserved and no event follows. The error is a
// Failure if this node cannot carry the LSP, and of another type if no network could.
func (e *Engine) Setup(now time.Time, r Request) (Key, error) {
	channels, err := e.check(r)
	if err != nil {
		return Key{}, err
	}
	if full := e.full(); full != nil {
		return Key{}, full.Failure
	}
	route := make(wire.ExplicitRoute, 0, 3*len(r.Route.Hops)+2)
	switching := gmpls.SwitchingLambda
	for _, hop := range r.Route.Hops {
		if route = appendHop(route, hop, !r.Unidirectional, askRegenerator); hop.Regenerated {
			switching = gmpls.SwitchingWSON // RFC 7689, section 4
		}
	}
	key, rate := e.newKey(now, r.Route.To), lambdaRate.BytesPerSecond()
	if r.Resume != (Owner{}) {
		key, e.lastLSP = r.Resume.Key, r.Resume.LSP-1
	}
	l := e.attempt(now, key, &origin{ingress: r.IngressPort, started: now}, contents{
		has:           hasAttribute,
		session:       Owner{Key: key}.session(),
		route:         appendTail(route, r.Route.To, r.EgressPort),
		request:       wire.LabelRequest{Encoding: gmpls.EncodingLambda, Switching: switching, Payload: wire.PayloadEthernet},
		labels:        channels,
		attribute:     wire.SessionAttribute{SetupPriority: gmpls.Priorities - 1, HoldingPriority: gmpls.Priorities - 1, Flags: wire.LabelRecordingDesired, Name: r.Name},
		tspec:         wire.SenderTSpec{Rate: rate, Size: 1500, Peak: rate, MinPolicedUnit: 64, MaxPacketSize: 1500},
		record:        wire.RecordRoute{},
		bidirectional: !r.Unidirectional,
	})
	if refused := e.admit(now, l); refused != nil {
		delete(e.heads, key)
		e.remove(l)
		return Key{}, refused.Failure
	}
	return key, nil
}

// check returns the channels that a request allows on its first link.
func (e *Engine) check(r Request) (gmpls.ChannelSet, error) {
	channels, hops := e.cfg.Grid.All(), r.Route.Hops
	switch {
	case len(r.Name) > wire.MaxNameLength:
		return channels, fmt.Errorf("an LSP's name has at most %d bytes, not %d", wire.MaxNameLength, len(r.Name))
	case !utf8.ValidString(r.Name):
		return channels, fmt.Errorf("the name %q is not UTF-8", r.Name)
	case len(hops) == 0 || len(hops) > MaxHops:
		return channels, fmt.Errorf("a route has 1 to %d hops, not %d", MaxHops, len(hops))
	case hops[0].Link.Router != e.cfg.Router:
		return channels, fmt.Errorf("the route starts at %s, not at this node, %s", hops[0].Link.Router, e.cfg.Router)
	case hops[0].Regenerated:
		return channels, errors.New("a head end does not regenerate")
	case r.Route.To == 0:
		return channels, errors.New("the route has no tail end")
	case r.Resume != Owner{} && (r.Resume.Key.Head != e.cfg.Router || r.Resume.Key.Tail != r.Route.To || e.heads[r.Resume.Key] != nil):
		return channels, fmt.Errorf("LSP %s has other ends, or is here already", r.Resume)
	}
	seen := map[gmpls.RouterID]bool{r.Route.To: true}
	regenerates, stretch := slices.ContainsFunc(hops, regenerated), channels
	for i, hop := range hops {
		if seen[hop.Link.Router] {
			return channels, fmt.Errorf("the route passes %s twice", hop.Link.Router)
		}
		seen[hop.Link.Router] = true
		if hop.Label.IsZero() && regenerates {
			return channels, fmt.Errorf("a route with a regenerator needs a label on link %s", hop.Link)
		} else if hop.Label.IsZero() {
			continue
		}
		c, ok := e.cfg.Grid.Channel(hop.Label)
		if !ok {
			return channels, fmt.Errorf("the label %s of link %s is not on the grid of %s", hop.Label, hop.Link, e.cfg.Grid)
		}
		if !stretch.Has(c) && !hop.Regenerated {
			return channels, fmt.Errorf("the route changes to channel %d at %s, and no node converts wavelengths without a regenerator", c, hop.Link.Router)
		}
		if stretch = gmpls.Channels(c); i == 0 || !regenerates {
			channels = stretch
		}
	}
	return channels, nil
}

// newKey counts tunnel and LSP ids from a start that depends on the time too, so
// that a restart with the same seed does not meet the ids of its own old LSPs.
func (e *Engine) newKey(now time.Time, tail gmpls.RouterID) Key {
	if !e.numbered {
		const golden = 0x9e3779b97f4a7c15
		start := (e.cfg.Rand.Uint64() + uint64(now.UnixMicro())) * golden
		e.lastTunnel, e.lastLSP, e.numbered = wire.TunnelID(start>>48), wire.LSPID(start>>32), true
	}
	for {
		e.lastTunnel++
		key := Key{Head: e.cfg.Router, Tail: tail, Tunnel: e.lastTunnel, Extended: e.cfg.Router}
		if key.Tunnel != 0 && e.heads[key] == nil {
			return key
		}
	}
}

// attempt makes a request's next LSP, which is yet to be admitted.
func (e *Engine) attempt(now time.Time, key Key, o *origin, path contents) *lsp {
	e.lastLSP = max(e.lastLSP+1, 1)
	l := &lsp{id: Owner{key, e.lastLSP}, role: Head, born: now, path: &path, origin: o}
	path.sender = l.id.sender()
	l.due[setupLimit] = o.started.Add(e.cfg.SetupTimeout)
	e.lsps[l.id], e.heads[key] = l, l
	return l
}

// retry tries another channel after a refusal, if the request leaves a choice
// (RFC 3471, section 4.2, and RFC 3473, section 4.1). The choice shrinks each time.
func (e *Engine) retry(now time.Time, l *lsp, r *refusal) bool {
	path := *l.path
	path.labels = path.labels.Intersect(r.acceptable).Without(l.out.channel)
	if r.Cause != ChannelTaken || l.state != StateSettingUp || l.crossConnects != nil || path.labels.IsEmpty() {
		return false
	}
	next := e.attempt(now, l.id.Key, l.origin, path)
	e.remove(l)
	e.start(now, next)
	return true
}

// Teardown removes an LSP that starts here, in whatever state, and reports
// whether there is one. A Removed event follows, or is already on its way.
func (e *Engine) Teardown(now time.Time, key Key) bool {
	l, ok := e.heads[key]
	if ok && l.state != StateRemoving {
		e.tear(now, l, nil)
		e.wake(now)
	}
	return ok
}

func (e *Engine) reportUp(now time.Time, l *lsp) {
	e.schedule(l)
	e.emit(Up{
		Key: l.id.Key, Name: l.name(), Route: e.recordedRoute(l),
		IngressPort: l.in.port, EgressPort: l.egress, Took: now.Sub(l.origin.firstPath),
	})
}

// awaited says what a set-up is waiting for.
func (l *lsp) awaited() string {
	switch {
	case l.state == StateWaiting:
		return "the device has not removed an earlier LSP's cross-connects"
	case l.resv != nil:
		return "the device has not confirmed the cross-connects"
	case l.routeBooked:
		return "a device downstream has not confirmed its cross-connects"
	}
	return "no Resv has come from " + l.out.remote.Router.String()
}
