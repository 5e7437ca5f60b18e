package wire

import (
	"math/bits"
	"net/netip"

	"golang.org/x/crypto/cryptobyte"

	"github.com/lightloom/lightloom/gmpls"
)

// Options are a router's optional capabilities (RFC 2328, A.2).
type Options uint8

// The options that have a bearing on traffic engineering.
const (
	OptionExternal Options = 0x02 // E: the area is not a stub
	OptionOpaque   Options = 0x40 // O: RFC 5250
)

// Mask is an IPv4 network mask.
type Mask uint32

// MaskOf returns the mask of a prefix, or zero for an invalid one.
func MaskOf(p netip.Prefix) Mask { return ^Mask(0) << (32 - min(max(p.Bits(), 0), 32)) }

// Prefix returns the network that a is in. It is invalid if the mask has gaps.
func (m Mask) Prefix(a netip.Addr) netip.Prefix {
	ones := bits.OnesCount32(uint32(m))
	if ones != bits.LeadingZeros32(^uint32(m)) {
		return netip.Prefix{}
	}
	return netip.PrefixFrom(a, ones).Masked()
}

func (m Mask) String() string { return gmpls.RouterID(m).String() }

// Hello finds and keeps neighbours (RFC 2328, A.3.2).
type Hello struct {
	Header
	Mask         Mask
	HelloSeconds uint16
	Options      Options
	Priority     uint8
	DeadSeconds  uint32
	// DR and Backup are interface addresses, and invalid where there is none.
	DR, Backup netip.Addr
	Neighbours []gmpls.RouterID
}

// Type returns TypeHello.
func (*Hello) Type() Type { return TypeHello }

func (m *Hello) parse(s cryptobyte.String) (err error) {
	var b []byte
	if !s.ReadBytes(&b, 20) {
		return errorf(CodeLength, "a Hello is cut short")
	}
	m.Mask, m.HelloSeconds, m.Options, m.Priority = Mask(be.Uint32(b)), be.Uint16(b[4:]), Options(b[6]), b[7]
	m.DeadSeconds, m.DR, m.Backup = be.Uint32(b[8:]), address(b[12:]), address(b[16:])
	m.Neighbours, err = records("neighbours", s, 4, routerID)
	return err
}

func (m *Hello) appendBody(b []byte) []byte {
	b = be.AppendUint16(appendWords(b, m.Mask), m.HelloSeconds)
	b = be.AppendUint32(append(b, byte(m.Options), m.Priority), m.DeadSeconds)
	return appendWords(appendAddress(appendAddress(b, m.DR), m.Backup), m.Neighbours...)
}

// DDFlags steer a database exchange.
type DDFlags uint8

// The MS, M and I bits.
const (
	FlagMaster DDFlags = 1 << iota
	FlagMore
	FlagInit
)

// DatabaseDescription lists part of a database (RFC 2328, A.3.3).
type DatabaseDescription struct {
	Header
	MTU      uint16
	Options  Options
	Flags    DDFlags
	Sequence uint32
	LSAs     []LSAHeader
}

// Type returns TypeDatabaseDescription.
func (*DatabaseDescription) Type() Type { return TypeDatabaseDescription }

func (m *DatabaseDescription) parse(s cryptobyte.String) (err error) {
	if !s.ReadUint16(&m.MTU) || !s.ReadUint8((*uint8)(&m.Options)) || !s.ReadUint8((*uint8)(&m.Flags)) || !s.ReadUint32(&m.Sequence) {
		return errorf(CodeLength, "a Database Description is cut short")
	}
	m.LSAs, err = records("LSA headers", s, LSAHeaderLen, lsaHeader)
	return err
}

func (m *DatabaseDescription) appendBody(b []byte) []byte {
	b = append(be.AppendUint16(b, m.MTU), byte(m.Options), byte(m.Flags))
	return appendHeaders(be.AppendUint32(b, m.Sequence), m.LSAs)
}

// LinkStateRequest asks for LSAs (RFC 2328, A.3.4).
type LinkStateRequest struct {
	Header
	LSAs []LSAKey
}

// Type returns TypeLinkStateRequest.
func (*LinkStateRequest) Type() Type { return TypeLinkStateRequest }

func (m *LinkStateRequest) parse(s cryptobyte.String) error {
	var tooLarge error
	keys, err := records("requests", s, 12, func(b []byte) LSAKey {
		if t := be.Uint32(b); t > 0xff {
			tooLarge = errorf(CodeValue, "no LSA can have the requested type %d", t)
		}
		return LSAKey{Type: LSType(b[3]), ID: LSID(be.Uint32(b[4:])), Router: routerID(b[8:])}
	})
	if m.LSAs = keys; err != nil {
		return err
	}
	return tooLarge
}

func (m *LinkStateRequest) appendBody(b []byte) []byte {
	for _, k := range m.LSAs {
		b = appendWords(b, uint32(k.Type), uint32(k.ID), uint32(k.Router))
	}
	return b
}

// LinkStateUpdate floods LSAs (RFC 2328, A.3.5).
type LinkStateUpdate struct {
	Header
	LSAs []LSA
}

// Type returns TypeLinkStateUpdate.
func (*LinkStateUpdate) Type() Type { return TypeLinkStateUpdate }

func (m *LinkStateUpdate) parse(s cryptobyte.String) error {
	var count uint32
	if !s.ReadUint32(&count) || count > uint32(len(s)/LSAHeaderLen) {
		return errorf(CodeLength, "a Link State Update is too short for %d LSAs", count)
	}
	m.LSAs = make([]LSA, count)
	for i := range m.LSAs {
		var b []byte
		if !s.ReadBytes(&b, LSAHeaderLen) {
			return errorf(CodeLength, "LSA %d of %d is cut short", i+1, count)
		}
		l := &m.LSAs[i]
		l.LSAHeader = lsaHeader(b)
		if l.Length < LSAHeaderLen || !s.ReadBytes(&l.Body, int(l.Length)-LSAHeaderLen) {
			return errorf(CodeLength, "LSA %d of %d cannot have %d bytes", i+1, count, l.Length)
		}
	}
	if !s.Empty() {
		return errorf(CodeLength, "%d bytes follow the last LSA", len(s))
	}
	return nil
}

func (m *LinkStateUpdate) appendBody(b []byte) []byte {
	b = be.AppendUint32(b, uint32(len(m.LSAs)))
	for _, l := range m.LSAs {
		l.Length = uint16(LSAHeaderLen + len(l.Body))
		b = append(l.appendTo(b), l.Body...)
	}
	return b
}

// LinkStateAck acknowledges LSAs (RFC 2328, A.3.6).
type LinkStateAck struct {
	Header
	LSAs []LSAHeader
}

// Type returns TypeLinkStateAck.
func (*LinkStateAck) Type() Type { return TypeLinkStateAck }

func (m *LinkStateAck) parse(s cryptobyte.String) (err error) {
	m.LSAs, err = records("LSA headers", s, LSAHeaderLen, lsaHeader)
	return err
}

func (m *LinkStateAck) appendBody(b []byte) []byte { return appendHeaders(b, m.LSAs) }

func appendHeaders(b []byte, headers []LSAHeader) []byte {
	for _, h := range headers {
		b = h.appendTo(b)
	}
	return b
}
