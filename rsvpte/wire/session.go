package wire

import (
	"fmt"
	"math"

	"github.com/lightloom/lightloom/gmpls"
)

// TunnelID tells apart the tunnels between two nodes.
type TunnelID uint16

// LSPID tells apart the LSPs of one tunnel.
type LSPID uint16

// Session is the LSP_TUNNEL_IPv4 SESSION object (RFC 3209, section 4.6.1.1).
type Session struct {
	Tail gmpls.RouterID
	// Call is the short call id of RFC 4974, and zero outside a call.
	Call   uint16
	Tunnel TunnelID
	// Extended is usually the head end's router id.
	Extended gmpls.RouterID
}

func readSession(r *reader) Session {
	return Session{r.router(), r.uint16(), TunnelID(r.uint16()), r.router()}
}

func (Session) header() (Class, CType) { return ClassSession, 7 }

func (o Session) appendTo(b []byte) ([]byte, error) {
	return append32(append16(append16(append32(b, o.Tail), o.Call), o.Tunnel), o.Extended), nil
}

// IPSession is the SESSION object of a plain IPv4 flow (RFC 2205, appendix A.1).
type IPSession struct {
	Destination gmpls.RouterID
	Protocol    uint8
	Flags       uint8
	Port        uint16
}

func readIPSession(r *reader) IPSession {
	return IPSession{r.router(), r.uint8(), r.uint8(), r.uint16()}
}

func (IPSession) header() (Class, CType) { return ClassSession, 1 }

func (o IPSession) appendTo(b []byte) ([]byte, error) {
	return append16(append(append32(b, o.Destination), o.Protocol, o.Flags), o.Port), nil
}

// SenderTemplate names an LSP within its session (RFC 3209, section 4.6.2.1).
type SenderTemplate struct {
	Head gmpls.RouterID
	LSP  LSPID
}

func readSender(r *reader) SenderTemplate { return SenderTemplate{r.router(), LSPID(r.uint32())} }

func (SenderTemplate) header() (Class, CType) { return ClassSenderTemplate, 7 }

func (o SenderTemplate) appendTo(b []byte) ([]byte, error) {
	return append32(append32(b, o.Head), uint32(o.LSP)), nil
}

// FilterSpec is the SenderTemplate of a reservation (RFC 3209, section 4.6.3.1).
type FilterSpec SenderTemplate

func (FilterSpec) header() (Class, CType)              { return ClassFilterSpec, 7 }
func (o FilterSpec) appendTo(b []byte) ([]byte, error) { return SenderTemplate(o).appendTo(b) }

// IPSenderTemplate names the sender of a plain IPv4 flow (RFC 2205, appendix A.10).
type IPSenderTemplate struct {
	Source gmpls.RouterID
	Port   uint16
}

func readIPSender(r *reader) IPSenderTemplate {
	return IPSenderTemplate{r.router(), uint16(r.uint32())}
}

func (IPSenderTemplate) header() (Class, CType) { return ClassSenderTemplate, 1 }

func (o IPSenderTemplate) appendTo(b []byte) ([]byte, error) {
	return append32(append32(b, o.Source), uint32(o.Port)), nil
}

// IPFilterSpec is the IPSenderTemplate of a reservation (RFC 2205, appendix A.9).
type IPFilterSpec IPSenderTemplate

func (IPFilterSpec) header() (Class, CType)              { return ClassFilterSpec, 1 }
func (o IPFilterSpec) appendTo(b []byte) ([]byte, error) { return IPSenderTemplate(o).appendTo(b) }

// SessionFlags are the flags of a SessionAttribute.
type SessionFlags uint8

// Session flags.
const (
	LocalProtectionDesired SessionFlags = 1 << iota
	LabelRecordingDesired
	SharedExplicitDesired
)

// Affinities restrict the links that an LSP may take (RFC 3209, section 4.7.2).
type Affinities struct{ ExcludeAny, IncludeAny, IncludeAll gmpls.Colours }

// MaxNameLength is the most bytes that a session's name can have.
const MaxNameLength = math.MaxUint8

// SessionAttribute carries an LSP's name and priorities (RFC 3209, section 4.7).
type SessionAttribute struct {
	// Affinities is nil in the short format, C-Type 7.
	Affinities      *Affinities
	SetupPriority   uint8
	HoldingPriority uint8
	Flags           SessionFlags
	Name            string
}

func readSessionAttribute(r *reader, ctype CType) (o SessionAttribute) {
	if ctype == 1 {
		o.Affinities = &Affinities{gmpls.Colours(r.uint32()), gmpls.Colours(r.uint32()), gmpls.Colours(r.uint32())}
	}
	o.SetupPriority, o.HoldingPriority, o.Flags = r.uint8(), r.uint8(), SessionFlags(r.uint8())
	o.Name = string(r.bytes(int(r.uint8())))
	r.Skip(len(r.String))
	return o
}

func (o SessionAttribute) header() (Class, CType) {
	if o.Affinities != nil {
		return ClassSessionAttribute, 1
	}
	return ClassSessionAttribute, 7
}

func (o SessionAttribute) appendTo(b []byte) ([]byte, error) {
	if len(o.Name) > MaxNameLength {
		return nil, fmt.Errorf("a name has at most %d bytes, not %d", MaxNameLength, len(o.Name))
	}
	if a := o.Affinities; a != nil {
		b = append32(append32(append32(b, a.ExcludeAny), a.IncludeAny), a.IncludeAll)
	}
	b = append(b, o.SetupPriority, o.HoldingPriority, byte(o.Flags), byte(len(o.Name)))
	return appendPadding(append(b, o.Name...), len(o.Name)), nil
}
