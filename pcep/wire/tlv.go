package wire

import (
	"net/netip"
	"time"
)

// TLVType is a TLV's type. Those from 65504 up are for experiments (RFC 8356).
type TLVType uint16

// TLV is a value of one of this package's TLV types.
type TLV interface {
	tlvType() TLVType
	appendValue([]byte) []byte
}

// TLVs is the TLVs of an object, in order.
type TLVs []TLV

// FindTLV returns the first TLV of type T.
func FindTLV[T TLV](tlvs TLVs) (none T, ok bool) {
	for _, t := range tlvs {
		if found, ok := t.(T); ok {
			return found, true
		}
	}
	return none, false
}

func (r *reader) tlvs() (tlvs TLVs) {
	for r.more() {
		t, n := TLVType(r.u16()), int(r.u16())
		value := reader{s: r.view(n)}
		// An enclosing TLV's length leaves out its last sub-TLV's padding.
		r.skip(min(padding(n), len(r.s)))
		tlvs = append(tlvs, value.tlv(t))
		if err := value.end(); err != nil {
			r.fail(errorf(faultCodes[t], "TLV %d: %s", t, err.Reason))
		}
	}
	return tlvs
}

// faultCodes has the TLVs whose RFCs give their faults a code.
var faultCodes = map[TLVType]Code{9: CodeRWASyntax, 34: CodeMalformedObject}

func (r *reader) tlv(t TLVType) TLV {
	switch t {
	case 1:
		return NoPathVector(r.u32())
	case 2:
		return OverloadedDuration(time.Duration(r.u32()) * time.Second)
	case 3:
		return RequestMissing(r.u32())
	case 4:
		return r.objectives()
	case 8:
		w := r.u32()
		return WavelengthSelection{MayDiffer: w>>31 != 0, Method: AssignmentMethod(w >> 24 & 0x7f)}
	case 9:
		return r.restrictions()
	case 16:
		return StatefulCapability(r.u32())
	case 17:
		return SymbolicName(r.view(len(r.s)))
	case 18, 19:
		return r.lspIdentifiers(t == 19)
	case 20:
		return LSPErrorCode(r.u32())
	case 21:
		return RSVPErrorSpec(r.rest())
	case 24:
		return SpeakerEntityID(r.view(len(r.s)))
	case 28:
		return SetupType(r.u32())
	case 34:
		return r.setupTypes()
	case 39, 40:
		return EndpointAddress{r.addr(t == 40)}
	case 41:
		return UnnumberedEndpoint(r.link())
	case 42:
		return r.labelRequest()
	case 43:
		return r.labelSet()
	case 44:
		return ProtectionAttribute{r.u32(), r.u32()}
	case 45:
		return GMPLSCapability(r.u32())
	}
	return RawTLV{Type: t, Value: r.rest()}
}

func (tlvs TLVs) appendTo(b []byte) []byte {
	start := len(b)
	b = tlvs.appendUnpadded(b)
	return pad(b, len(b)-start)
}

// appendUnpadded leaves out the last TLV's padding.
func (tlvs TLVs) appendUnpadded(b []byte) []byte {
	n := 0
	for _, t := range tlvs {
		b = be.AppendUint32(pad(b, n), uint32(t.tlvType())<<16)
		at := len(b)
		b = t.appendValue(b)
		n = len(b) - at
		be.PutUint16(b[at-2:], uint16(n))
	}
	return b
}

// RawTLV is a TLV that is not known.
type RawTLV struct {
	Type  TLVType
	Value []byte
}

func (t RawTLV) tlvType() TLVType            { return t.Type }
func (t RawTLV) appendValue(b []byte) []byte { return append(b, t.Value...) }

// NoPathVector is the reasons for a NoPath.
type NoPathVector uint32

