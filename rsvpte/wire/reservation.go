package wire

import (
	"math"

	"github.com/lightloom/lightloom/gmpls"
)

// Style is the STYLE object: its flags and option vector (RFC 2205, appendix A.7).
type Style uint32

// Reservation styles.
const (
	FixedFilter    Style = 0b01010
	WildcardFilter Style = 0b10001
	SharedExplicit Style = 0b10010
)

func (Style) header() (Class, CType)              { return ClassStyle, 1 }
func (o Style) appendTo(b []byte) ([]byte, error) { return append32(b, o), nil }

// ResvConfirm asks for a ResvConf (RFC 2205, appendix A.14).
type ResvConfirm struct{ Receiver gmpls.RouterID }

func (ResvConfirm) header() (Class, CType)              { return ClassResvConfirm, 1 }
func (o ResvConfirm) appendTo(b []byte) ([]byte, error) { return append32(b, o.Receiver), nil }

// TokenBucket describes traffic as RFC 2210, section 3.1, does. GMPLS reads
// only the peak rate (RFC 3473, section 2.2).
type TokenBucket struct {
	// Rate and Peak are in bytes a second, and the others in bytes.
	Rate, Size, Peak float32
	MinPolicedUnit   uint32
	MaxPacketSize    uint32
}

// The words that come before a token bucket.
const (
	intServHeader         = 7           // version 0, and seven words to follow
	serviceGeneral        = 1<<24 | 6   // service 1, of six words
	serviceControlledLoad = 5<<24 | 6   // service 5, of six words
	tokenBucketParameter  = 127<<24 | 5 // parameter 127, of five words
)

// readTokenBucket reports false for any other layout, such as guaranteed service.
func readTokenBucket(r *reader, service uint32) (TokenBucket, bool) {
	if len(r.String) != 32 || r.uint32() != intServHeader || r.uint32() != service || r.uint32() != tokenBucketParameter {
		return TokenBucket{}, false
	}
	return TokenBucket{r.float32(), r.float32(), r.float32(), r.uint32(), r.uint32()}, true
}

func appendTokenBucket(b []byte, t TokenBucket, service uint32) []byte {
	for _, word := range [...]uint32{
		intServHeader, service, tokenBucketParameter,
		math.Float32bits(t.Rate), math.Float32bits(t.Size), math.Float32bits(t.Peak), t.MinPolicedUnit, t.MaxPacketSize,
	} {
		b = append32(b, word)
	}
	return b
}

// SenderTSpec is the SENDER_TSPEC object (RFC 2210, section 3.1).
type SenderTSpec TokenBucket

func (SenderTSpec) header() (Class, CType) { return ClassSenderTSpec, 2 }

func (o SenderTSpec) appendTo(b []byte) ([]byte, error) {
	return appendTokenBucket(b, TokenBucket(o), serviceGeneral), nil
}

// FlowSpec is the FLOWSPEC object of the controlled-load service (RFC 2210,
// section 3.2.1).
type FlowSpec TokenBucket

func (FlowSpec) header() (Class, CType) { return ClassFlowSpec, 2 }

func (o FlowSpec) appendTo(b []byte) ([]byte, error) {
	return appendTokenBucket(b, TokenBucket(o), serviceControlledLoad), nil
}

// SlotTSpec is the SSON SENDER_TSPEC: a slot's width, in 12.5 GHz (RFC 7792, section 4.1).
type SlotTSpec struct{ Width uint16 }

// SlotFlowSpec is the SSON FLOWSPEC.
type SlotFlowSpec SlotTSpec

const sson = 8

func readSlotTSpec(r *reader) SlotTSpec {
	o := SlotTSpec{uint16(r.uint32() >> 16)}
	r.require(o.Width > 0)
	return o
}

func (SlotTSpec) header() (Class, CType)    { return ClassSenderTSpec, sson }
func (SlotFlowSpec) header() (Class, CType) { return ClassFlowSpec, sson }

func (o SlotTSpec) appendTo(b []byte) ([]byte, error)    { return append(append16(b, o.Width), 0, 0), nil }
func (o SlotFlowSpec) appendTo(b []byte) ([]byte, error) { return SlotTSpec(o).appendTo(b) }
