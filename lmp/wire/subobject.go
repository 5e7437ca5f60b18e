package wire

import (
	"encoding/binary"
	"math"

	"golang.org/x/crypto/cryptobyte"

	"github.com/lightloom/lightloom/gmpls"
)

// Subobject is a property of a data link (section 13.12.1): a Switching, a
// Wavelength, an Extension or an UnknownSubobject.
type Subobject interface {
	// encode writes what follows the length, and returns the type.
	encode(w *writer) uint8
}

const (
	subobjectSwitching  = 1
	subobjectWavelength = 2
	subobjectExtension  = 248 // the first for private use (section 16)

	subobjectHeaderLen = 2
	extensionLen       = 40
)

// Switching is the Interface Switching Type subobject.
type Switching struct {
	Type                                 gmpls.SwitchingType
	Encoding                             gmpls.Encoding
	MinBytesPerSecond, MaxBytesPerSecond float32
}

// Wavelength is the Wavelength subobject. What its value means is between the
// two neighbours.
type Wavelength uint32

// Extension is the private subobject of LMP-e.
type Extension struct {
	Port gmpls.InterfaceID
	// ControlWavelength is an RFC 6205 label, or zero.
	ControlWavelength uint32
	Fibre             gmpls.Fibre
}

// UnknownSubobject is any other subobject, such as those of RFC 4209.
type UnknownSubobject struct {
	Type uint8
	Body []byte
}

func (v Switching) encode(w *writer) uint8 {
	w.b = append(w.b, byte(v.Type), byte(v.Encoding))
	w.float32(v.MinBytesPerSecond)
	w.float32(v.MaxBytesPerSecond)
	return subobjectSwitching
}

func (v Wavelength) encode(w *writer) uint8 {
	w.uint16(0)
	w.uint32(uint32(v))
	return subobjectWavelength
}

func (v Extension) encode(w *writer) uint8 {
	w.uint16(0)
	w.uint32(gmpls.Enterprise)
	w.uint32(uint32(v.Port))
	w.uint32(v.ControlWavelength)
	for _, f := range []float64{v.Fibre.Km, v.Fibre.Attenuation, v.Fibre.PMD} {
		w.b = binary.BigEndian.AppendUint64(w.b, math.Float64bits(f))
	}
	return subobjectExtension
}

func (v UnknownSubobject) encode(w *writer) uint8 {
	w.b = append(w.b, v.Body...)
	return v.Type
}

func (w *writer) subobject(sub Subobject) {
	start := len(w.b)
	w.uint16(0)
	t := sub.encode(w)
	length := len(w.b) - start
	if length%4 != 0 || length > math.MaxUint8 {
		w.fail("subobject %d has %d bytes, not a multiple of 4 below 256", t, length)
	}
	w.b[start], w.b[start+1] = t, uint8(length)
}

func readSubobjects(s *cryptobyte.String, out *[]Subobject) bool {
	for !s.Empty() {
		var t, length uint8
		var body []byte
		if !s.ReadUint8(&t) || !s.ReadUint8(&length) || length == 0 || length%4 != 0 ||
			!s.ReadBytes(&body, int(length)-subobjectHeaderLen) {
			return false
		}
		sub, ok := parseSubobject(t, body)
		if !ok {
			return false
		}
		*out = append(*out, sub)
	}
	return true
}

func parseSubobject(t uint8, s cryptobyte.String) (Subobject, bool) {
	switch {
	case t == subobjectSwitching:
		var v Switching
		ok := s.ReadUint8((*uint8)(&v.Type)) && s.ReadUint8((*uint8)(&v.Encoding)) &&
			readFloat32(&s, &v.MinBytesPerSecond) && readFloat32(&s, &v.MaxBytesPerSecond)
		return v, ok && s.Empty()
	case t == subobjectWavelength:
		var v Wavelength
		ok := s.Skip(2) && s.ReadUint32((*uint32)(&v))
		return v, ok && s.Empty()
	case t == subobjectExtension && len(s) == extensionLen-subobjectHeaderLen && binary.BigEndian.Uint32(s[2:]) == gmpls.Enterprise:
		double := func(at int) float64 { return math.Float64frombits(binary.BigEndian.Uint64(s[at:])) }
		return Extension{
			Port:              gmpls.InterfaceID(binary.BigEndian.Uint32(s[6:])),
			ControlWavelength: binary.BigEndian.Uint32(s[10:]),
			Fibre:             gmpls.Fibre{Km: double(14), Attenuation: double(22), PMD: double(30)},
		}, true
	}
	return UnknownSubobject{Type: t, Body: s}, true
}
