package pcep

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/pcep/wire"
)

func (e *Engine) inUp(now time.Time, m wire.Message) {
	switch m.(type) {
	case *wire.Keepalive:
	case *wire.Close:
		e.closed(m)
	case *wire.Open:
		e.unknownMessage(now, wire.CodeSecondSession)
	case *wire.UnknownMessage:
		e.UnsupportedMessage(now)
	case *wire.PCNtf:
		e.notified(now, m.Contents())
		e.out.Messages = append(e.out.Messages, m)
	default:
		e.out.Messages = append(e.out.Messages, m)
	}
}

// UnsupportedMessage treats a message that the owner has no use for as an
// unknown one (RFC 5440, section 6.9).
func (e *Engine) UnsupportedMessage(now time.Time) {
	e.unknownMessage(now, wire.CodeCapabilityNotSupported)
}

func (e *Engine) unknownMessage(now time.Time, code wire.Code) {
	if e.state != Up {
		return
	}
	e.tally.unknownMessages++
	e.emitError(now, code)
	if e.unknownMessages = lastMinute(e.unknownMessages, now); len(e.unknownMessages) >= e.cfg.MaxUnknownMessages {
		e.Close(now, wire.CloseUnknownMessages)
	}
}

// UnknownRequest answers an RP that names no request (RFC 5440, section 7.4.2).
func (e *Engine) UnknownRequest(now time.Time, id wire.RequestID) {
	if e.state != Up {
		return
	}
	e.tally.unknownRequests++
	e.emit(now, &wire.PCErr{Objects: wire.Objects{&wire.RP{ID: id}, &wire.ErrorObject{Code: wire.CodeUnknownRequest}}})
	if e.unknownRequests = lastMinute(e.unknownRequests, now); len(e.unknownRequests) >= e.cfg.MaxUnknownRequests {
		e.Close(now, wire.CloseUnknownRequests)
	}
}

// lastMinute adds now to a list of times, and drops those a minute old.
func lastMinute(times []time.Time, now time.Time) []time.Time {
	return append(slices.DeleteFunc(times, func(t time.Time) bool { return now.Sub(t) >= time.Minute }), now)
}

// notified ignores what only this end may say (RFC 5440, section 7.14).
func (e *Engine) notified(now time.Time, objects wire.Objects) {
	for entry := range objects.BySubject() {
		var named []wire.RequestID
		cancels := false
		for _, o := range entry {
			switch o := o.(type) {
			case *wire.RP:
				named = append(named, o.ID)
			case *wire.Notification:
				cancels = e.notice(now, o) || cancels
			}
		}
		if cancels && named != nil {
			e.report(Cancelled{Requests: named})
		}
	}
}

// notice reports whether the requests that a notification names are cancelled.
func (e *Engine) notice(now time.Time, n *wire.Notification) bool {
	if e.cfg.Role == PCE {
		return n.Notice == wire.NoticePCCCancels
	}
	switch n.Notice {
	case wire.NoticeOverloaded:
		d, _ := wire.FindTLV[wire.OverloadedDuration](n.TLVs)
		if e.overloaded, e.overloadEnds = true, (time.Time{}); d > 0 {
			e.overloadEnds = now.Add(time.Duration(d))
		}
		e.report(Overloaded{For: time.Duration(d)})
		return true
	case wire.NoticeNotOverloaded:
		e.relieve()
	}
	return n.Notice == wire.NoticePCECancels
}

func (e *Engine) relieve() {
	if e.overloaded {
		e.overloaded, e.overloadEnds = false, time.Time{}
		e.report(Relieved{})
	}
}

// Cancel tells the peer that this end has given up some requests.
func (e *Engine) Cancel(now time.Time, requests ...wire.RequestID) error {
	if e.cfg.Role == PCE {
		return e.notify(now, wire.NoticePCECancels, requests)
	}
	return e.notify(now, wire.NoticePCCCancels, requests)
}

// Overload tells a PCC to hold back until Relieve, and which of its requests
// will get no answer.
func (e *Engine) Overload(now time.Time, dropped ...wire.RequestID) error {
	return e.notify(now, wire.NoticeOverloaded, dropped)
}

// Relieve tells a PCC that it may send requests again.
func (e *Engine) Relieve(now time.Time) error { return e.notify(now, wire.NoticeNotOverloaded, nil) }

func (e *Engine) notify(now time.Time, notice wire.Notice, requests []wire.RequestID) error {
	const perMessage = 4096
	for {
		m, n := &wire.PCNtf{}, min(len(requests), perMessage)
		for _, id := range requests[:n] {
			m.Objects = append(m.Objects, &wire.RP{ID: id})
		}
		m.Objects, requests = append(m.Objects, &wire.Notification{Notice: notice}), requests[n:]
		if err := e.Send(now, m); err != nil || len(requests) == 0 {
			return err
		}
	}
}
