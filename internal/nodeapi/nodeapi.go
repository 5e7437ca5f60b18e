// Package nodeapi is what an occ and a pce say of themselves over their
// management APIs, and what an occ can be asked to do. Serving and calling
// those APIs is left to the daemons and to package jsonhttp.
package nodeapi

import "github.com/lightloom/lightloom/gmpls"

// The routes of an occ. A pce has Health, Status, TED and OSPF. All are GET
// unless they say otherwise, and all but Health need the token.
const (
	HealthPath     = "/v1/health"     // Health
	StatusPath     = "/v1/status"     // Status
	TEDPath        = "/v1/ted"        // TED
	TEDDigestPath  = "/v1/ted/digest" // Digest
	LinksPath      = "/v1/links"      // []Link
	NeighboursPath = "/v1/neighbours" // []Neighbour
	AlarmsPath     = "/v1/alarms"     // []Alarm
	PortsPath      = "/v1/ports"      // []dataplane.Port, read from the device
	XCPath         = "/v1/xc"         // []gmpls.CrossConnect, read from the device
	LMPPath        = "/v1/lmp"        // the LMP engine's own view
	OSPFPath       = "/v1/ospf"       // the OSPF engine's own view
	RSVPPath       = "/v1/rsvp"       // the RSVP-TE engine's neighbours and counters
	// LSPsPath lists []LSP. POST takes a Request, and answers with the LSP once
	// it is up. DELETE with ?name= answers once this node has let go of it.
	LSPsPath = "/v1/lsps"
	// ReroutePath takes a POST of a Reroute, and SwitchPath of a Switch. Both
	// answer with the LSP, once its traffic has moved.
	ReroutePath = "/v1/lsps/reroute"
	SwitchPath  = "/v1/lsps/switch"
)

// Health says that a daemon's loop is running.
type Health struct {
	OK bool `json:"ok"`
}

// Status is a daemon's summary of itself.
type Status struct {
	Name     string         `json:"name"`
	RouterID gmpls.RouterID `json:"router_id"`
	Grid     gmpls.Grid     `json:"grid"`
	Driver   string         `json:"driver,omitempty"`
	// AddDrop is nil where there is no limit.
	AddDrop      *gmpls.AddDrop `json:"add_drop,omitempty"`
	Regenerators gmpls.Pool     `json:"regenerators,omitzero"`
	Clients      []Client       `json:"clients,omitempty"`
	Ring         *Ring          `json:"ring,omitempty"`
	// Transponders are set at a router.
	Transponders gmpls.Transponders `json:"transponders,omitzero"`
	// TEDNodes and TEDLinks are the size of its TED, with a link counted once
	// per direction and only when both ends advertise it.
	TEDNodes int `json:"ted_nodes"`
	TEDLinks int `json:"ted_links"`
	// TEDBorders counts its links to other domains.
	TEDBorders int `json:"ted_borders,omitempty"`
	// OtherNodes and OtherLinks are the same of the layer that it only listens to.
	OtherNodes int `json:"other_ted_nodes,omitempty"`
	OtherLinks int `json:"other_ted_links,omitempty"`
	// Synchronised says that OSPF has nothing left to exchange or compute, and
	// that its routes are installed.
	Synchronised bool `json:"synchronised"`
	// PCE is where the node asks for routes, if anywhere, and PCEUp whether it
	// has a session there.
	PCE   string `json:"pce,omitempty"`
	PCEUp bool   `json:"pce_up"`
	// Domain is zero in a network that has none. For a PCE, PeersUp counts its
	// sessions with those of adjacent domains, and DomainsReached the other domains
	// that it can route to.
	Domain         gmpls.Domain `json:"domain,omitempty"`
	PeersUp        int          `json:"peers_up,omitempty"`
	DomainsReached int          `json:"domains_reached,omitempty"`
	// StolenLambdas counts the set-ups from here that found their channel taken.
	StolenLambdas uint64 `json:"stolen_lambdas"`
	// Malformed counts the packets that were dropped as such, by protocol.
	Malformed map[string]uint64 `json:"malformed"`
	// Overflows counts the packets that were dropped because a queue was full.
	Overflows uint64 `json:"overflows"`
}

