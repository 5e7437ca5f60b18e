package lmp

import (
	"fmt"

	"github.com/lightloom/lightloom/gmpls"
)

// Output is all that the inputs since the last Flush caused.
type Output struct {
	// Datagrams go over control channels, from and to UDPPort.
	Datagrams []gmpls.Datagram
	// Tests go into the fibre of the port that Interface names, to 224.0.0.1.
	Tests  []gmpls.Datagram
	Events []Event
}

// Event is something that the rest of a node may act on. Its String is a log line.
type Event interface {
	fmt.Stringer
	event()
}

// TELink is a TE link that both ends have agreed on.
type TELink struct {
	ID     gmpls.InterfaceID `json:"id"`
	Remote gmpls.LinkID      `json:"remote,omitzero"`
	// Components are the ports that can carry traffic, in ascending order.
	Components []Component `json:"components"`
}

// Component is a usable port of a TE link.
type Component struct {
	Port       gmpls.InterfaceID `json:"port"`
	RemotePort gmpls.InterfaceID `json:"remote_port"`
	// Fibre has this end's values, and the neighbour's where this end has none.
	Fibre     gmpls.Fibre     `json:"fibre,omitzero"`
	Bandwidth gmpls.Bandwidth `json:"bps,omitempty"`
}

// ControlChannelUp says that a control channel works. Interface is zero for a
// configured peer.
type ControlChannelUp struct {
	Neighbour gmpls.RouterID
	Interface gmpls.InterfaceID
}

// ControlChannelDown says that a control channel no longer works.
type ControlChannelDown struct {
	Neighbour gmpls.RouterID
	Interface gmpls.InterfaceID
	Reason    string
}

// TELinkUp says that a TE link is usable: it is new, or no longer degraded.
type TELinkUp struct{ Link TELink }

// TELinkChanged says that a usable TE link has other components or properties.
type TELinkChanged struct{ Link TELink }

// TELinkDegraded says that a TE link has no control channel. It keeps its LSPs
// and should take no new ones (section 3.2.4). It is repeated if the link's
// components change.
type TELinkDegraded struct{ Link TELink }

// TELinkDown says that a TE link, shown as it last was, can carry nothing.
type TELinkDown struct {
	Link   TELink
	Reason string
}

// PortMoved says that a port leads somewhere else than it did.
type PortMoved struct {
	Port     gmpls.InterfaceID
	From, To gmpls.LinkID
}

// AlarmRaised brings an alarm, in place of any standing one of its Kind and Local.
type AlarmRaised struct{ Alarm Alarm }

// AlarmCleared ends an alarm.
type AlarmCleared struct{ Alarm Alarm }

func (ControlChannelUp) event()   {}
func (ControlChannelDown) event() {}
func (TELinkUp) event()           {}
func (TELinkChanged) event()      {}
func (TELinkDegraded) event()     {}
func (TELinkDown) event()         {}
func (PortMoved) event()          {}
func (AlarmRaised) event()        {}
func (AlarmCleared) event()       {}

func (l TELink) String() string { return fmt.Sprintf("TE link %d to %s", l.ID, l.Remote) }

func (l TELink) ports() []gmpls.InterfaceID {
	var ids []gmpls.InterfaceID
	for _, c := range l.Components {
		ids = append(ids, c.Port)
	}
	return ids
}

func channelName(neighbour gmpls.RouterID, via gmpls.InterfaceID) string {
	if via == 0 {
		return fmt.Sprintf("routed control channel to %s", neighbour)
	}
	return fmt.Sprintf("control channel to %s on interface %d", neighbour, via)
}

func (v ControlChannelUp) String() string { return channelName(v.Neighbour, v.Interface) + " is up" }

func (v ControlChannelDown) String() string {
	return channelName(v.Neighbour, v.Interface) + " is down: " + v.Reason
}

func (v TELinkUp) String() string { return fmt.Sprintf("%s is up on ports %v", v.Link, v.Link.ports()) }

func (v TELinkChanged) String() string {
	return fmt.Sprintf("%s has changed, and is up on ports %v", v.Link, v.Link.ports())
}

func (v TELinkDegraded) String() string { return v.Link.String() + " is degraded: no control channel" }

func (v TELinkDown) String() string { return v.Link.String() + " is down: " + v.Reason }

func (v PortMoved) String() string {
	return fmt.Sprintf("port %d has moved from %s to %s", v.Port, v.From, v.To)
}

func (v AlarmRaised) String() string { return "alarm: " + v.Alarm.String() }

func (v AlarmCleared) String() string { return "cleared: " + v.Alarm.String() }

// NeighbourRestarted says that a neighbour has lost its state and come back
// before its control channel was missed. After a longer absence there is a
// ControlChannelUp instead.
type NeighbourRestarted struct{ Neighbour gmpls.RouterID }

func (NeighbourRestarted) event() {}

func (v NeighbourRestarted) String() string {
	return fmt.Sprintf("neighbour %s has restarted", v.Neighbour)
}
