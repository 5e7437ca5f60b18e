package hop

import (
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// topic is what a message is about: the "state" of RFC 2961, section 4.5. Of
// two messages on one topic, only the newer counts.
type topic struct {
	session wire.Session
	sender  wire.SenderTemplate
	// kind is TypePath or TypeResv for all that makes or ends such state, the
	// message's own type otherwise, and zero for a message that stands alone.
	kind wire.Type

	// These tell one notice from another.
	problem wire.Problem
	node    gmpls.RouterID
	link    wire.InterfaceIndex

	// number tells apart the messages that stand alone.
	number wire.MessageNumber
}

func isState(t wire.Type) bool { return t == wire.TypePath || t == wire.TypeResv }

// topicOf files a Resv for several senders under the first. Should that one be
// forgotten, a NACK brings the message back.
func topicOf(m wire.Message) topic {
	var t topic
	var spec wire.ErrorSpec
	var sessions, senders int
	for _, object := range m.Contents().Objects {
		switch o := object.(type) {
		case wire.Session:
			t.session = o
			sessions++
		case wire.SenderTemplate:
			t.sender = o
			senders++
		case wire.FilterSpec:
			if senders++; senders == 1 {
				t.sender = wire.SenderTemplate(o)
			}
		case wire.ErrorSpec:
			spec = o
		}
	}
	if t.kind = m.Type(); sessions != 1 || senders == 0 || senders > 1 && t.kind != wire.TypeResv {
		return topic{}
	}
	switch t.kind {
	case wire.TypePath, wire.TypeResv, wire.TypeRecoveryPath:
	case wire.TypePathTear:
		t.kind = wire.TypePath
	case wire.TypeResvTear:
		t.kind = wire.TypeResv
	case wire.TypePathErr, wire.TypeResvErr, wire.TypeNotify:
		if t.kind == wire.TypePathErr && spec.Flags&wire.PathStateRemoved != 0 {
			t.kind = wire.TypeResv
		} else {
			t.problem, t.node, t.link = subject(spec.Problem), spec.Node, firstLink(spec.TLVs)
		}
	default:
		return topic{}
	}
	return t
}

// subject gives one name to the problems that undo each other.
func subject(p wire.Problem) wire.Problem {
	switch p {
	case wire.LSPLocallyFailed, wire.LSPRecovered:
		return wire.LSPFailure
	case wire.ControlChannelActive:
		return wire.ControlChannelDegraded
	}
	return p
}

func firstLink(tlvs []wire.TLV) wire.InterfaceIndex {
	for _, t := range tlvs {
		if link, ok := t.(wire.InterfaceIndex); ok {
			return link
		}
	}
	return wire.InterfaceIndex{}
}
