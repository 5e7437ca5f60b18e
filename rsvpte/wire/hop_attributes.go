package wire

import (
	"errors"
	"fmt"
	"slices"
)

// HopAttributes asks something of the node that the subobjects before it name
// or, in a RecordRoute, says what that node has done (RFC 7570).
type HopAttributes struct {
	Flags HopFlags
	// TLVs are attribute TLVs (RFC 5420, section 3) as they are on the wire, since
	// only the node that they are meant for reads them.
	TLVs []byte
}

// HopFlags are the 16 bits that follow a HopAttributes' length.
type HopFlags uint16

// AttributesRequired is the R bit: a node must refuse what it does not know.
const AttributesRequired HopFlags = 1

const (
	subHopAttributes = 35

	tlvWSONProcessing = 4 // RFC 7689, section 4.2
	subResourceBlock  = 1
	subWavelengths    = 2

	// Of the ResourceBlockInfo field (RFC 7581, sections 4 and 4.4).
	blockInput, blockOutput = 0x80, 0x40
	fieldProcessing         = 4
	capabilityRegeneration  = 1
	fixed3R                 = 3<<5 | 1<<3
)

// Regeneration returns the attributes of a 3R regenerator of resource block 1,
// for both directions.
func Regeneration(flags HopFlags) HopAttributes {
	return HopAttributes{flags, []byte{
		0, tlvWSONProcessing, 0, 32,
		subResourceBlock, 26,
		0, 0, 0, 8, 0, 0, 0, 1, // an inclusive list of one block
		blockInput | blockOutput, 0, 0, 0,
		0, fieldProcessing, 0, 8, 0, 0, 0, capabilityRegeneration, fixed3R, 0, 0, 0,
		0, 0,
	}}
}

func (s HopAttributes) appendSubobject(b []byte, explicit bool) ([]byte, error) {
	return UnknownSubobject{subHopAttributes, slices.Concat([]byte{byte(s.Flags >> 8), byte(s.Flags)}, s.TLVs)}.appendSubobject(b, explicit)
}

// Regenerates reports whether the attributes name a regenerator. The error is an
// *Error, for attributes that are malformed, or are required and not known.
func (s HopAttributes) Regenerates(bidirectional bool) (regenerates bool, _ error) {
	for r := (reader{String: s.TLVs}); r.more(); {
		typ, length := r.uint16(), int(r.uint16())
		value := r.padded(length-4, length)
		switch {
		case r.failed:
			return false, badAttributes("a hop attribute TLV does not fit its subobject")
		case typ == tlvWSONProcessing:
			asked, err := readProcessing(value, bidirectional)
			if err != nil {
				return false, err
			}
			regenerates = regenerates || asked
		case s.Flags&AttributesRequired != 0:
			return false, &Error{Problem{CodeUnknownAttributesTLV, ErrorValue(typ)}, fmt.Errorf("hop attributes of type %d are not supported", typ)}
		}
	}
	return regenerates, nil
}

func badAttributes(why string) *Error { return &Error{BadExplicitRoute, errors.New(why)} }

// padded reads a value of n bytes and the padding that aligns its whole element.
// The length of what holds the last element may leave that padding out.
func (r *reader) padded(n, whole int) *reader {
	value := &reader{String: r.bytes(n)}
	r.Skip(min(-whole&3, len(r.String)))
	return value
}

// readProcessing follows RFC 7689, sections 4.2.1 and 4.2.2.
func readProcessing(r *reader, bidirectional bool) (regenerates bool, _ *Error) {
	const firstFit, both = 1, blockInput | blockOutput
	var blocks int
	var directions [2]uint8
	for r.more() {
		typ, length := r.uint8(), int(r.uint8())
		value := r.padded(length-2, length)
		switch {
		case typ == subResourceBlock && (blocks == 0 || blocks == 1 && bidirectional):
			value.uint16()
			value.bytes(int(value.uint16()) - 4)
			directions[blocks] = value.uint8() & both
			blocks++
			value.bytes(3)
			regenerates = hasRegeneration(value) || regenerates
		case typ == subWavelengths:
			if method := value.uint8() &^ topBit; method > firstFit {
				return false, &Error{UnsupportedAssignment, fmt.Errorf("wavelength assignment method %d is not supported", method)}
			}
		}
		r.require(!value.failed)
	}
	switch {
	case r.failed || blocks == 0:
		return false, badAttributes("the WSON processing attribute has no whole resource block")
	case bidirectional && (directions[0]^directions[1] != both || directions[blocks-1] == 0 || directions[0] == 0):
		return false, badAttributes("a bidirectional LSP needs one resource block for both directions, or one for each")
	}
	return regenerates, nil
}

// hasRegeneration reads a resource block's subfields, of which the first of a type counts.
func hasRegeneration(r *reader) bool {
	for r.more() {
		typ, length := r.uint16(), int(r.uint16())
		if value := r.padded(length, length); typ == fieldProcessing {
			value.uint16()
			return value.uint16() == capabilityRegeneration
		}
	}
	return false
}
