package wire

import "net/netip"

// StatefulCapability is the STATEFUL-PCE-CAPABILITY TLV. With no flag set it
// stands for a passive stateful speaker.
type StatefulCapability uint32

// Flags (RFC 8231, section 7.1.1; RFC 8281, section 4.1).
const (
	StatefulUpdate   StatefulCapability = 1
	StatefulInitiate StatefulCapability = 4
)

func (StatefulCapability) tlvType() TLVType              { return 16 }
func (t StatefulCapability) appendValue(b []byte) []byte { return be.AppendUint32(b, uint32(t)) }

// SRPID ties a report or an error to the update that caused it. Zero is none.
type SRPID uint32

// SRP is the parameters of an update or an initiation (RFC 8231, section 7.2).
type SRP struct {
	Header
	ID SRPID
	// Remove asks that the LSP be removed (RFC 8281, section 5.2).
	Remove bool
	// OtherFlags holds the bits that have no field, in their places.
	OtherFlags uint32
	TLVs       TLVs
}

func (*SRP) kind() kind { return kind{ClassSRP, 1} }

func (o *SRP) parse(_ kind, r reader) *Error {
	f := r.u32()
	o.Remove, o.OtherFlags, o.ID, o.TLVs = f&1 != 0, f&^1, SRPID(r.u32()), r.tlvs()
	return r.end()
}

func (o *SRP) appendBody(b []byte) []byte {
	return o.TLVs.appendTo(be.AppendUint32(be.AppendUint32(b, o.OtherFlags&^1|bit[uint32](o.Remove, 1)), uint32(o.ID)))
}

// PLSPID is a PCC's 20-bit name for an LSP. Zero marks the end of synchronisation.
type PLSPID uint32

// OperationalState is what an LSP is doing.
type OperationalState uint8

// Operational states.
const (
	LSPDown OperationalState = iota
	LSPUp
	LSPActive
	LSPGoingDown
	LSPGoingUp
)

// LSP names an LSP and gives its state (RFC 8231, section 7.3).
type LSP struct {
	Header
	ID                                     PLSPID
	Delegate, Sync, Remove, Administrative bool
	State                                  OperationalState
	// Created marks an LSP that a PCE initiated (RFC 8281, section 5.3.1).
	Created bool
	// OtherFlags holds the bits that have no field, in their places.
	OtherFlags uint32
	TLVs       TLVs
}

func (*LSP) kind() kind { return kind{ClassLSP, 1} }

func (o *LSP) parse(_ kind, r reader) *Error {
	w := r.u32()
	o.Delegate, o.Sync, o.Remove, o.Administrative = w&1 != 0, w&2 != 0, w&4 != 0, w&8 != 0
	o.ID, o.State, o.Created, o.OtherFlags, o.TLVs = PLSPID(w>>12), OperationalState(w>>4&7), w&0x80 != 0, w&0xf00, r.tlvs()
	return r.end()
}

func (o *LSP) appendBody(b []byte) []byte {
	w := uint32(o.ID)<<12 | o.OtherFlags&0xf00 | bit[uint32](o.Created, 0x80) | uint32(o.State&7)<<4 |
		bit[uint32](o.Administrative, 8) | bit[uint32](o.Remove, 4) | bit[uint32](o.Sync, 2) | bit[uint32](o.Delegate, 1)
	return o.TLVs.appendTo(be.AppendUint32(b, w))
}

// SymbolicName is the name that an LSP keeps from session to session.
type SymbolicName string

func (SymbolicName) tlvType() TLVType              { return 17 }
func (t SymbolicName) appendValue(b []byte) []byte { return append(b, t...) }

// LSPIdentifiers is RSVP's name for an LSP, all IPv4 or all IPv6 (RFC 8231,
// section 7.3.1).
type LSPIdentifiers struct {
	Sender           netip.Addr
	LSPID, TunnelID  uint16
	ExtendedTunnelID netip.Addr
	Endpoint         netip.Addr
}

func (t LSPIdentifiers) tlvType() TLVType { return 18 + bit[TLVType](t.Sender.Is6(), 1) }

func (r *reader) lspIdentifiers(v6 bool) LSPIdentifiers {
	return LSPIdentifiers{r.addr(v6), r.u16(), r.u16(), r.addr(v6), r.addr(v6)}
}

func (t LSPIdentifiers) appendValue(b []byte) []byte {
	v6 := t.Sender.Is6()
	b = be.AppendUint16(be.AppendUint16(appendAddr(b, t.Sender, v6), t.LSPID), t.TunnelID)
	return appendAddr(appendAddr(b, t.ExtendedTunnelID, v6), t.Endpoint, v6)
}

// LSPErrorCode says why an LSP failed (RFC 8231, section 7.3.3).
type LSPErrorCode uint32

// LSP error codes.
const (
	LSPErrorUnknown LSPErrorCode = iota + 1
	LSPErrorLimitReached
	LSPErrorTooManyUpdates
	LSPErrorUnacceptable
	LSPErrorInternal
	LSPErrorBroughtDown
	LSPErrorPreempted
	LSPErrorSignalling
)

func (LSPErrorCode) tlvType() TLVType              { return 20 }
func (t LSPErrorCode) appendValue(b []byte) []byte { return be.AppendUint32(b, uint32(t)) }

// RSVPErrorSpec is an RSVP ERROR_SPEC object, with its header.
type RSVPErrorSpec []byte

func (RSVPErrorSpec) tlvType() TLVType              { return 21 }
func (t RSVPErrorSpec) appendValue(b []byte) []byte { return append(b, t...) }

// SpeakerEntityID names a speaker whatever its address (RFC 8232, section 3.3.2).
type SpeakerEntityID string

func (SpeakerEntityID) tlvType() TLVType              { return 24 }
func (t SpeakerEntityID) appendValue(b []byte) []byte { return append(b, t...) }
