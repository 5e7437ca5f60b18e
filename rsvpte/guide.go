package rsvpte

import (
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// Guide is what a node knows of the network beyond its own links. The engine
// calls it synchronously.
type Guide interface {
	// NextLink returns the local link by which to go on.
	NextLink(Heading) (gmpls.InterfaceID, bool)
	// Pick chooses from a set that is not empty.
	Pick(gmpls.ChannelSet) gmpls.Channel
	// ShareRisk reports whether one fault could break two routes.
	ShareRisk(a, b []gmpls.LinkID) bool
}

// Heading asks for the way to a node.
type Heading struct {
	To gmpls.RouterID
	Exclusions
	// Passable reports whether the LSP could leave by a local link.
	Passable func(link gmpls.InterfaceID) bool
}

// Exclusions are what a route must keep off (RFC 4874).
type Exclusions struct {
	Nodes []gmpls.RouterID
	Links []gmpls.LinkID
	SRLGs []gmpls.SRLG
}

func (x Exclusions) object() (o wire.ExcludeRoute) {
	for _, node := range x.Nodes {
		o = append(o, wire.ExcludedPrefix{Address: node, Bits: 32, Attribute: wire.ExcludeNode})
	}
	for _, link := range x.Links {
		o = append(o, wire.ExcludedLink{Link: link})
	}
	for _, srlg := range x.SRLGs {
		o = append(o, wire.ExcludedSRLG{SRLG: srlg})
	}
	return o
}

// maxExclusions bounds the work that one Path can ask for.
const maxExclusions = 2048

// exclusions reads a list, with or without what is only to be avoided. A
// subobject of another kind is ignored (RFC 4874, section 3.2).
func exclusions(list []wire.Exclusion, avoided bool) (x Exclusions) {
	for _, s := range list {
		switch s := s.(type) {
		case wire.ExcludedPrefix:
			if (avoided || !s.Avoid) && s.Attribute == wire.ExcludeNode && s.Bits == 32 {
				x.Nodes = append(x.Nodes, s.Address)
			}
		case wire.ExcludedLink:
			switch {
			case s.Avoid && !avoided:
			case s.Attribute == wire.ExcludeNode:
				x.Nodes = append(x.Nodes, s.Link.Router)
			default:
				x.Links = append(x.Links, s.Link)
			}
		case wire.ExcludedSRLG:
			if avoided || !s.Avoid {
				x.SRLGs = append(x.SRLGs, s.SRLG)
			}
		}
	}
	return x
}

// checkExclusions follows RFC 4874, section 3.2, for this node and the link by
// which the route would have the LSP leave.
func (e *Engine) checkExclusions(path *contents, out Link) *refusal {
	if len(path.excluded) == 0 {
		return nil
	}
	switch x := exclusions(path.excluded, false); {
	case len(path.excluded) > maxExclusions:
		return e.refuse(wire.ExcludeRouteTooComplex, "a route can exclude %d things, not %d", maxExclusions, len(path.excluded))
	case slices.Contains(x.Nodes, e.cfg.Router):
		return e.refuse(wire.LocalNodeExcluded, "the route passes a node that it excludes")
	case out.ID != 0 && (slices.Contains(x.Nodes, out.Remote.Router) || slices.Contains(x.Links, out.Remote) ||
		slices.Contains(x.Links, gmpls.LinkID{Router: e.cfg.Router, Interface: out.ID})):
		return e.refuse(wire.RouteBlockedByExclusion, "the route takes link %d to %s, which it excludes", out.ID, out.Remote.Router)
	}
	return nil
}

// steer picks the link of a step that names none (RFC 3209, section 4.3.4.1).
// Where no link has a channel of the label set, an open LSP changes channel here.
func (e *Engine) steer(l *lsp, p *plan) *refusal {
	path, target := l.path, l.id.Key.Tail
	listed := slices.Clone(path.excluded)
	var later []gmpls.RouterID
	for _, s := range p.onward {
		if x, ok := s.(wire.ExplicitExclusion); ok && len(later) == 0 {
			listed = append(listed, x...)
		} else if node := nodeOf(s); node != 0 && !slices.Contains(later, node) {
			later = append(later, node)
		}
	}
	if len(later) > 0 {
		target, later = later[0], later[1:]
	}
	for _, s := range path.record {
		later = append(later, nodeOf(s))
	}
	wanted := path.labels
	if c, ok := e.ruler(l.in.width).channel(path.upstream); ok {
		wanted = gmpls.Channels(c)
	}
	wanted = wanted.Intersect(e.freeOn(l, &p.in, arrives, e.kept))
	find := func(channels gmpls.ChannelSet) (found bool) {
		for _, avoided := range [...]bool{true, false} {
			h := Heading{To: target, Exclusions: exclusions(listed, avoided), Passable: func(id gmpls.InterfaceID) bool {
				link, ok := e.cfg.Resources.Link(id)
				return ok && (!p.strict || link.Remote.Router == target) && !e.freeOn(l, &link, leaves, e.kept).Intersect(channels).IsEmpty()
			}}
			h.Nodes = append(h.Nodes, later...)
			if p.exit, found = e.cfg.Guide.NextLink(h); found {
				break
			}
		}
		return found
	}
	switch {
	case find(wanted):
	case find(e.cfg.Grid.All()):
		p.regenerate = path.open && l.role == Transit && !wanted.IsEmpty() && e.hasRegenerator(l)
	case p.strict:
		return e.refuse(wire.BadStrictNode, "no link that can be used leads to %s", target)
	case len(listed) > 0:
		return e.refuse(wire.RouteBlockedByExclusion, "no way to %s is left", target)
	default:
		return e.refuse(wire.NoRoute, "no link with a free channel leads on to %s", target)
	}
	if link, _ := e.cfg.Resources.Link(p.exit); len(p.onward) > 0 && nodeOf(p.onward[0]) != link.Remote.Router {
		p.onward = append(wire.ExplicitRoute{wire.Prefix{Address: link.Remote.Router, Bits: 32}}, p.onward...)
	}
	return nil
}

func (e *Engine) hasRegenerator(l *lsp) bool {
	free := e.cfg.Resources.BookRegenerator(l.id)
	if free {
		e.cfg.Resources.ReleaseRegenerator(l.id)
	}
	return free
}

// nodeOf returns the one node that a subobject names, or zero.
func nodeOf(s wire.Subobject) gmpls.RouterID {
	switch s := s.(type) {
	case wire.Prefix:
		if s.Bits == 32 {
			return s.Address
		}
	case wire.Unnumbered:
		return s.Link.Router
	}
	return 0
}
