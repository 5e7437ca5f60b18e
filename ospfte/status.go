package ospfte

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// Status is a router's state, but for its database and routes.
type Status struct {
	Router       gmpls.RouterID    `json:"router_id"`
	Area         wire.AreaID       `json:"area"`
	Synchronised bool              `json:"synchronised"`
	LSAs         int               `json:"lsas"`
	Interfaces   []InterfaceStatus `json:"interfaces"`
	Neighbours   []NeighbourStatus `json:"neighbours"`
}

// InterfaceStatus is the state of an interface.
type InterfaceStatus struct {
	ID             gmpls.InterfaceID `json:"interface_id"`
	Name           string            `json:"interface"`
	State          InterfaceState    `json:"state"`
	Network        NetworkType       `json:"network"`
	Address        netip.Prefix      `json:"address,omitzero"`
	MTU            int               `json:"mtu"`
	Cost           uint16            `json:"cost"`
	Priority       uint8             `json:"priority"`
	HelloMs        int64             `json:"hello_ms"`
	DeadMs         int64             `json:"dead_ms"`
	Authentication wire.Algorithm    `json:"authentication"`
	DR             netip.Addr        `json:"dr,omitzero"`
	Backup         netip.Addr        `json:"backup_dr,omitzero"`
	Mismatches     []Mismatch        `json:"mismatches,omitempty"`
}

// NeighbourStatus is the state of a neighbour.
type NeighbourStatus struct {
	Interface gmpls.InterfaceID `json:"interface_id"`
	Name      string            `json:"interface"`
	Router    gmpls.RouterID    `json:"router_id"`
	Address   netip.Addr        `json:"address"`
	State     NeighbourState    `json:"state"`
	// Reason is why the neighbour entered its state.
	Reason   string `json:"reason"`
	Priority uint8  `json:"priority"`
	// Requested and Unacknowledged are the lengths of the link state request
	// and retransmission lists.
	Requested      int `json:"requested"`
	Unacknowledged int `json:"unacknowledged"`
}

// LSAStatus is the header of an LSA in the database.
type LSAStatus struct {
	Type   wire.LSType    `json:"type"`
	ID     netip.Addr     `json:"id"`
	Router gmpls.RouterID `json:"router_id"`
	// Interface is set for an LSA of link-local scope.
	Interface  gmpls.InterfaceID `json:"interface_id,omitempty"`
	Sequence   uint32            `json:"sequence"`
	AgeSeconds int               `json:"age_s"`
	Checksum   uint16            `json:"checksum"`
	Length     int               `json:"length"`
}

// Counters count from the engine's start.
type Counters struct {
	Sent     PacketCounts `json:"sent"`
	Received PacketCounts `json:"received"`
	// Malformed counts packets and LSAs that cannot be read, or whose checksum is wrong.
	Malformed uint64 `json:"malformed"`
	// Dropped counts well-formed packets and LSAs that were refused.
	Dropped uint64 `json:"dropped"`
	// AuthenticationFailures is part of Dropped.
	AuthenticationFailures uint64 `json:"authentication_failures"`
	Originated             uint64 `json:"lsas_originated"`
	Retransmitted          uint64 `json:"lsas_retransmitted"`
	SPFRuns                uint64 `json:"spf_runs"`
}

// PacketCounts counts packets by type.
type PacketCounts struct {
	Hello               uint64 `json:"hello"`
	DatabaseDescription uint64 `json:"database_description"`
	LinkStateRequest    uint64 `json:"link_state_request"`
	LinkStateUpdate     uint64 `json:"link_state_update"`
	LinkStateAck        uint64 `json:"link_state_ack"`
}

func (c *PacketCounts) count(t wire.Type) {
	switch t {
	case wire.TypeHello:
		c.Hello++
	case wire.TypeDatabaseDescription:
		c.DatabaseDescription++
	case wire.TypeLinkStateRequest:
		c.LinkStateRequest++
	case wire.TypeLinkStateUpdate:
		c.LinkStateUpdate++
	case wire.TypeLinkStateAck:
		c.LinkStateAck++
	}
}

// Status returns the router's interfaces and neighbours, in order of their ids.
func (e *Engine) Status() Status {
	s := Status{
		Router: e.cfg.Router, Area: e.cfg.Area, Synchronised: e.Synchronised(), LSAs: len(e.db.entries),
		Interfaces: []InterfaceStatus{}, Neighbours: []NeighbourStatus{},
	}
	for _, i := range e.ifaces {
		status := InterfaceStatus{
			ID: i.ID, Name: i.Name, State: i.state, Network: i.Network, Address: i.Address, MTU: i.MTU, Cost: i.Cost, Priority: i.Priority,
			HelloMs: i.Timers.Hello.Milliseconds(), DeadMs: i.Timers.Dead.Milliseconds(), Authentication: i.Key.Algorithm, DR: i.dr, Backup: i.backup,
		}
		for _, m := range i.mismatches {
			status.Mismatches = append(status.Mismatches, m.Mismatch)
		}
		s.Interfaces = append(s.Interfaces, status)
		for _, n := range i.neighbours {
			s.Neighbours = append(s.Neighbours, NeighbourStatus{
				Interface: i.ID, Name: i.Name, Router: n.router, Address: n.addr, State: n.state, Reason: n.reason,
				Priority: n.priority, Requested: len(n.requests), Unacknowledged: n.unacked.Len(),
			})
		}
	}
	slices.SortStableFunc(s.Neighbours, func(a, b NeighbourStatus) int {
		return cmp.Or(cmp.Compare(a.Interface, b.Interface), cmp.Compare(a.Router, b.Router))
	})
	return s
}

// Database returns the LSAs' headers, in order of type, router and id.
func (e *Engine) Database(now time.Time) []LSAStatus {
	list := make([]LSAStatus, 0, len(e.db.entries))
	for _, en := range e.db.sorted() {
		list = append(list, LSAStatus{
			Type: en.Type, ID: en.ID.Addr(), Router: en.Router, Interface: en.link,
			Sequence: uint32(en.Sequence), AgeSeconds: int(en.header(now).Age), Checksum: en.Checksum, Length: int(en.Length),
		})
	}
	return list
}
