package wire

import "net/netip"

// RequestID tells one session's requests apart. Zero is invalid.
type RequestID uint32

// Granularity is how much an ERO is to say (RFC 8779, section 2.2).
type Granularity uint8

// Granularities.
const (
	GranularityUnspecified Granularity = iota
	GranularityNode
	GranularityLink
	GranularityLabel
)

// RP is the parameters of a request (RFC 5440, section 7.4). Its P flag is set
// in a PCReq and a PCRep, and clear elsewhere.
type RP struct {
	Header
	ID RequestID
	// Priority is from 1 to 7, the highest, or zero for none.
	Priority                         uint8
	Reoptimise, Bidirectional, Loose bool
	// SupplyOF asks which objective function was used (RFC 5541).
	SupplyOF    bool
	Granularity Granularity
	// OtherFlags holds the bits that have no field, in their places.
	OtherFlags uint32
	TLVs       TLVs
}

const rpFlags = 0x3f | 0x80 | 3<<15

func (*RP) kind() kind { return kind{ClassRP, 1} }

func (o *RP) parse(_ kind, r reader) *Error {
	f := r.u32()
	o.Priority, o.Reoptimise, o.Bidirectional, o.Loose = uint8(f&7), f&8 != 0, f&0x10 != 0, f&0x20 != 0
	o.SupplyOF, o.Granularity, o.OtherFlags = f&0x80 != 0, Granularity(f>>15&3), f&^rpFlags
	o.ID, o.TLVs = RequestID(r.u32()), r.tlvs()
	return r.end()
}

func (o *RP) appendBody(b []byte) []byte {
	f := o.OtherFlags&^rpFlags | uint32(o.Priority&7) | bit[uint32](o.Reoptimise, 8) | bit[uint32](o.Bidirectional, 0x10) |
		bit[uint32](o.Loose, 0x20) | bit[uint32](o.SupplyOF, 0x80) | uint32(o.Granularity&3)<<15
	return o.TLVs.appendTo(be.AppendUint32(be.AppendUint32(b, f), uint32(o.ID)))
}

// Reference returns the RP by which a PCErr or PCNtf names the request.
func (o *RP) Reference() *RP {
	reference := *o
	reference.Header = Header{}
	return &reference
}

// EndPoints is a source and a destination, both IPv4 or both IPv6 (RFC 5440,
// section 7.6). Its P flag must be set.
type EndPoints struct {
	Header
	Source, Destination netip.Addr
}

func (o *EndPoints) v6() bool   { return o.Source.Is6() || o.Destination.Is6() }
func (o *EndPoints) kind() kind { return kind{ClassEndPoints, 1 + bit[ObjectType](o.v6(), 1)} }

func (o *EndPoints) parse(k kind, r reader) *Error {
	o.Source, o.Destination = r.addr(k.typ == 2), r.addr(k.typ == 2)
	return r.end()
}

func (o *EndPoints) appendBody(b []byte) []byte {
	return appendAddr(appendAddr(b, o.Source, o.v6()), o.Destination, o.v6())
}

// Issue is the nature of a NoPath.
type Issue uint8

// Natures of issue.
const (
	IssueNoPath      Issue = 0
	IssueChainBroken Issue = 1
)

// NoPath says that a request has no answer (RFC 5440, section 7.5).
type NoPath struct {
	Header
	Issue Issue
	// Constraints says that the objects which could not be met follow.
	Constraints bool
	TLVs        TLVs
}

func (*NoPath) kind() kind { return kind{ClassNoPath, 1} }

func (o *NoPath) parse(_ kind, r reader) *Error {
	w := r.u32()
	o.Issue, o.Constraints, o.TLVs = Issue(w>>24), w&(1<<23) != 0, r.tlvs()
	return r.end()
}

func (o *NoPath) appendBody(b []byte) []byte {
	return o.TLVs.appendTo(append(b, byte(o.Issue), bit[byte](o.Constraints, 0x80), 0, 0))
}

// SVEC asks that requests be computed together (RFC 5440, section 7.13).
type SVEC struct {
	Header
	LinkDiverse, NodeDiverse, SRLGDiverse bool
	// OtherFlags holds the bits that have no field, in their places.
	OtherFlags uint32
	Requests   []RequestID
}

const svecOtherFlags = 0xfffff8

func (*SVEC) kind() kind { return kind{ClassSVEC, 1} }

func (o *SVEC) parse(_ kind, r reader) *Error {
	f := r.u32()
	o.LinkDiverse, o.NodeDiverse, o.SRLGDiverse, o.OtherFlags = f&1 != 0, f&2 != 0, f&4 != 0, f&svecOtherFlags
	for o.Requests = nil; r.more(); {
		o.Requests = append(o.Requests, RequestID(r.u32()))
	}
	return r.end()
}

func (o *SVEC) appendBody(b []byte) []byte {
	b = be.AppendUint32(b, o.OtherFlags&svecOtherFlags|bit[uint32](o.LinkDiverse, 1)|bit[uint32](o.NodeDiverse, 2)|bit[uint32](o.SRLGDiverse, 4))
	for _, id := range o.Requests {
		b = be.AppendUint32(b, uint32(id))
	}
	return b
}
