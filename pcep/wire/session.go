package wire

import (
	"fmt"
	"time"
)

// OpenObject is the characteristics of a session (RFC 5440, section 7.3).
type OpenObject struct {
	Header
	// Keepalive and DeadTimer are whole seconds, up to 255. Zero means none.
	Keepalive, DeadTimer time.Duration
	SessionID            uint8
	TLVs                 TLVs
}

func (*OpenObject) kind() kind { return kind{ClassOpen, 1} }

func (o *OpenObject) parse(_ kind, r reader) *Error {
	if v := r.u8() >> 5; v != Version {
		r.fail(errorf(Code{}, "the version is %d, not %d", v, Version))
	}
	o.Keepalive, o.DeadTimer = time.Duration(r.u8())*time.Second, time.Duration(r.u8())*time.Second
	o.SessionID, o.TLVs = r.u8(), r.tlvs()
	return r.end()
}

func (o *OpenObject) appendBody(b []byte) []byte {
	seconds := func(d time.Duration) byte { return byte(min(d/time.Second, 255)) }
	return o.TLVs.appendTo(append(b, Version<<5, seconds(o.Keepalive), seconds(o.DeadTimer), o.SessionID))
}

// CloseReason says why a session ends.
type CloseReason uint8

// Reasons (RFC 5440, section 7.17).
const (
	CloseNoExplanation CloseReason = iota + 1
	CloseDeadTimer
	CloseMalformed
	CloseUnknownRequests
	CloseUnknownMessages
)

func (c CloseReason) String() string {
	names := [...]string{1: "no explanation", "the dead timer expired", "a malformed message", "too many unknown requests or replies", "too many unknown messages"}
	if c == 0 || int(c) >= len(names) {
		return fmt.Sprintf("reason %d", uint8(c))
	}
	return names[c]
}

// CloseObject is the CLOSE object.
type CloseObject struct {
	Header
	Reason CloseReason
	TLVs   TLVs
}

func (*CloseObject) kind() kind { return kind{ClassClose, 1} }

func (o *CloseObject) parse(_ kind, r reader) *Error {
	r.skip(3)
	o.Reason, o.TLVs = CloseReason(r.u8()), r.tlvs()
	return r.end()
}

func (o *CloseObject) appendBody(b []byte) []byte {
	return o.TLVs.appendTo(append(b, 0, 0, 0, byte(o.Reason)))
}

// ErrorObject is the PCEP-ERROR object (RFC 5440, section 7.15).
type ErrorObject struct {
	Header
	Code Code
	TLVs TLVs
}

func (*ErrorObject) kind() kind { return kind{ClassError, 1} }

func (o *ErrorObject) parse(_ kind, r reader) *Error {
	r.skip(2)
	o.Code, o.TLVs = Code{r.u8(), r.u8()}, r.tlvs()
	return r.end()
}

func (o *ErrorObject) appendBody(b []byte) []byte {
	return o.TLVs.appendTo(append(b, 0, 0, o.Code.Type, o.Code.Value))
}

// Notice is a Notification-type in its upper byte, and a Notification-value.
type Notice uint16

// Notices (RFC 5440, section 7.14; RFC 8231, section 8.6).
const (
	NoticePCCCancels    Notice = 1<<8 | 1
	NoticePCECancels    Notice = 1<<8 | 2
	NoticeOverloaded    Notice = 2<<8 | 1
	NoticeNotOverloaded Notice = 2<<8 | 2
	NoticeResourceLimit Notice = 4<<8 | 1
)

// Notification is the NOTIFICATION object.
type Notification struct {
	Header
	Notice Notice
	TLVs   TLVs
}

func (*Notification) kind() kind { return kind{ClassNotification, 1} }

func (o *Notification) parse(_ kind, r reader) *Error {
	o.Notice, o.TLVs = Notice(r.u32()), r.tlvs()
	return r.end()
}

func (o *Notification) appendBody(b []byte) []byte {
	return o.TLVs.appendTo(be.AppendUint32(b, uint32(o.Notice)))
}
