package translate

import (
	"encoding/binary"

	"github.com/lightloom/lightloom/pcep/wire"
	rsvp "github.com/lightloom/lightloom/rsvpte/wire"
)

// hopAttributes is the subobject of RFC 7570. PCEP's routes are RSVP-TE's (RFC
// 5440, section 7.9), so its body is left to that codec.
const hopAttributes wire.SubobjectType = 35

// The bodies are shared by all routes, and never changed.
var askRegenerator, recordRegenerator = regenerator(rsvp.AttributesRequired), regenerator(0)

func regenerator(flags rsvp.HopFlags) []byte {
	return append(binary.BigEndian.AppendUint16(nil, uint16(flags)), rsvp.Regeneration(flags).TLVs...)
}

func isRegenerator(s *wire.Subobject) bool {
	if s.Type != hopAttributes || s.Loose || len(s.Raw) < 2 {
		return false
	}
	regenerates, err := rsvp.HopAttributes{Flags: rsvp.HopFlags(binary.BigEndian.Uint16(s.Raw)), TLVs: s.Raw[2:]}.Regenerates(false)
	return regenerates && err == nil
}
