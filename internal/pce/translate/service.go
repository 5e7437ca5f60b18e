package translate

import (
	"slices"

	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep/wire"
)

// protections has each kind at the index that is its code in the SERVICE TLV.
var protections = []nodeapi.Protection{"", nodeapi.Restore, nodeapi.OnePlusOne, nodeapi.Shared}

// Flags of the SERVICE TLV.
const (
	serviceReverts = 1 << iota
	serviceFibre
)

// Spelt returns a service with its defaults left out, as it is after a trip over
// PCEP, so that two requests for the same thing are equal.
func Spelt(s nodeapi.Service) nodeapi.Service {
	setup, holding := s.Priorities()
	lowest, _ := nodeapi.Service{}.Priorities()
	if s.SetupPriority, s.HoldingPriority = nil, nil; setup != lowest {
		s.SetupPriority = &setup
	}
	if holding != setup {
		s.HoldingPriority = &holding
	}
	if !s.Protect.Recovers() {
		s.Protect = ""
	}
	return s
}

// appendService adds the SERVICE TLV, unless it would say nothing.
func appendService(tlvs wire.TLVs, s nodeapi.Service) wire.TLVs {
	kind := uint32(max(slices.Index(protections, s.Protect), 0))<<16 | flag(s.Revert, serviceReverts) | flag(s.Fibre, serviceFibre)
	if kind == 0 {
		return tlvs
	}
	return append(tlvs, private(serviceTLV, kind, uint32(s.WaitToRestoreMs), uint32(s.HoldOffMs)))
}

// appendPriorities adds an LSPA, unless the priorities are the defaults. It
// returns the constraints that are left for appendConstraints.
func appendPriorities(objects wire.Objects, s nodeapi.Service, r route.Request) (wire.Objects, route.Request) {
	if s.SetupPriority == nil && s.HoldingPriority == nil {
		return objects, r
	}
	lspa := lspaOf(r)
	lspa.SetupPriority, lspa.HoldingPriority = s.Priorities()
	r.Attributes, r.Priority = route.Attributes{}, 0
	return append(objects, lspa), r
}

// serviceOf reads an entry that has an LSP object.
func serviceOf(objects wire.Objects) (s nodeapi.Service) {
	if b, ok := findPrivate(wire.Find[*wire.LSP](objects).TLVs, serviceTLV, 12); ok {
		kind := word(b, 0)
		s = nodeapi.Service{
			Protect: "unknown", Revert: kind&serviceReverts != 0, Fibre: kind&serviceFibre != 0,
			WaitToRestoreMs: nodeapi.Millis(word(b, 1)), HoldOffMs: nodeapi.Millis(word(b, 2)),
		}
		if code := int(kind >> 16); code < len(protections) {
			s.Protect = protections[code]
		}
	}
	if lspa := wire.Find[*wire.LSPA](objects); lspa != nil {
		s.SetupPriority, s.HoldingPriority = new(lspa.SetupPriority), new(lspa.HoldingPriority)
	}
	return Spelt(s)
}
