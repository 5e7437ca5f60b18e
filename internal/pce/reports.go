package pce

import (
	"time"

	"github.com/lightloom/lightloom/pcep/wire"
)

// reported checks each entry of a PCRpt (RFC 8231, section 6.1). The server is a
// passive stateful PCE that keeps no LSP: a sound report changes nothing.
func (s *session) reported(now time.Time, m *wire.PCRpt) {
	if _, stateful := wire.FindTLV[wire.StatefulCapability](s.engine.Peer().TLVs); !stateful {
		s.refuse(now, &wire.Error{Code: wire.CodeReportNotAdvertised}, nil)
		return
	}
	if len(m.Objects) == 0 {
		s.refuse(now, &wire.Error{Code: wire.CodeLSPMissing}, nil)
	}
	for report := range m.ByLSP() {
		if fault := checkReport(report); fault != nil {
			reply := &wire.PCErr{}
			if srp := wire.Find[*wire.SRP](report); srp != nil {
				reply.Objects = append(reply.Objects, srp)
			}
			reply.Objects = append(reply.Objects, &wire.ErrorObject{Code: fault.Code})
			s.complain(now, fault, reply)
		}
	}
}

func checkReport(report wire.Objects) *wire.Error {
	for _, o := range report {
		if raw, ok := o.(*wire.RawObject); ok && raw.Fault != nil {
			return raw.Fault
		}
	}
	switch lsp := wire.Find[*wire.LSP](report); {
	case lsp == nil:
		return &wire.Error{Code: wire.CodeLSPMissing}
	case lsp.ID == 0: // the end of synchronisation
	case wire.Find[*wire.ERO](report) == nil:
		return &wire.Error{Code: wire.CodeEROMissing}
	}
	return nil
}
