package translate

import (
	"encoding/binary"
	"strings"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep/wire"
)

// Lightloom's own TLVs, from the range for experiments (RFC 8356). Each begins
// with the enterprise number.
const (
	willSignalTLV wire.TLVType = 65504 + iota
	methodTLV
	unmetTLV
	endsTLV
	refusalTLV
	serviceTLV
)

// privateObjective is the first code for private use (RFC 5541, section 6.1).
// The routing's code is added to its high byte, and the assignment's is the low one.
const privateObjective wire.Objective = 0x8000

func private(t wire.TLVType, words ...uint32) wire.RawTLV {
	value := binary.BigEndian.AppendUint32(nil, gmpls.Enterprise)
	for _, w := range words {
		value = binary.BigEndian.AppendUint32(value, w)
	}
	return wire.RawTLV{Type: t, Value: value}
}

// findPrivate returns what follows the enterprise number, if that has at least size bytes.
func findPrivate(tlvs wire.TLVs, t wire.TLVType, size int) ([]byte, bool) {
	for _, tlv := range tlvs {
		if raw, ok := tlv.(wire.RawTLV); ok && raw.Type == t && len(raw.Value) >= 4+size && binary.BigEndian.Uint32(raw.Value) == gmpls.Enterprise {
			return raw.Value[4:], true
		}
	}
	return nil, false
}

func flag(set bool, bit uint32) uint32 {
	if set {
		return bit
	}
	return 0
}

func word(b []byte, i int) uint32 { return binary.BigEndian.Uint32(b[4*i:]) }

func objectiveOf(m route.Method) *wire.OF {
	r, a := m.Codes()
	of := &wire.OF{Header: mandatory, Objective: privateObjective | wire.Objective(r)<<8 | wire.Objective(a)}
	if m.K != 0 || m.Reserve != 0 {
		of.TLVs = wire.TLVs{private(methodTLV, uint32(m.K)<<16|uint32(m.Reserve))}
	}
	return of
}

// standardObjectives are the methods that RFC 5541's objectives stand for. All
// links have the same grid, so the least loaded have the most left.
var standardObjectives = map[wire.Objective]route.Method{
	wire.ObjectiveMinCost:              {Routing: "aure", Assignment: "exhaustive"},
	wire.ObjectiveMinLoad:              {Routing: "min-load"},
	wire.ObjectiveMaxResidualBandwidth: {Routing: "min-load"},
}

// Objectives are those that a PCE announces.
var Objectives = wire.OFList{wire.ObjectiveMinCost, wire.ObjectiveMinLoad, wire.ObjectiveMaxResidualBandwidth, wire.ObjectiveMinCumulativeCost}

func methodOf(of *wire.OF) (route.Method, bool) {
	if of.Objective < privateObjective {
		m, known := standardObjectives[of.Objective]
		return m, known
	}
	m, known := route.MethodOf(route.Code((of.Objective-privateObjective)>>8), route.Code(of.Objective))
	if b, ok := findPrivate(of.TLVs, methodTLV, 4); ok {
		m.K, m.Reserve = int(word(b, 0)>>16), int(word(b, 0)&0xffff)
	}
	return m, known && m.Validate() == nil
}

// text copies text off the wire, whose memory is used again.
func text[T ~string | ~[]byte](t T) string { return strings.ToValidUTF8(strings.Clone(string(t)), "?") }
