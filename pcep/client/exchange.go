package client

import (
	"slices"
	"time"

	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/wire"
)

// ask sends calls in one PCReq, or in several if they do not fit.
func (s *session) ask(calls []*call) {
	m := &wire.PCReq{}
	for _, k := range calls {
		for _, member := range k.members() {
			m.Objects = s.appendCall(m.Objects, member)
		}
		switch {
		case k.set == nil:
		case k.set.calls[0].over:
			s.client.finish(k, nil, errBrokenSet)
		case k.set.calls[0] == k:
			m.Objects = slices.Insert(m.Objects, 0, wire.Object(k.set.numbered()))
		}
	}
	if len(m.Objects) == 0 || s.engine.State() != pcep.Up {
		return
	}
	switch err := s.engine.Send(time.Now(), m); {
	case err == nil:
	case len(calls) == 1:
		s.client.finish(calls[0], nil, err)
	default:
		s.ask(calls[:len(calls)/2])
		s.ask(calls[len(calls)/2:])
	}
}

// appendCall numbers a call, unless it is over.
func (s *session) appendCall(objects wire.Objects, k *call) wire.Objects {
	if !k.over && !s.mayCarry(k.rest) {
		s.client.finish(k, nil, &wire.Error{Code: wire.CodeGMPLSNotAdvertised, Reason: "the request needs RFC 8779 at both ends"})
	}
	if k.over {
		return objects
	}
	if k.session == nil {
		if s.lastID++; s.lastID == 0 {
			s.lastID, s.wrapped = 1, true
		}
		k.sent++
		k.session, k.rp.ID, s.pending[s.lastID] = s, s.lastID, k
	}
	return append(append(objects, &k.rp), k.rest...)
}

// mayCarry keeps GMPLS objects off a session that has not agreed on them
// (RFC 8779, section 2.1.2).
func (s *session) mayCarry(objects wire.Objects) bool {
	for _, o := range objects {
		switch o.(type) {
		case *wire.GeneralizedEndPoints, *wire.GeneralizedBandwidth, *wire.GeneralizedLoadBalancing:
			_, ours := wire.FindTLV[wire.GMPLSCapability](s.client.cfg.Session.Capabilities)
			_, theirs := wire.FindTLV[wire.GMPLSCapability](s.engine.Peer().TLVs)
			return ours && theirs
		}
	}
	return true
}

// receive reports whether it has dealt with a message.
func (s *session) receive(m wire.Message) bool {
	switch m := m.(type) {
	case *wire.PCRep:
		for reply := range m.ByRequest() {
			s.answered(reply)
		}
		return true
	case *wire.PCErr:
		return s.refused(m)
	case *wire.PCNtf:
		return false
	}
	if s.client.cfg.OnMessage == nil {
		s.engine.UnsupportedMessage(time.Now())
	}
	return false
}

func (s *session) answered(reply wire.Objects) {
	rp, ok := reply[0].(*wire.RP)
	if !ok {
		return // an SVEC and its attributes (RFC 5541, section 3.2)
	}
	switch k := s.pending[rp.ID]; {
	case k != nil:
		for _, o := range reply {
			if raw, ok := o.(*wire.RawObject); ok && raw.Fault != nil {
				s.client.finish(k, nil, raw.Fault)
			}
		}
		s.client.finish(k, reply, nil)
	// A reply may cross a cancellation, so only an id that was never used is unknown.
	case rp.ID == 0 || rp.ID > s.lastID && !s.wrapped:
		s.engine.UnknownRequest(time.Now(), rp.ID)
	}
}

func (s *session) refused(m *wire.PCErr) (all bool) {
	all = true
	for entry := range m.BySubject() {
		fault := wire.Find[*wire.ErrorObject](entry)
		all = all && wire.ClassOf(entry[0]) == wire.ClassRP
		for _, o := range entry {
			if rp, ok := o.(*wire.RP); ok && fault != nil && s.pending[rp.ID] != nil {
				s.client.finish(s.pending[rp.ID], nil, &wire.Error{Code: fault.Code, Reason: "the PCE refused the request"})
			}
		}
	}
	return all
}
