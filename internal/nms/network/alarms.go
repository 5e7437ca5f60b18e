package network

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// Alarms lists one alarm for each unreachable node and for each faulty span.
// The control channels that an unreachable node has lost are part of its alarm.
func (n *Network) Alarms(ctx context.Context) []api.Alarm {
	n.catchUp(ctx, false)
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.alarms()
}

// alarms needs mu held.
func (n *Network) alarms() []api.Alarm {
	all := n.names().alarms(n.remembered())
	for i, a := range all {
		all[i].Since = n.standing[a.Subject()].since
	}
	return all
}

func (d *directory) alarms(reports []report) []api.Alarm {
	all := []api.Alarm{}
	lost, missedBy := map[gmpls.RouterID]bool{}, map[gmpls.RouterID][]string{}
	for _, r := range reports {
		lost[r.Status.RouterID] = r.err != nil
	}
	var spans []api.Alarm
	for _, a := range merge(reports) {
		if a.Kind == nodeapi.ControlLost && lost[a.Remote.Router] {
			missedBy[a.Remote.Router] = append(missedBy[a.Remote.Router], d.name(a.Local.Router))
		} else {
			spans = append(spans, d.alarm(a))
		}
	}
	for _, r := range reports {
		if r.err == nil {
			continue
		}
		a := api.Alarm{Kind: api.Unreachable, Ends: []string{r.name}, Ports: []gmpls.InterfaceID{}, Detail: r.err.Error()}
		if by := missedBy[r.Status.RouterID]; len(by) > 0 {
			a.Detail += "; its control channels to " + strings.Join(by, ", ") + " are down"
		}
		all = append(all, a)
	}
	return append(all, spans...)
}

// merge makes one alarm of those that both ends of a span raise. An end that
// does not know its far end is joined to the alarm that names it.
func merge(reports []report) (merged []nodeapi.Alarm) {
	type end struct {
		kind nodeapi.AlarmKind
		at   gmpls.LinkID
	}
	type span struct {
		end
		far gmpls.LinkID
	}
	namedBy := map[end]gmpls.LinkID{}
	for _, r := range reports {
		for _, a := range r.alarms {
			namedBy[end{a.Kind, a.Remote}] = a.Local
		}
	}
	places := map[span]int{}
	for _, r := range reports {
		for _, a := range r.alarms {
			if far, ok := namedBy[end{a.Kind, a.Local}]; ok && a.Local.Interface != 0 && a.Remote.Interface == 0 {
				a.Remote = far
			}
			if i, ok := places[span{end{a.Kind, a.Remote}, a.Local}]; ok {
				m := &merged[i]
				m.Incoming, m.Outgoing, m.Detail = m.Incoming || a.Outgoing, m.Outgoing || a.Incoming, cmp.Or(m.Detail, a.Detail)
				continue
			}
			places[span{end{a.Kind, a.Local}, a.Remote}] = len(merged)
			merged = append(merged, a)
		}
	}
	return merged
}

func (d *directory) alarm(a nodeapi.Alarm) api.Alarm {
	from, to := a.Local, a.Remote
	if a.Incoming && !a.Outgoing {
		from, to = to, from
	}
	shown := api.Alarm{Kind: a.Kind, Ends: []string{d.name(from.Router), d.name(to.Router)}, Ports: []gmpls.InterfaceID{}, Detail: a.Detail}
	if a.Local.Interface != 0 {
		shown.Ports = []gmpls.InterfaceID{from.Interface, to.Interface}
	}
	const unknown = "an unknown node"
	switch first, second := cmp.Or(shown.Ends[0], unknown), cmp.Or(shown.Ends[1], unknown); {
	case a.Incoming && a.Outgoing:
		shown.Direction, shown.Detail = api.BothWays, fmt.Sprintf("no light either way between %s and %s", first, second)
	case a.Incoming || a.Outgoing:
		shown.Direction, shown.Detail = api.OneWay, fmt.Sprintf("no light from %s to %s", first, second)
	}
	return shown
}
