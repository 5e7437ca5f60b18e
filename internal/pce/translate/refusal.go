package translate

import (
	"cmp"
	"strings"

	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/pcep/wire"
)

// Refusal returns the PCErr for an order, with the cause in words.
func Refusal(srp wire.SRPID, code wire.Code, why *nodeapi.Error) *wire.PCErr {
	m := &wire.PCErr{}
	if srp != 0 {
		m.Objects = append(m.Objects, &wire.SRP{ID: srp})
	}
	m.Objects = append(m.Objects, &wire.ErrorObject{Code: code, TLVs: appendWhy(nil, why)})
	return m
}

// ReadRefusal undoes Refusal. The SRP is zero for an error that is about no order.
func ReadRefusal(m *wire.PCErr) (srp wire.SRPID, code wire.Code, why *nodeapi.Error) {
	o, about := wire.Find[*wire.ErrorObject](m.Objects), wire.Find[*wire.SRP](m.Objects)
	if o == nil || about == nil {
		return 0, code, nil
	}
	if why = readWhy(o.TLVs, o.Code.String()); o.Code == wire.CodeNameInUse {
		why.Cause = nodeapi.NameTaken
	}
	return about.ID, o.Code, why
}

// CodeOf returns the error code for a cause.
func CodeOf(c nodeapi.Cause) wire.Code {
	switch c {
	case nodeapi.NameTaken:
		return wire.CodeNameInUse
	case nodeapi.NotFound:
		return wire.CodeUnknownPLSP
	case nodeapi.BadRequest, nodeapi.NoRoute:
		return wire.CodeInstantiationRefused
	case nodeapi.Unreachable, nodeapi.Refused:
		return wire.CodeInstantiationInternal
	}
	return wire.CodeSignallingFailed
}

// LSPErrorOf returns the LSP error code for a cause (RFC 8231, section 7.3.3).
func LSPErrorOf(c nodeapi.Cause) wire.LSPErrorCode {
	switch c {
	case nodeapi.BadRequest, nodeapi.NoRoute, nodeapi.NotFound:
		return wire.LSPErrorUnacceptable
	case nodeapi.Unreachable, nodeapi.Refused:
		return wire.LSPErrorInternal
	}
	return wire.LSPErrorSignalling
}

// appendWhy adds the REFUSAL TLV, unless why is nil.
func appendWhy(tlvs wire.TLVs, why *nodeapi.Error) wire.TLVs {
	const longest = 2000
	if why == nil {
		return tlvs
	}
	tlv := private(refusalTLV)
	tlv.Value = append(tlv.Value, string(why.Cause)+" "+why.Message[:min(len(why.Message), longest)]...)
	return append(tlvs, tlv)
}

func readWhy(tlvs wire.TLVs, otherwise string) *nodeapi.Error {
	words, _ := findPrivate(tlvs, refusalTLV, 0)
	cause, message, _ := strings.Cut(text(words), " ")
	return &nodeapi.Error{Cause: cmp.Or(nodeapi.Cause(cause), nodeapi.Refused), Message: cmp.Or(message, otherwise)}
}
