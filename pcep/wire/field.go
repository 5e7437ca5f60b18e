package wire

import (
	"bytes"
	"math"
	"net/netip"

	"golang.org/x/crypto/cryptobyte"

	"github.com/lightloom/lightloom/gmpls"
)

// reader reads fields, and remembers the first fault for end to report.
type reader struct {
	s     cryptobyte.String
	fault *Error
}

func (r *reader) fail(err *Error) {
	if r.s = nil; r.fault == nil {
		r.fault = err
	}
}

func (r *reader) check(ok bool) {
	if !ok {
		r.fail(&Error{Reason: "it is cut short"})
	}
}

func (r *reader) more() bool { return !r.s.Empty() }

func (r *reader) end() *Error {
	if r.more() {
		r.fail(errorf(Code{}, "it has %d bytes too many", len(r.s)))
	}
	return r.fault
}

func (r *reader) skip(n int) { r.check(r.s.Skip(n)) }

func (r *reader) u8() (v uint8) {
	r.check(r.s.ReadUint8(&v))
	return v
}

func (r *reader) u16() (v uint16) {
	r.check(r.s.ReadUint16(&v))
	return v
}

func (r *reader) u32() (v uint32) {
	r.check(r.s.ReadUint32(&v))
	return v
}

// view returns the next n bytes without copying them.
func (r *reader) view(n int) (b []byte) {
	r.check(n == 0 || r.s.ReadBytes(&b, n))
	return b
}

func (r *reader) copy(n int) []byte { return bytes.Clone(r.view(n)) }
func (r *reader) rest() []byte      { return r.copy(len(r.s)) }
func (r *reader) float() float32    { return math.Float32frombits(r.u32()) }

func (r *reader) addr(v6 bool) netip.Addr {
	a, _ := netip.AddrFromSlice(r.view(4 + bit[int](v6, 12)))
	return a
}

func (r *reader) link() gmpls.LinkID {
	return gmpls.LinkID{Router: gmpls.RouterID(r.u32()), Interface: gmpls.InterfaceID(r.u32())}
}

func (r *reader) labels(n int) (labels []gmpls.Label) {
	for ; n > 0 && r.fault == nil; n-- {
		labels = append(labels, gmpls.WordLabel(r.u32()))
	}
	return labels
}

func bit[T ~uint8 | ~uint16 | ~uint32 | ~int](set bool, mask T) T {
	if set {
		return mask
	}
	return 0
}

func padding(n int) int { return -n & 3 }

func pad(b []byte, n int) []byte { return append(b, make([]byte, padding(n))...) }

func appendFloat(b []byte, f float32) []byte { return be.AppendUint32(b, math.Float32bits(f)) }

// appendAddr writes an address in the family given, as zeros if it has none.
func appendAddr(b []byte, a netip.Addr, v6 bool) []byte {
	full := a.As16()
	return append(b, full[bit[int](!v6, 12):]...)
}

func appendLink(b []byte, l gmpls.LinkID) []byte {
	return be.AppendUint32(be.AppendUint32(b, uint32(l.Router)), uint32(l.Interface))
}

func appendLabels(b []byte, labels []gmpls.Label) []byte {
	for _, l := range labels {
		b = l.Append(b)
	}
	return b
}
