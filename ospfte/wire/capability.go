package wire

import "github.com/lightloom/lightloom/gmpls"

// Capability is an Interface Switching Capability Descriptor (RFC 4203, section 1.4).
type Capability struct {
	Switching gmpls.SwitchingType
	Encoding  gmpls.Encoding
	MaxLSP    [gmpls.Priorities]gmpls.Bandwidth
	// MinLSP is for packet and TDM switching, MTU for packet switching, and
	// Arbitrary (as against standard SONET/SDH) for TDM.
	MinLSP    gmpls.Bandwidth
	MTU       uint16
	Arbitrary bool
	// Available, SharedBackup and Unknown are the sub-TLVs of WSON-LSC
	// (RFC 7688, section 3.1).
	Available, SharedBackup []PriorityLabels
	Unknown                 []TLV
	// Frequencies and Unknown are those of Flexi-Grid-LSC.
	Frequencies []Frequencies
	// Specific is the specific information of any other switching type.
	Specific []byte
}

// PriorityMask has its top bit for priority 0, and its lowest for priority 7.
type PriorityMask uint8

// AllPriorities is the mask of labels that any LSP may take.
const AllPriorities PriorityMask = 0xff

// PriorityLabels is an Available Labels or Shared Backup Labels field
// (RFC 7579, sections 2.4 and 2.5).
type PriorityLabels struct {
	Priorities PriorityMask
	Labels     LabelSet
}

const (
	scsiAvailable    = 1
	scsiSharedBackup = 2
)

func (c *Capability) isPacket() bool {
	return c.Switching >= gmpls.SwitchingPacket && c.Switching <= gmpls.SwitchingPacket+3
}

func (c *Capability) parse(b []byte) error {
	if len(b) < 36 {
		return errorf(CodeLength, "a switching capability descriptor cannot have %d bytes", len(b))
	}
	c.Switching, c.Encoding, c.MaxLSP = gmpls.SwitchingType(b[0]), gmpls.Encoding(b[1]), bandwidths(b[4:])
	switch b = b[36:]; {
	case c.Switching == gmpls.SwitchingWSON:
		return eachTLV(b, c.parseLabels)
	case c.Switching == gmpls.SwitchingFlexible:
		return eachTLV(b, c.parseFrequencies)
	case c.isPacket() && len(b) >= 6:
		c.MinLSP, c.MTU = bandwidth(b), be.Uint16(b[4:])
	case c.Switching == gmpls.SwitchingTDM && len(b) >= 5:
		c.MinLSP, c.Arbitrary = bandwidth(b), b[4] == 1
	case len(b) > 0 && !c.isPacket() && c.Switching != gmpls.SwitchingTDM:
		c.Specific = b
	}
	return nil
}

func (c *Capability) parseLabels(t TLV) error {
	list := &c.Available
	switch t.Type {
	case scsiAvailable:
	case scsiSharedBackup:
		list = &c.SharedBackup
	default:
		c.Unknown = append(c.Unknown, t)
		return nil
	}
	if len(t.Value) < 4 {
		return t.wrongLength("a WSON descriptor")
	}
	p := PriorityLabels{Priorities: PriorityMask(t.Value[0])}
	err := p.Labels.parse(t.Value[4:])
	*list = append(*list, p)
	return err
}

func (c *Capability) appendTo(b []byte) []byte {
	b = appendBandwidths(append(b, byte(c.Switching), byte(c.Encoding), 0, 0), c.MaxLSP[:]...)
	switch {
	case c.Switching == gmpls.SwitchingWSON:
		return AppendTLVs(appendLabels(appendLabels(b, scsiAvailable, c.Available), scsiSharedBackup, c.SharedBackup), c.Unknown...)
	case c.Switching == gmpls.SwitchingFlexible:
		for _, f := range c.Frequencies {
			b = f.appendTo(b)
		}
		return AppendTLVs(b, c.Unknown...)
	case c.isPacket():
		return append(be.AppendUint16(appendBandwidths(b, c.MinLSP), c.MTU), 0, 0)
	case c.Switching == gmpls.SwitchingTDM:
		var indication byte
		if c.Arbitrary {
			indication = 1
		}
		return append(appendBandwidths(b, c.MinLSP), indication, 0, 0, 0)
	}
	return append(b, c.Specific...)
}

func appendLabels(b []byte, t uint16, list []PriorityLabels) []byte {
	for _, p := range list {
		b = appendTLV(b, t, p.Labels.appendTo([]byte{byte(p.Priorities), 0, 0, 0}))
	}
	return b
}

// RestrictionType says how a port is restricted.
type RestrictionType uint8

// Restriction types (RFC 7579, section 2.2).
const (
	RestrictSimpleLabel RestrictionType = iota
	RestrictChannelCount
	RestrictLabelRange
	RestrictLabelAndCount
	RestrictLinkExclusivity
)

// WholePort is the matrix id of a restriction that holds whatever the connectivity.
const WholePort = 0xff

// Restriction is a Port Label Restrictions sub-TLV (RFC 7580, section 3.1).
type Restriction struct {
	Matrix    uint8
	Type      RestrictionType
	Switching gmpls.SwitchingType
	Encoding  gmpls.Encoding
	// Limit is MaxNumChannels or MaxLabelRange, for the types that have one.
	Limit uint32
	// Labels is meaningful where HasLabels says so.
	Labels LabelSet
	// Rest is the link set of RestrictLinkExclusivity, or an unknown type's parameters.
	Rest []byte
}

// HasLabels reports whether the restriction's type has a set of permitted labels.
func (r *Restriction) HasLabels() bool {
	return r.Type <= RestrictLabelAndCount && r.Type != RestrictChannelCount
}

func (r *Restriction) hasLimit() bool {
	return r.Type >= RestrictChannelCount && r.Type <= RestrictLabelAndCount
}

func (r *Restriction) parse(b []byte) error {
	if len(b) < 4 {
		return errorf(CodeLength, "a port label restriction is cut short")
	}
	r.Matrix, r.Type, r.Switching, r.Encoding = b[0], RestrictionType(b[1]), gmpls.SwitchingType(b[2]), gmpls.Encoding(b[3])
	if b = b[4:]; r.hasLimit() {
		if len(b) < 4 {
			return errorf(CodeLength, "a port label restriction lacks its limit")
		}
		r.Limit, b = be.Uint32(b), b[4:]
	}
	if r.HasLabels() {
		return r.Labels.parse(b)
	}
	if len(b) > 0 {
		r.Rest = b
	}
	return nil
}

func (r *Restriction) appendTo(b []byte) []byte {
	b = append(b, r.Matrix, byte(r.Type), byte(r.Switching), byte(r.Encoding))
	if r.hasLimit() {
		b = be.AppendUint32(b, r.Limit)
	}
	if r.HasLabels() {
		return r.Labels.appendTo(b)
	}
	return append(b, r.Rest...)
}
