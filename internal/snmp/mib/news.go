package mib

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/wire"
	"github.com/lightloom/lightloom/lmp"
)

// history is what has happened to a lightpath that starts here. Times are since the agent's start.
type history struct {
	id                 rowID
	up                 bool
	route              []nodeapi.Hop // when it was last up
	moves, transitions uint32
	created, failed    time.Duration
	fault              string
}

func (m *MIB) historyOf(l nodeapi.LSP) *history {
	h := m.histories[l.ID]
	if h != nil {
		return h
	}
	h = &history{id: tunnelID(l, l.Tunnel, 0), created: m.Engine.Uptime()}
	if l.Request.Row != nil {
		h.id = ownID(l)
	} else if m.rows[h.id] != nil {
		h.id = tunnelID(l, l.Tunnel, object.SpareInstance)
	}
	m.histories[l.ID] = h
	return h
}

type notification struct {
	kind     object.Type
	bindings []wire.Binding
}

func (m *MIB) notify(ctx context.Context, note func() []notification) {
	m.mu.Lock()
	all := note()
	m.mu.Unlock()
	for _, n := range all {
		m.Engine.Notify(ctx, n.kind, n.bindings)
	}
}

// LSPChanged takes news of a lightpath that starts here. Calls of it and of
// ChannelsChanged must not overlap.
func (m *MIB) LSPChanged(ctx context.Context, l nodeapi.LSP, removed bool) {
	m.notify(ctx, func() (all []notification) {
		m.behind = true
		h, up := m.historyOf(l), l.State == nodeapi.Up && !removed
		tell := func(kind object.Type, more ...wire.Binding) {
			// Each has the status that is not down: the new one, or the one that is being left.
			index := h.id.index()
			all = append(all, notification{kind, slices.Concat(
				[]wire.Binding{object.AdminStatus.Is(upIf(!removed), index...), object.OperStatus.Is(upIf(true), index...)},
				more, []wire.Binding{object.Name.Is(wire.Text(l.Name), index...)})})
		}
		if !up && !removed {
			h.fault, h.failed = l.Reason, m.Engine.Uptime()
		}
		if up != h.up {
			if h.up, h.transitions = up, h.transitions+1; up {
				tell(object.TunnelUp)
			} else if removed {
				tell(object.TunnelDown, lastError(h.id, "")...)
			} else {
				tell(object.TunnelDown, lastError(h.id, h.fault)...)
			}
		}
		if up && !slices.Equal(h.route, l.Route) {
			if h.route != nil {
				h.moves++
				tell(object.TunnelRerouted)
			}
			h.route = l.Route
		}
		if removed {
			if delete(m.histories, l.ID); m.rows[h.id] != nil && m.rows[h.id].lsp == l.ID {
				m.remove(h.id)
			}
		}
		return all
	})
}

func lastError(id rowID, fault string) []wire.Binding {
	at := func(column object.Type, v wire.Value) wire.Binding { return column.Is(v, id.index()...) }
	const e = object.TunnelError
	return []wire.Binding{
		at(e+".1", errorType(fault)), at(e+".3", wire.Int(unknownAddress)), at(e+".4", wire.Text("")),
		at(e+".5", wire.Unsigned(0)), at(e+".6", wire.Unsigned(0)), at(object.ErrorText, adminString(fault)),
	}
}

// channelHistory is what is known of a control channel that has been up.
type channelHistory struct {
	up        bool
	neighbour gmpls.RouterID
	changed   time.Duration
}

// ChannelsChanged takes all of the node's control channels, after one has come
// up or gone down. A channel's first coming up is no news: a lab would start
// with thousands of traps.
func (m *MIB) ChannelsChanged(ctx context.Context, channels []lmp.ControlChannelStatus) {
	m.notify(ctx, func() (all []notification) {
		note := func(c lmp.ControlChannelStatus) {
			h, known := m.channels[c.ID]
			kind, up := object.ControlChannelDown, c.State == "Up"
			if up == h.up {
				return
			} else if up {
				kind, h.neighbour = object.ControlChannelUp, c.Neighbour
			}
			if m.channels[c.ID] = (channelHistory{up, h.neighbour, m.Engine.Uptime()}); known {
				all = append(all, notification{kind, []wire.Binding{
					(object.ControlChannel + ".19").Is(upIf(true), c.ID), (object.ControlChannel + ".20").Is(channelState(c.State), c.ID),
					object.ChannelNeighbour.Is(address(h.neighbour), c.ID),
				}})
			}
		}
		for _, c := range channels {
			note(c)
		}
		for _, id := range slices.Sorted(maps.Keys(m.channels)) {
			if !slices.ContainsFunc(channels, func(c lmp.ControlChannelStatus) bool { return c.ID == id }) {
				note(lmp.ControlChannelStatus{ID: id, State: "Down"})
				delete(m.channels, id)
			}
		}
		return all
	})
}
