package occ

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/vishvananda/netlink"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/controlnet"
	"github.com/lightloom/lightloom/internal/snmp/mib"
	"github.com/lightloom/lightloom/lmp"
)

// Interfaces lists the device's ports, the TE links, and the kernel's other interfaces.
func (m managed) Interfaces(ctx context.Context) ([]mib.Interface, error) {
	type known struct {
		links   []lmp.TELinkStatus
		clients map[gmpls.InterfaceID]string
		control map[string]gmpls.InterfaceID
		fibre   gmpls.Bandwidth
	}
	node, loopErr := controlnet.Ask(ctx, m.d.network, func(now time.Time) known {
		k := known{m.d.LMP().TELinks, map[gmpls.InterfaceID]string{}, map[string]gmpls.InterfaceID{}, config.ChannelRate * gmpls.Bandwidth(m.d.Grid().Channels)}
		for _, c := range m.d.Status().Clients {
			k.clients[c.Port] = c.Name
		}
		for _, i := range m.d.OSPF(now).Interfaces {
			k.control[i.Name] = i.ID
		}
		return k
	})
	ports, deviceErr := m.d.device.Ports(ctx)
	links, kernelErr := netlink.LinkList()
	if errors.Is(kernelErr, netlink.ErrDumpInterrupted) { // an interface has come or gone meanwhile
		kernelErr = nil
	}
	byName := map[string]mib.Interface{}
	for _, l := range links {
		i := kernelInterface(l.Attrs())
		i.Control = node.control[i.Name]
		byName[i.Name] = i
	}
	var all []mib.Interface
	for _, p := range ports {
		i := byName[p.Name]
		delete(byName, p.Name)
		i.Index, i.Name, i.Alias, i.Up, i.Received, i.Sent = uint32(p.ID), p.Name, node.clients[p.ID], p.Lit, p.Received, p.Sent
		if i.Type, i.Speed = mib.Ethernet, config.ChannelRate; p.Kind == dataplane.Line {
			i.Type, i.Speed = mib.Fibre, node.fibre
		}
		all = append(all, i)
	}
	for _, l := range node.links {
		all = append(all, mib.Interface{
			Index: mib.FirstLink + uint32(l.ID), Type: mib.TELink, Name: fmt.Sprint("te-link", l.ID),
			Up: l.State == "Up" || l.State == "Degraded", Speed: node.fibre * gmpls.Bandwidth(len(l.Components)),
		})
	}
	for _, i := range byName {
		all = append(all, i)
	}
	slices.SortFunc(all, func(a, b mib.Interface) int { return cmp.Compare(a.Index, b.Index) })
	return all, errors.Join(loopErr, deviceErr, kernelErr)
}

func kernelInterface(a *netlink.LinkAttrs) mib.Interface {
	i := mib.Interface{
		Index: mib.FirstOther + uint32(a.Index), Type: mib.Ethernet, Name: a.Name, MTU: a.MTU, Address: a.HardwareAddr,
		Disabled: a.Flags&net.FlagUp == 0, Up: a.Flags&net.FlagRunning != 0,
	}
	if a.Flags&net.FlagLoopback != 0 {
		i.Type = mib.Loopback
	}
	if s := a.Statistics; s != nil {
		i.Received, i.Sent = dataplane.Traffic{Packets: s.RxPackets, Bytes: s.RxBytes}, dataplane.Traffic{Packets: s.TxPackets, Bytes: s.TxBytes}
	}
	return i
}
