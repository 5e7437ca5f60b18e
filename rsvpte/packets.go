package rsvpte

import (
	"math"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// A router's engine books the labels of a link as another books its channels. The
// upstream node picks one for both directions, and each router swaps it as a
// regenerator changes a channel.

// PacketGrid is the grid of a router's Resources: channel c is the label 16 + c.
// So a link carries at most gmpls.MaxChannels packet LSPs.
func PacketGrid() gmpls.Grid { return gmpls.CentredGrid(gmpls.SliceWidth, gmpls.MaxChannels) }

func packetLabel(c gmpls.Channel) gmpls.PacketLabel {
	return gmpls.FirstPacketLabel + gmpls.PacketLabel(c)
}

func packetChannel(l gmpls.Label) (gmpls.Channel, bool) {
	c := l.Word() - uint32(gmpls.FirstPacketLabel)
	return gmpls.Channel(c), l.Len() == 4 && c < gmpls.MaxChannels
}

func (c *contents) rate() gmpls.Bandwidth {
	bucket, _ := c.tspec.(wire.SenderTSpec)
	return gmpls.BytesPerSecond(bucket.Rate).Rounded()
}

// Reserved returns the bandwidth that packet LSPs have on a port, each way.
func (e *Engine) Reserved(port gmpls.InterfaceID) gmpls.Bandwidth { return e.reservedBeside(port, nil) }

// reservedBeside leaves one tunnel out. The LSPs of a tunnel count once (RFC 3209, section 2.5).
func (e *Engine) reservedBeside(port gmpls.InterfaceID, own *tunnel) (sum gmpls.Bandwidth) {
	counted := map[*tunnel]bool{own: true, nil: true}
	for c := range e.booked(port, Outgoing).All() {
		holder, _ := e.cfg.Resources.Holder(port, Outgoing, c)
		t := e.tunnels[holder.Key]
		if counted[t] {
			continue
		}
		var most gmpls.Bandwidth
		for _, l := range t.lsps {
			if l.state != StateRemoving && (l.in.port == port || l.out.port == port) {
				most = max(most, l.path.rate())
			}
		}
		sum, counted[t] = sum+most, true
	}
	return sum
}

// checkPacketPath judges what a Path asks of a router.
func (e *Engine) checkPacketPath(p *contents) *refusal {
	switch {
	case p.request.Encoding != gmpls.EncodingPacket:
		return e.refuse(wire.UnsupportedEncoding, "LSP encoding %d is not that of packets", p.request.Encoding)
	case p.request.Switching != gmpls.SwitchingPacket:
		return e.refuse(wire.BadSwitchingType, "the node switches packets, not %s", p.request.Switching)
	case !p.bidirectional || p.open || p.protection.Secondary || p.width() != 1:
		return e.refuse(wire.LSPAdmissionFailure, "a packet LSP is bidirectional, has its label from upstream, and is no shared backup")
	}
	return e.checkRate(p)
}

func (e *Engine) checkRate(p *contents) *refusal {
	if rate := p.rate(); !(rate >= 0) || math.IsInf(float64(rate), 0) {
		return e.refuse(wire.BandwidthUnavailable, "the rate %g is no bandwidth", rate)
	}
	return nil
}

// planPackets admits an LSP by its bandwidth, and has it leave with the label that
// it had before a restart. Both ends of a link count, so two set-ups that cross on
// it cannot both overbook it.
func (e *Engine) planPackets(l *lsp, p *plan) *refusal {
	onward, in := p, gmpls.End{}
	if p.next != nil {
		onward, in = p.next, gmpls.End{Port: p.in.Components[0].Port, Label: packetLabel(p.wanted)}
	} else if l.role == Head && l.recovered {
		in.Port = l.origin.ingress
	}
	for _, link := range [...]Link{p.in, onward.out} {
		for _, c := range link.Components {
			if free := c.Capacity - e.reservedBeside(c.Port, l.tunnel); l.path.rate() > free {
				r := e.refuse(wire.BandwidthUnavailable, "link %d has %g Gbit/s free, and not %g", link.ID, free/gmpls.Gbps, l.path.rate()/gmpls.Gbps)
				return r.at(c.Port)
			}
		}
	}
	if onward.fixed || l.role == Tail {
		return nil
	}
	for _, x := range e.Inherited() {
		c := gmpls.Channel(x.Out.Label - gmpls.FirstPacketLabel)
		switch {
		case x.Out.Port != onward.out.Components[0].Port:
		case x.In == in:
			onward.wanted = c
		default:
			onward.allowed = onward.allowed.Without(c)
		}
	}
	return nil
}

// picksFromTop keeps two set-ups that cross on a link from taking one label (RFC
// 3471, section 4.2). Secondary LSPs fill the grid from the top, where they meet and share.
func (e *Engine) picksFromTop(l *lsp, p *plan) bool {
	return l.path.protection.Secondary || e.cfg.Packets && e.cfg.Router > p.out.Remote.Router
}

// offer is an acceptable label set (RFC 3473, section 4.1). A router that has
// restarted with an empty switch learns from it which labels the next one still
// holds for LSPs that are gone. No head end can choose those labels for it.
type offer struct {
	labels gmpls.ChannelSet
	until  time.Time
}

func (e *Engine) noteOffer(now time.Time, l *lsp, r *refusal) {
	if e.cfg.Packets && r.Node == l.out.remote.Router && !r.acceptable.IsEmpty() {
		e.offers[l.out.link] = offer{r.acceptable, now.Add(lifetime(e.cfg.Refresh))}
	}
}

// offeredOf returns those of a link's free labels that the next router has offered, or else all.
func (e *Engine) offeredOf(now time.Time, link gmpls.InterfaceID, free gmpls.ChannelSet) gmpls.ChannelSet {
	if o := e.offers[link]; now.Before(o.until) && !free.Intersect(o.labels).IsEmpty() {
		return free.Intersect(o.labels)
	}
	return free
}