// Reasons, by their bit numbers in RFC 5440, 8779 and 8780.
const (
	NoPathUnavailable          NoPathVector = 1 << 31 >> 31
	NoPathUnknownDestination   NoPathVector = 1 << 31 >> 30
	NoPathUnknownSource        NoPathVector = 1 << 31 >> 29
	NoPathRWA                  NoPathVector = 1 << 31 >> 23
	NoPathProtectionMismatch   NoPathVector = 1 << 31 >> 18
	NoPathNoResource           NoPathVector = 1 << 31 >> 17
	NoPathGranularity          NoPathVector = 1 << 31 >> 16
	NoPathEndpointLabel        NoPathVector = 1 << 31 >> 15
	NoPathEndpointLabelInRange NoPathVector = 1 << 31 >> 14
	NoPathLabelInRange         NoPathVector = 1 << 31 >> 13
	NoPathLoadBalancing        NoPathVector = 1 << 31 >> 12
)

func (NoPathVector) tlvType() TLVType              { return 1 }
func (t NoPathVector) appendValue(b []byte) []byte { return be.AppendUint32(b, uint32(t)) }

// OverloadedDuration is how long a PCE expects to be overloaded, in whole seconds.
type OverloadedDuration time.Duration

func (OverloadedDuration) tlvType() TLVType { return 2 }

func (t OverloadedDuration) appendValue(b []byte) []byte {
	return be.AppendUint32(b, uint32(time.Duration(t)/time.Second))
}

// RequestMissing is the REQ-MISSING TLV: a request of an SVEC that never came.
type RequestMissing RequestID

func (RequestMissing) tlvType() TLVType              { return 3 }
func (t RequestMissing) appendValue(b []byte) []byte { return be.AppendUint32(b, uint32(t)) }

// OFList is the objective functions that a PCE has (RFC 5541, section 2.1).
type OFList []Objective

func (OFList) tlvType() TLVType { return 4 }

func (r *reader) objectives() (list OFList) {
	for r.more() {
		list = append(list, Objective(r.u16()))
	}
	return list
}

func (t OFList) appendValue(b []byte) []byte {
	for _, o := range t {
		b = be.AppendUint16(b, uint16(o))
	}
	return b
}

// SetupType is the PATH-SETUP-TYPE TLV (RFC 8408, section 4).
type SetupType uint8

// Path setup types.
const (
	SetupRSVPTE         SetupType = 0
	SetupSegmentRouting SetupType = 1
)

func (SetupType) tlvType() TLVType              { return 28 }
func (t SetupType) appendValue(b []byte) []byte { return be.AppendUint32(b, uint32(t)) }

// SetupTypeCapability is the setup types that a speaker has (RFC 8408, section 3).
type SetupTypeCapability struct {
	Types []SetupType
	// SubTLVs are all RawTLV.
	SubTLVs TLVs
}

func (SetupTypeCapability) tlvType() TLVType { return 34 }

func (r *reader) setupTypes() (t SetupTypeCapability) {
	n := int(uint8(r.u32()))
	if n == 0 {
		r.fail(&Error{Reason: "it lists no path setup type"})
	}
	for _, b := range r.view(n) {
		t.Types = append(t.Types, SetupType(b))
	}
	// Some speakers count the padding although no sub-TLV follows.
	for r.skip(min(padding(n), len(r.s))); r.more(); r.skip(min(padding(n), len(r.s))) {
		sub := RawTLV{Type: TLVType(r.u16())}
		n = int(r.u16())
		sub.Value = r.copy(n)
		t.SubTLVs = append(t.SubTLVs, sub)
	}
	return t
}

func (t SetupTypeCapability) appendValue(b []byte) []byte {
	b = append(b, 0, 0, 0, byte(len(t.Types)))
	for _, s := range t.Types {
		b = append(b, byte(s))
	}
	if len(t.SubTLVs) == 0 {
		return b
	}
	return t.SubTLVs.appendUnpadded(pad(b, len(t.Types)))
}

// EndpointAddress is the IPV4-ADDRESS or IPV6-ADDRESS TLV (RFC 8779, section 2.5.2).
type EndpointAddress struct{ Addr netip.Addr }

func (t EndpointAddress) tlvType() TLVType            { return 39 + bit[TLVType](t.Addr.Is6(), 1) }
func (t EndpointAddress) appendValue(b []byte) []byte { return appendAddr(b, t.Addr, t.Addr.Is6()) }
