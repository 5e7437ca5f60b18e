package gmpls

import (
	"encoding/binary"
	"fmt"
)

// Label is a generalized label of one to three 32-bit words (RFC 3471,
// section 3.2). What it means depends on the link that it is used on. Labels
// are comparable, and the zero Label is no label.
type Label struct {
	words [3]uint32
	n     uint8
}

// WordLabel returns the label that is one 32-bit word.
func WordLabel(w uint32) Label { return Label{words: [3]uint32{w}, n: 1} }

// ParseLabel reads a label that fills b.
func ParseLabel(b []byte) (Label, error) {
	var l Label
	if len(b) == 0 || len(b)%4 != 0 || len(b) > 4*len(l.words) {
		return l, fmt.Errorf("a label has 4, 8 or 12 bytes, not %d", len(b))
	}
	for ; len(b) > 0; b = b[4:] {
		l.words[l.n] = binary.BigEndian.Uint32(b)
		l.n++
	}
	return l, nil
}

// Append appends the label's bytes to b.
func (l Label) Append(b []byte) []byte {
	for _, w := range l.words[:l.n] {
		b = binary.BigEndian.AppendUint32(b, w)
	}
	return b
}

// Len returns the label's length in bytes.
func (l Label) Len() int { return 4 * int(l.n) }

// IsZero reports whether l is no label.
func (l Label) IsZero() bool { return l.n == 0 }

// Equal reports whether two labels are the same.
func (l Label) Equal(o Label) bool { return l == o }

// Word returns the label's first 32 bits.
func (l Label) Word() uint32 { return l.words[0] }

// The Grid and C.S. fields of RFC 6205, section 3.2.
const gridDWDM = 1

var spacings = [...]Frequency{1: 100 * GHz, 2: 50 * GHz, 3: 25 * GHz, 4: 12_500 * MHz}

func spacingCode(spacing Frequency) uint32 {
	for code, s := range spacings {
		if s == spacing {
			return uint32(code)
		}
	}
	return 0
}

// LambdaLabel returns the RFC 6205 label of the frequency Anchor + n × spacing.
func LambdaLabel(spacing Frequency, n int) Label {
	return WordLabel(gridDWDM<<29 | spacingCode(spacing)<<25 | uint32(uint16(n)))
}

// Slot reads l as a DWDM label of RFC 6205 or RFC 7699. The label's identifier
// field, which tells a node's lasers apart, has no bearing on the result.
func (l Label) Slot() (Slot, bool) {
	if n, m, ok := l.Flexible(); ok {
		return Slot{Centre: Anchor + Frequency(n)*SliceWidth/2, Width: Frequency(m) * SliceWidth}, true
	}
	w := l.words[0]
	code := w >> 25 & 0xf
	if l.n != 1 || w>>29 != gridDWDM || code == 0 || int(code) >= len(spacings) {
		return Slot{}, false
	}
	return Slot{Centre: Anchor + Frequency(int16(w))*spacings[code], Width: spacings[code]}, true
}

func (l Label) String() string {
	if l.IsZero() {
		return "none"
	}
	if s, ok := l.Slot(); ok && l.n > 1 {
		return s.Centre.String() + " ± " + (s.Width / 2).String()
	} else if ok {
		return s.Centre.String()
	}
	return fmt.Sprintf("%#x", l.Append(nil))
}
