package wire

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/lightloom/lightloom/gmpls"
)

// generalized is the C-Type of a generalized label.
const generalized = 2

// PayloadType is the G-PID: what an LSP carries (RFC 3471, section 3.1.1).
type PayloadType uint16

// PayloadEthernet is the G-PID of Ethernet.
const PayloadEthernet PayloadType = 33

// LabelRequest is the Generalized Label Request object (RFC 3473, section 2.1).
type LabelRequest struct {
	Encoding  gmpls.Encoding
	Switching gmpls.SwitchingType
	Payload   PayloadType
}

func readLabelRequest(r *reader) LabelRequest {
	return LabelRequest{gmpls.Encoding(r.uint8()), gmpls.SwitchingType(r.uint8()), PayloadType(r.uint16())}
}

func (LabelRequest) header() (Class, CType) { return ClassLabelRequest, 4 }

func (o LabelRequest) appendTo(b []byte) ([]byte, error) {
	return append16(append(b, byte(o.Encoding), byte(o.Switching)), o.Payload), nil
}

type (
	// Label is the Generalized Label object of a Resv (RFC 3473, section 2.3).
	Label struct{ Value gmpls.Label }
	// SuggestedLabel is the label that the sender would like (section 2.5).
	SuggestedLabel struct{ Value gmpls.Label }
	// UpstreamLabel makes an LSP bidirectional (section 3).
	UpstreamLabel struct{ Value gmpls.Label }
	// RecoveryLabel reminds a restarted node of the label that it gave (section 9.5.1).
	RecoveryLabel struct{ Value gmpls.Label }
)

// UnassignedLabel returns the upstream label that leaves the choice to the
// network: all ones (RFC 8359).
func UnassignedLabel() gmpls.Label { return gmpls.WordLabel(math.MaxUint32) }

// Unassigned reports whether the label is all ones, whatever its length.
func (o UpstreamLabel) Unassigned() bool {
	var b [12]byte
	return !o.Value.IsZero() && bytes.Count(o.Value.Append(b[:0]), []byte{0xff}) == o.Value.Len()
}

// PortLabel returns the label of a whole fibre (RFC 3471, section 3.2.1.1).
func PortLabel(port gmpls.InterfaceID) gmpls.Label { return gmpls.WordLabel(uint32(port)) }

// LabelPort reads a port label. Only the LSP's switching type tells that a label
// is one; the result is false for a label that cannot be.
func LabelPort(l gmpls.Label) (gmpls.InterfaceID, bool) {
	return gmpls.InterfaceID(l.Word()), l.Len() == 4 && l != UnassignedLabel()
}

func (Label) header() (Class, CType)          { return ClassLabel, generalized }
func (SuggestedLabel) header() (Class, CType) { return ClassSuggestedLabel, generalized }
func (UpstreamLabel) header() (Class, CType)  { return ClassUpstreamLabel, generalized }
func (RecoveryLabel) header() (Class, CType)  { return ClassRecoveryLabel, generalized }

func (o Label) appendTo(b []byte) ([]byte, error)          { return appendLabel(b, o.Value) }
func (o SuggestedLabel) appendTo(b []byte) ([]byte, error) { return appendLabel(b, o.Value) }
func (o UpstreamLabel) appendTo(b []byte) ([]byte, error)  { return appendLabel(b, o.Value) }
func (o RecoveryLabel) appendTo(b []byte) ([]byte, error)  { return appendLabel(b, o.Value) }

func appendLabel(b []byte, l gmpls.Label) ([]byte, error) {
	if l.IsZero() {
		return nil, errors.New("the label is missing")
	}
	return l.Append(b), nil
}

// SetAction says how to read the labels of a LabelSet (RFC 3471, section 3.5.1).
type SetAction uint8

// Label set actions. A range has two labels, of which a zero word is no bound.
const (
	InclusiveList SetAction = iota
	ExclusiveList
	InclusiveRange
	ExclusiveRange
)

// LabelSet is one Label_Set object of one-word or flexi-grid labels (RFC 3473,
// section 2.6). All such objects of a Path define its label set together.
type LabelSet struct {
	Action SetAction
	Labels []gmpls.Label
}

func (o LabelSet) valid() bool {
	return o.Action < InclusiveRange || o.Action <= ExclusiveRange && len(o.Labels) == 2
}

func readLabelSet(r *reader) LabelSet {
	word := r.uint32()
	o := LabelSet{Action: SetAction(word >> 24), Labels: make([]gmpls.Label, 0, len(r.String)/4)}
	for len(r.String) >= 4 {
		// Nothing but a label's own first word says that it has a second.
		const flexible = 0x6a >> 1
		size := 4
		if len(r.String) >= 8 && r.String[0]>>1 == flexible {
			size = 8
		}
		label := reader{String: r.bytes(size)}
		o.Labels = append(o.Labels, label.label())
	}
	r.require(word&0xff == generalized && o.valid())
	return o
}

func (LabelSet) header() (Class, CType) { return ClassLabelSet, 1 }

func (o LabelSet) appendTo(b []byte) ([]byte, error) {
	if !o.valid() {
		return nil, fmt.Errorf("a label set cannot have action %d and %d labels", o.Action, len(o.Labels))
	}
	b = append(b, byte(o.Action), 0, 0, generalized)
	for _, l := range o.Labels {
		if l.Len() != 4 && l.Len() != 8 {
			return nil, fmt.Errorf("the labels of a set have 4 or 8 bytes, not %d", l.Len())
		}
		b = l.Append(b)
	}
	return b, nil
}

// AcceptableLabelSet says, in an error, which labels would have been accepted
// (RFC 3473, section 4.1).
type AcceptableLabelSet LabelSet

func (AcceptableLabelSet) header() (Class, CType)              { return ClassAcceptableLabelSet, 1 }
func (o AcceptableLabelSet) appendTo(b []byte) ([]byte, error) { return LabelSet(o).appendTo(b) }
