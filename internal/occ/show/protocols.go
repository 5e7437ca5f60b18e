package show

import (
	"fmt"
	"io"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/node/routing"
	"github.com/lightloom/lightloom/lmp"
	"github.com/lightloom/lightloom/ospfte"
)

// LMP writes the resource map: control channels, and for each port its
// neighbour, channels and properties.
func LMP(w io.Writer, v node.LMPView) {
	modes, states := map[gmpls.RouterID]string{}, map[gmpls.InterfaceID]string{}
	for _, n := range v.Neighbours {
		modes[n.Router] = string(n.Mode)
	}
	for _, l := range v.TELinks {
		states[l.ID] = l.State
	}
	fmt.Fprintf(w, "Router %s, %s mode, %s\n\n", v.Router, v.Mode, v.Grid)
	cli.Table(w, columns("CONTROL CHANNEL,NEIGHBOUR,ADDRESS,STATE,MODE,HELLO/DEAD MS"), v.ControlChannels, func(c lmp.ControlChannelStatus) []string {
		return []string{fmt.Sprint(c.ID), unless(c.Neighbour), unless(c.Address), c.State, modes[c.Neighbour], fmt.Sprintf("%d/%d", c.HelloMS, c.HelloDeadMS)}
	})
	fmt.Fprintln(w)
	cli.Table(w, columns("PORT,FAR END,TE LINK,DATA LINK,CHANNELS,CONTROL WAVELENGTH,KM,DB/KM,PMD,PROBLEM"), v.DataLinks, func(d lmp.DataLinkStatus) []string {
		state := d.Transmit
		if d.Receive != state {
			state += " out, " + d.Receive + " in"
		}
		control := unless(d.ControlWavelength)
		if d.RemoteControlWavelength != d.ControlWavelength && d.RemoteControlWavelength != 0 {
			control += " (far end " + d.RemoteControlWavelength.String() + ")"
		}
		return []string{
			fmt.Sprint(d.Port), unless(d.Remote), fmt.Sprint(d.Link, " ", states[d.Link]), state, d.Channels.String(), control,
			measure(d.Fibre.Km), measure(d.Fibre.Attenuation), measure(d.Fibre.PMD), d.Problem,
		}
	})
	for _, a := range v.Alarms {
		fmt.Fprintln(w, "Alarm:", cli.Printable(a.String()))
	}
}

// OSPF writes interfaces, neighbours and mismatches.
func OSPF(w io.Writer, v routing.View) {
	fmt.Fprintf(w, "Router %s, area %s, %d LSAs, %d routes\n\n", v.Router, v.Area, v.LSAs, len(v.Routes))
	cli.Table(w, columns("INTERFACE,ADDRESS,NETWORK,STATE,MTU,HELLO/DEAD MS,AUTH,DR,BACKUP"), v.Interfaces, func(i ospfte.InterfaceStatus) []string {
		return []string{i.Name, unless(i.Address), i.Network.String(), i.State.String(), fmt.Sprint(i.MTU), fmt.Sprintf("%d/%d", i.HelloMs, i.DeadMs), i.Authentication.String(), unless(i.DR), unless(i.Backup)}
	})
	fmt.Fprintln(w)
	cli.Table(w, columns("NEIGHBOUR,INTERFACE,ADDRESS,STATE,SINCE"), v.Neighbours, func(n ospfte.NeighbourStatus) []string {
		return []string{n.Router.String(), n.Name, n.Address.String(), n.State.String(), n.Reason}
	})
	for _, i := range v.Interfaces {
		for _, m := range i.Mismatches {
			fmt.Fprintln(w, "Mismatch:", cli.Printable(m.String()))
		}
	}
}