// Ring is a node's place on a unidirectional ring.
type Ring struct {
	In  gmpls.InterfaceID `json:"in"`
	Out gmpls.InterfaceID `json:"out"`
	// Standing pass the protection fibre through. There are none during a loop.
	Standing []gmpls.CrossConnect `json:"standing,omitempty"`
}

// Client is something that is plugged into an add/drop port.
type Client struct {
	Name string            `json:"name"`
	Port gmpls.InterfaceID `json:"port"`
}

// TED is a daemon's traffic-engineering database.
type TED struct {
	Grid  gmpls.Grid      `json:"grid"`
	Nodes []gmpls.TENode  `json:"nodes"`
	Links []*gmpls.TELink `json:"links"`
}

// LinkState is the state of a TE link.
type LinkState string

// States of a TE link.
const (
	LinkUp LinkState = "up"
	// LinkDegraded still carries lightpaths, but has no control channel.
	LinkDegraded LinkState = "degraded"
	LinkDown     LinkState = "down"
)

// Link is a node's own end of a TE link.
type Link struct {
	Local gmpls.LinkID `json:"local"`
	// Remote is the far end as LMP last found it, and zero if it never has.
	Remote gmpls.LinkID `json:"remote"`
	State  LinkState    `json:"state"`
	Reason string       `json:"reason,omitempty"`
	Metric gmpls.Metric `json:"metric"`
	Fibre  gmpls.Fibre  `json:"fibre,omitzero"`
	SRLGs  []gmpls.SRLG `json:"srlg,omitempty"`
	// Free are the outgoing channels that the node has not booked.
	Free  gmpls.ChannelSet `json:"free"`
	Ports []LinkPort       `json:"ports"`
	// Adjacency is nil on a link of fibres.
	Adjacency *Adjacency `json:"adjacency,omitempty"`
}

// LinkPort is one pair of fibres of a TE link. Only a bundle has several.
type LinkPort struct {
	Port        gmpls.InterfaceID `json:"port"`
	RemotePort  gmpls.InterfaceID `json:"remote_port,omitempty"`
	Usable      bool              `json:"usable"`
	Unavailable gmpls.ChannelSet  `json:"unavailable,omitzero"`
}

// Neighbour is a router that LMP or OSPF has found.
type Neighbour struct {
	RouterID gmpls.RouterID `json:"router_id"`
	// Name is from the TED, where that has it.
	Name string `json:"name,omitempty"`
	// LMP and OSPF are the best state of any control channel or adjacency with
	// it, as the RFCs name them, or empty where there is none.
	LMP  string `json:"lmp,omitempty"`
	OSPF string `json:"ospf,omitempty"`
	// Ports are the fibres that LMP has verified towards it.
	Ports []LinkPort `json:"ports,omitempty"`
}

// AlarmKind is a kind of fault.
type AlarmKind string

// Kinds of alarm.
const (
	SpanFault   AlarmKind = "span-fault"
	Miswired    AlarmKind = "miswired"
	ControlLost AlarmKind = "control-lost"
)

// Alarm is a standing fault between two ends. Both ends may raise it, each as
// Local. An end has a zero Interface where the fault is not about one port.
type Alarm struct {
	Kind   AlarmKind    `json:"kind"`
	Local  gmpls.LinkID `json:"local"`
	Remote gmpls.LinkID `json:"remote"`
	// Incoming and Outgoing say which fibres of a faulty span are dark.
	Incoming bool   `json:"incoming,omitempty"`
	Outgoing bool   `json:"outgoing,omitempty"`
	Detail   string `json:"detail,omitempty"`
}
