package nodeapi

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"reflect"
)

// Digest is the same for two TEDs only if all that they hold is. It can be
// compared only between programs of one version, and is not to be stored.
type Digest struct {
	SHA256 string `json:"sha256"`
}

// Digest takes a small part of the time that the TED's JSON does.
func (t *TED) Digest() Digest {
	rest, sum := *t, sha256.New()
	rest.Links = nil
	b := appendValue(nil, reflect.ValueOf(rest))
	sum.Write(b)
	for _, l := range t.Links { // one at a time, since fresh memory costs an idle daemon more than the sum does
		b = appendValue(b[:0], reflect.ValueOf(l))
		sum.Write(b)
	}
	return Digest{hex.EncodeToString(sum.Sum(nil))}
}

// appendValue goes by reflection, so that no field that a link or node gains can be left out.
func appendValue(b []byte, v reflect.Value) []byte {
	switch kind := v.Kind(); {
	case v.CanUint():
		return binary.AppendUvarint(b, v.Uint())
	case v.CanInt():
		return binary.AppendVarint(b, v.Int())
	case v.CanFloat():
		return binary.BigEndian.AppendUint64(b, math.Float64bits(v.Float()))
	case kind == reflect.String:
		return append(binary.AppendUvarint(b, uint64(v.Len())), v.String()...)
	case kind == reflect.Bool && v.Bool():
		return append(b, 1)
	case kind == reflect.Bool || kind == reflect.Pointer && v.IsNil():
		return append(b, 0)
	case kind == reflect.Pointer:
		return appendValue(append(b, 1), v.Elem())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			b = appendValue(b, v.Field(i))
		}
		return b
	}
	b = binary.AppendUvarint(b, uint64(v.Len())) // an array or a slice
	for i := range v.Len() {
		b = appendValue(b, v.Index(i))
	}
	return b
}
