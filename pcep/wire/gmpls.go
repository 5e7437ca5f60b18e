package wire

import "github.com/lightloom/lightloom/gmpls"

// GMPLSCapability says that a speaker has RFC 8779. No flag is defined.
type GMPLSCapability uint32

func (GMPLSCapability) tlvType() TLVType              { return 45 }
func (t GMPLSCapability) appendValue(b []byte) []byte { return be.AppendUint32(b, uint32(t)) }

// EndpointType says how many ends a path has. Others than PointToPoint are trees.
type EndpointType uint8

// PointToPoint is a path with two ends.
const PointToPoint EndpointType = 0

// GeneralizedEndPoints is the END-POINTS object of RFC 8779, section 2.5.1.
type GeneralizedEndPoints struct {
	Header
	Type EndpointType
	// TLVs has each end, as an EndpointAddress or an UnnumberedEndpoint,
	// followed by its restrictions.
	TLVs TLVs
}

func (*GeneralizedEndPoints) kind() kind { return kind{ClassEndPoints, 5} }

func (o *GeneralizedEndPoints) parse(_ kind, r reader) *Error {
	o.Type, o.TLVs = EndpointType(r.u32()), r.tlvs()
	return r.end()
}

func (o *GeneralizedEndPoints) appendBody(b []byte) []byte {
	return o.TLVs.appendTo(be.AppendUint32(b, uint32(o.Type)))
}

// UnnumberedEndpoint is an end that is an unnumbered interface.
type UnnumberedEndpoint gmpls.LinkID

func (UnnumberedEndpoint) tlvType() TLVType              { return 41 }
func (t UnnumberedEndpoint) appendValue(b []byte) []byte { return appendLink(b, gmpls.LinkID(t)) }

// LabelRequest says what kind of labels the LabelSets after it have.
type LabelRequest struct {
	Encoding  gmpls.Encoding
	Switching gmpls.SwitchingType
	// Payload is the G-PID.
	Payload uint16
}

func (LabelRequest) tlvType() TLVType { return 42 }

func (r *reader) labelRequest() LabelRequest {
	return LabelRequest{gmpls.Encoding(r.u8()), gmpls.SwitchingType(r.u8()), r.u16()}
}

func (t LabelRequest) appendValue(b []byte) []byte {
	return be.AppendUint16(append(b, byte(t.Encoding), byte(t.Switching)), t.Payload)
}

// Action says what form a set of labels has.
type Action uint8

// Forms of a set (RFC 3471, section 3.5.1). Only a WavelengthSet can be a Bitmap.
const (
	InclusiveList Action = iota
	ExclusiveList
	InclusiveRange
	ExclusiveRange
	Bitmap
)

// LabelSet restricts the labels at one end (RFC 8779, section 2.5.2.5).
type LabelSet struct {
	Action Action
	// Loose makes the set a wish. Old marks the label of the LSP being re-optimised.
	Loose, Old, Upstream bool
	// LabelType is the labels' C-Type: 2 for generalized ones.
	LabelType uint16
	// Labels are read as one word each.
	Labels []gmpls.Label
}

func (LabelSet) tlvType() TLVType { return 43 }

func (r *reader) labelSet() LabelSet {
	w := r.u32()
	return LabelSet{Action(w >> 24), w&(1<<16) != 0, w&(1<<15) != 0, w&(1<<14) != 0, uint16(w & 0x3fff), r.labels(len(r.s) / 4)}
}

func (t LabelSet) appendValue(b []byte) []byte {
	w := uint32(t.Action)<<24 | bit[uint32](t.Loose, 1<<16) | bit[uint32](t.Old, 1<<15) | bit[uint32](t.Upstream, 1<<14) | uint32(t.LabelType&0x3fff)
	return appendLabels(be.AppendUint32(b, w), t.Labels)
}

// ProtectionAttribute is the two words of RSVP's PROTECTION object, in an LSPA
// (RFC 8779, section 2.8).
type ProtectionAttribute struct{ EndToEnd, Segment uint32 }

func (ProtectionAttribute) tlvType() TLVType { return 44 }

func (t ProtectionAttribute) appendValue(b []byte) []byte {
	return be.AppendUint32(be.AppendUint32(b, t.EndToEnd), t.Segment)
}

// TrafficSpec is bandwidth as the body of an RSVP SENDER_TSPEC.
type TrafficSpec struct {
	// Type is the SENDER_TSPEC's C-Type.
	Type uint8
	// Reverse is empty where both directions are alike.
	Forward, Reverse []byte
}

// trafficSpec also returns the byte after the type.
func (r *reader) trafficSpec() (s TrafficSpec, next uint8) {
	forward, reverse, w := int(r.u16()), int(r.u16()), r.u32()
	if forward == 0 || forward%4 != 0 || reverse%4 != 0 {
		r.fail(errorf(Code{}, "bandwidths cannot have %d and %d bytes", forward, reverse))
	}
	return TrafficSpec{uint8(w >> 24), r.copy(forward), r.copy(reverse)}, uint8(w >> 16)
}

func (s TrafficSpec) appendTo(b []byte, next uint8) []byte {
	b = be.AppendUint16(be.AppendUint16(b, uint16(len(s.Forward))), uint16(len(s.Reverse)))
	return append(append(append(b, s.Type, next, 0, 0), s.Forward...), s.Reverse...)
}

// GeneralizedBandwidth is the BANDWIDTH object of RFC 8779, section 2.3.
type GeneralizedBandwidth struct {
	Header
	// Existing says that it is the bandwidth of the LSP being re-optimised.
	Existing bool
	Spec     TrafficSpec
	TLVs     TLVs
}

func (o *GeneralizedBandwidth) kind() kind {
	return kind{ClassBandwidth, 3 + bit[ObjectType](o.Existing, 1)}
}

func (o *GeneralizedBandwidth) parse(k kind, r reader) *Error {
	o.Spec, _ = r.trafficSpec()
	o.Existing, o.TLVs = k.typ == 4, r.tlvs()
	if err := r.end(); err != nil {
		return &Error{CodeBadBandwidth, err.Reason}
	}
	return nil
}

func (o *GeneralizedBandwidth) appendBody(b []byte) []byte {
	return o.TLVs.appendTo(o.Spec.appendTo(b, 0))
}

// GeneralizedLoadBalancing is the LOAD-BALANCING object of RFC 8779, section 2.4.
type GeneralizedLoadBalancing struct {
	Header
	MaxLSPs uint8
	Min     TrafficSpec
	TLVs    TLVs
}

func (*GeneralizedLoadBalancing) kind() kind { return kind{ClassLoadBalancing, 2} }

func (o *GeneralizedLoadBalancing) parse(_ kind, r reader) *Error {
	o.Min, o.MaxLSPs = r.trafficSpec()
	o.TLVs = r.tlvs()
	return r.end()
}

func (o *GeneralizedLoadBalancing) appendBody(b []byte) []byte {
	return o.TLVs.appendTo(o.Min.appendTo(b, o.MaxLSPs))
}
