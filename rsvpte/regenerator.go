package rsvpte

import (
	"errors"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// The subobjects are shared by all routes, and never changed.
var (
	askRegenerator    wire.Subobject = wire.Regeneration(wire.AttributesRequired)
	recordRegenerator wire.Subobject = wire.Regeneration(0)
)

func regenerated(h gmpls.Hop) bool { return h.Regenerated }

// takeAttributes takes the hop attributes that are next on a route (RFC 7570, section 2.3).
func (e *Engine) takeAttributes(s *step, bidirectional bool) *refusal {
	for ; len(s.onward) > 0; s.onward = s.onward[1:] {
		attributes, ok := s.onward[0].(wire.HopAttributes)
		if !ok {
			break
		}
		asked, err := attributes.Regenerates(bidirectional)
		if fault, ok := errors.AsType[*wire.Error](err); ok {
			return e.refuse(fault.Problem, "%v", fault.Err)
		}
		s.regenerate = s.regenerate || asked
	}
	return nil
}

// split ends a plan at the regenerator, and returns the plan of the stretch that
// starts there. The Path's labels bind the one, and the route's label the other.
func (e *Engine) split(p *plan) *plan {
	next := &plan{step: step{label: p.label}, out: p.out, allowed: e.cfg.Grid.All(), wanted: noChannel}
	p.label, p.out = gmpls.Label{}, Link{}
	return next
}

// chooseChannels returns the channels of both sides, or noChannel for either to wait.
func (e *Engine) chooseChannels(now time.Time, l *lsp, p *plan) (in, out gmpls.Channel, r *refusal) {
	if l.path.open {
		return e.narrow(l, p)
	}
	if p.next == nil {
		in, r = e.chooseChannel(now, l, p)
		return in, in, r
	}
	// The outgoing side comes first, so that an LSP which cannot go on wins no
	// contention. Another channel upstream would not help it.
	if out, r = e.chooseChannel(now, l, p.next); r != nil {
		r.acceptable = gmpls.ChannelSet{}
		return noChannel, noChannel, r
	}
	in, r = e.chooseChannel(now, l, p)
	return in, out, r
}

// lackOfRegenerator returns nil if one is worth waiting for.
func (e *Engine) lackOfRegenerator() *refusal {
	if slices.ContainsFunc(e.removing, func(l *lsp) bool { return l.holdsRegenerator && l.leaving() }) {
		return nil
	}
	return e.refuse(wire.NoRegenerator, "none of the node's regenerators is free")
}

// relayedErr returns a PathErr's objects. The channels that would do beyond a
// regenerator mean nothing before it.
func (l *lsp) relayedErr(m wire.Message) []wire.Object {
	return slices.DeleteFunc(relayed(m), func(o wire.Object) bool {
		_, labels := o.(wire.AcceptableLabelSet)
		return labels && l.regenerated
	})
}
