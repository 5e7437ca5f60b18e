package wire

import (
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"golang.org/x/crypto/cryptobyte"

	"github.com/lightloom/lightloom/gmpls"
)

// reader reads fields, and remembers whether any read has failed.
type reader struct {
	cryptobyte.String
	failed bool
	// nested is set within a ReverseLSP.
	nested bool
}

func (r *reader) require(ok bool) { r.failed = r.failed || !ok }

func (r *reader) uint8() (v uint8) {
	r.require(r.ReadUint8(&v))
	return v
}

func (r *reader) uint16() (v uint16) {
	r.require(r.ReadUint16(&v))
	return v
}

func (r *reader) uint32() (v uint32) {
	r.require(r.ReadUint32(&v))
	return v
}

func (r *reader) uint64() (v uint64) {
	r.require(r.ReadUint64(&v))
	return v
}

// tlv reads a TLV whose length counts its header but not its padding.
func (r *reader) tlv() (typ uint16, value []byte) {
	typ, length := r.uint16(), int(r.uint16())
	value = r.bytes(length - 4)
	r.bytes(padding(length))
	return typ, value
}

func (r *reader) bytes(n int) (v []byte) {
	r.require(r.ReadBytes(&v, n))
	return v
}

func (r *reader) more() bool             { return !r.failed && !r.Empty() }
func (r *reader) float32() float32       { return math.Float32frombits(r.uint32()) }
func (r *reader) router() gmpls.RouterID { return gmpls.RouterID(r.uint32()) }

func (r *reader) link() gmpls.LinkID {
	return gmpls.LinkID{Router: r.router(), Interface: gmpls.InterfaceID(r.uint32())}
}

func (r *reader) milliseconds() time.Duration { return time.Duration(r.uint32()) * time.Millisecond }

// label reads all that is left as a label.
func (r *reader) label() gmpls.Label {
	l, err := gmpls.ParseLabel(r.bytes(len(r.String)))
	r.require(err == nil)
	return l
}

func append16[T ~uint16](b []byte, v T) []byte { return binary.BigEndian.AppendUint16(b, uint16(v)) }
func append32[T ~uint32](b []byte, v T) []byte { return binary.BigEndian.AppendUint32(b, uint32(v)) }

func appendLink(b []byte, l gmpls.LinkID) []byte { return append32(append32(b, l.Router), l.Interface) }

func appendMilliseconds(b []byte, d time.Duration) ([]byte, error) {
	if d < 0 || d.Milliseconds() > math.MaxUint32 {
		return nil, fmt.Errorf("%s does not fit 32 bits of milliseconds", d)
	}
	return append32(b, uint32(d.Milliseconds())), nil
}

// padding returns how many bytes bring n up to a multiple of four.
func padding(n int) int { return -n & 3 }

func appendPadding(b []byte, n int) []byte { return append(b, "\x00\x00\x00"[:padding(n)]...) }
