package pce

import (
	"errors"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/wire"
)

// reported checks each entry of a PCRpt (RFC 8231, section 6.1). A sound one
// goes into the database. The delegation of what is no lightpath is handed back.
func (s *session) reported(now time.Time, m *wire.PCRpt) {
	capability, stateful := wire.FindTLV[wire.StatefulCapability](s.engine.Peer().TLVs)
	if !stateful {
		s.refuse(now, &wire.Error{Code: wire.CodeReportNotAdvertised}, nil)
		return
	}
	s.server.lsps.join(s, s.engine.Peer()) // a report may come in the same read as the end of the opening
	// Two sessions have claimed one client, and the later one was believed. If
	// this one lives, only a new session can make its LSPs known again.
	if !s.server.lsps.speaksFor(s) {
		s.engine.Close(now, wire.CloseNoExplanation)
		return
	}
	if len(m.Objects) == 0 {
		s.refuse(now, &wire.Error{Code: wire.CodeLSPMissing}, nil)
	}
	for report := range m.ByLSP() {
		fault := checkReport(report)
		if fault == nil {
			fault = s.takeReport(now, report, capability&wire.StatefulUpdate != 0)
		}
		if fault != nil {
			s.refuseReport(now, fault, report)
		}
		if s.engine.State() != pcep.Up {
			return
		}
	}
}

// takeReport records a report. Where the session allows no updates it keeps the
// LSP, but refuses its delegation (RFC 8231, section 5.4).
func (s *session) takeReport(now time.Time, report wire.Objects, updates bool) *wire.Error {
	r, lsp := translate.ReadReport(report), wire.Find[*wire.LSP](report)
	r.Delegated = r.Delegated && updates
	switch fault := s.server.lsps.record(s, r); {
	case fault != nil:
		return fault
	case lsp.Delegate && !updates && lsp.ID != 0:
		return &wire.Error{Code: wire.CodeNotDelegated}
	case updates && !r.Lightpath:
		s.declineDelegation(now, lsp)
	}
	return nil
}

// refuseReport ends the session too where RFC 8231 says so, in sections 5.6, 6.1 and 7.3.1.
func (s *session) refuseReport(now time.Time, fault *wire.Error, report wire.Objects) {
	if errors.Is(fault, errFull) {
		s.server.cfg.Log.Warn(fault.Reason, zap.Stringer("peer", s.peer))
		_ = s.engine.Send(now, &wire.PCNtf{Objects: wire.Objects{&wire.Notification{Notice: wire.NoticeResourceLimit}}}) // a session that is down needs none
		s.engine.Close(now, wire.CloseNoExplanation)
		return
	}
	reply, lsp := &wire.PCErr{}, wire.Find[*wire.LSP](report)
	if srp := wire.Find[*wire.SRP](report); srp != nil {
		reply.Objects = append(reply.Objects, srp)
	}
	reply.Objects = append(reply.Objects, &wire.ErrorObject{Code: fault.Code})
	if fault.Code == wire.CodeReportNotProcessed || fault.Code == wire.CodeNotDelegated { // RFC 8231, section 8.5
		reply.Objects = append(reply.Objects, &wire.LSP{ID: lsp.ID})
	}
	if s.complain(now, fault, reply); fault.Code == wire.CodeLSPIdentifiersMissing || fault.Code == wire.CodeReportNotProcessed && lsp.Sync {
		s.engine.Close(now, wire.CloseNoExplanation)
	}
}

// delegations are those that wait to be handed back.
type delegations struct {
	waiting []*wire.LSP
}

// declineDelegation sends an empty update (RFC 8231, section 5.7.1), after
// synchronisation unless too many would have to wait for that.
func (s *session) declineDelegation(now time.Time, lsp *wire.LSP) {
	d := &s.delegations
	if lsp.Delegate && !lsp.Remove && lsp.ID != 0 {
		d.waiting = append(d.waiting, &wire.LSP{ID: lsp.ID, Administrative: lsp.Administrative})
	}
	if lsp.Sync && len(d.waiting) < s.server.cfg.MaxRequests {
		return
	}
	for _, lsp := range d.waiting {
		// A session that is down needs none.
		_ = s.engine.Send(now, &wire.PCUpd{Objects: wire.Objects{&wire.SRP{ID: s.server.lsps.nextSRP()}, lsp, &wire.ERO{}}})
	}
	d.waiting = nil
}

func checkReport(report wire.Objects) *wire.Error {
	for _, o := range report {
		if raw, ok := o.(*wire.RawObject); ok && raw.Fault != nil {
			return raw.Fault
		}
	}
	lsp := wire.Find[*wire.LSP](report)
	if lsp == nil {
		return &wire.Error{Code: wire.CodeLSPMissing}
	}
	setup := wire.SetupRSVPTE
	if srp := wire.Find[*wire.SRP](report); srp != nil {
		setup, _ = wire.FindTLV[wire.SetupType](srp.TLVs)
	}
	_, identified := wire.FindTLV[wire.LSPIdentifiers](lsp.TLVs)
	switch _, speaker := wire.FindTLV[wire.SpeakerEntityID](lsp.TLVs); {
	case lsp.ID == 0 && lsp.Sync: // RFC 8231, section 5.6
		return &wire.Error{Code: wire.CodeReportNotProcessed, Reason: "PLSP-ID 0 is reserved"}
	case lsp.ID == 0: // the end of synchronisation
	case wire.Find[*wire.ERO](report) == nil:
		return &wire.Error{Code: wire.CodeEROMissing}
	case !identified && setup == wire.SetupRSVPTE:
		return &wire.Error{Code: wire.CodeLSPIdentifiersMissing}
	case speaker && !lsp.Created: // RFC 8281, section 5.3.2
		return &wire.Error{Code: wire.CodeSpeakerNotInitiated}
	}
	return nil
}
