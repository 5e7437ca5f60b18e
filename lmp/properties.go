package lmp

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/lmp/wire"
)

// describe returns a port's DATA_LINK object. The grid travels in the RFC's own
// Wavelength subobjects, as the labels of its first and last channel.
func (e *Engine) describe(p *port, n *neighbour) wire.DataLink {
	d := wire.DataLink{Flags: wire.DataLinkPort, Local: wire.Unnumbered(p.ID), Remote: wire.Unnumbered(p.far.port.Interface)}
	if p.allocated {
		d.Flags |= wire.DataLinkAllocated
	}
	if !p.verified || p.objection.Kind != "" {
		d.Flags |= wire.DataLinkFailed
	}
	d.Subobjects = append(d.Subobjects, wire.Switching{Type: p.Switching, Encoding: p.Encoding, MaxBytesPerSecond: p.bandwidth.BytesPerSecond()})
	if grid := e.cfg.Grid; p.Switching.IsLambda() {
		d.Subobjects = append(d.Subobjects,
			wire.Wavelength(grid.Label(0).Word()), wire.Wavelength(grid.Label(gmpls.Channel(grid.Channels-1)).Word()))
	}
	if e.cfg.Mode == Extended && (n.extended || !n.plain) {
		d.Subobjects = append(d.Subobjects, wire.Extension{Port: p.ID, ControlWavelength: p.ControlWavelength.Word(), Fibre: p.Fibre})
	}
	return d
}

func subobjects[T wire.Subobject](d wire.DataLink) []T {
	var found []T
	for _, s := range d.Subobjects {
		if v, ok := s.(T); ok {
			found = append(found, v)
		}
	}
	return found
}

// gridOf returns the grid that a data link's wavelengths span. Values that are
// not RFC 6205 labels mean nothing to us.
func gridOf(d wire.DataLink) (gmpls.Grid, bool) {
	var grid gmpls.Grid
	var steps []int
	for _, w := range subobjects[wire.Wavelength](d) {
		slot, ok := gmpls.WordLabel(uint32(w)).Slot()
		if !ok || grid.Spacing != 0 && slot.Width != grid.Spacing {
			return grid, false
		}
		grid.Spacing, steps = slot.Width, append(steps, int((slot.Centre-gmpls.Anchor)/slot.Width))
	}
	if len(steps) < 2 {
		return grid, false
	}
	grid.First = slices.Min(steps)
	grid.Channels = slices.Max(steps) - grid.First + 1
	return grid, true
}

// maxBandwidth is zero where a data link states none.
func maxBandwidth(d wire.DataLink) gmpls.Bandwidth {
	var most gmpls.Bandwidth
	for _, s := range subobjects[wire.Switching](d) {
		if plausible(float64(s.MaxBytesPerSecond)) {
			most = max(most, gmpls.BytesPerSecond(s.MaxBytesPerSecond))
		}
	}
	return most
}

// exceeds compares bandwidths at the precision that they have on the wire.
func exceeds(a, b gmpls.Bandwidth) bool { return a.BytesPerSecond() > b.BytesPerSecond() }

// checkProperties compares the two ends of a mapped port. Where it asks for
// renegotiation, it leaves our values in d.
func (e *Engine) checkProperties(n *neighbour, p *port, d *wire.DataLink) wire.SummaryError {
	if p.objection = e.unexpected(p); p.objection.Kind != "" {
		return wrongMapping
	}
	if p.objection = e.incompatible(p, *d); p.objection.Kind != "" {
		return wire.SummaryUnacceptable
	}
	p.learnt = wire.Extension{}
	for _, x := range subobjects[wire.Extension](*d) {
		if e.cfg.Mode == Extended && x.Port == p.far.port.Interface && plausible(x.Fibre.Km, x.Fibre.Attenuation, x.Fibre.PMD) {
			p.learnt, n.extended = x, true
		}
	}
	switch theirs := maxBandwidth(*d); {
	case theirs == 0 || p.Bandwidth == 0:
	case !exceeds(theirs, p.Bandwidth):
		if p.bandwidth = p.Bandwidth; exceeds(p.Bandwidth, theirs) {
			p.bandwidth = theirs
		}
	case d.Negotiable:
		d.Subobjects = []wire.Subobject{wire.Switching{Type: p.Switching, Encoding: p.Encoding, MaxBytesPerSecond: p.Bandwidth.BytesPerSecond()}}
		return wire.SummaryRenegotiate
	default:
		// A non-negotiable value is an announcement, which section 8 has us accept.
		// Ours, which is lower, still holds at this end and goes out in our summary.
	}
	return 0
}

func (e *Engine) incompatible(p *port, d wire.DataLink) Alarm {
	offered := subobjects[wire.Switching](d)
	fits := func(s wire.Switching) bool {
		return s.Type == p.Switching || s.Type.IsLambda() && p.Switching.IsLambda()
	}
	if len(offered) > 0 && !slices.ContainsFunc(offered, fits) {
		return e.alarm(GridMismatch, p, p.far.port, "%s is %s, but %s is %s", e.near(p), p.Switching, p.far.port, offered[0].Type)
	}
	if grid, ok := gridOf(d); ok && p.Switching.IsLambda() && grid != e.cfg.Grid {
		return e.alarm(GridMismatch, p, p.far.port, "%s has %s, but %s has %s", e.near(p), e.cfg.Grid, p.far.port, grid)
	}
	return Alarm{}
}
