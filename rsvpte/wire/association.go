package wire

import "github.com/lightloom/lightloom/gmpls"

// AssociationType says why LSPs belong together.
type AssociationType uint16

// Association types of RFC 4872, 4873 and 7551.
const (
	AssociationRecovery        AssociationType = 1
	AssociationResourceSharing AssociationType = 2
	AssociationDoubleSided     AssociationType = 3
	AssociationSingleSided     AssociationType = 4
)

// Association is the IPv4 ASSOCIATION object (RFC 4872, section 16.1).
type Association struct {
	Type AssociationType
	// ID is, for recovery, the LSP id of the other LSP.
	ID     uint16
	Source gmpls.RouterID
}

func (Association) header() (Class, CType) { return ClassAssociation, 1 }

func (o Association) appendTo(b []byte) ([]byte, error) {
	return append32(append16(append16(b, o.Type), o.ID), o.Source), nil
}

// ReverseLSP asks the tail for an LSP the other way, and holds those objects of
// its Path that differ from the forward one's (RFC 7551). It may be empty. A
// REVERSE_LSP within it is an Unknown.
type ReverseLSP []Object

func readReverseLSP(r *reader) Object {
	if r.nested {
		return nil
	}
	objects, fault := parseObjects(r.bytes(len(r.String)), true)
	if fault != nil {
		return nil // only the tail reads it, and answers ReverseLSPFailure
	}
	return ReverseLSP(objects)
}

func (ReverseLSP) header() (Class, CType) { return ClassReverseLSP, 1 }

func (o ReverseLSP) appendTo(b []byte) ([]byte, error) {
	return appendObjects(b, o)
}
