package gmpls

// Preemptable holds channels in use that an LSP may take if its set-up priority
// is Priority or higher, which is a lower number (RFC 7579, section 2.4).
type Preemptable struct {
	Priority uint8      `json:"priority"`
	Channels ChannelSet `json:"channels"`
}

// AvailableAt returns the channels that an LSP of a set-up priority could have.
func (l *TELink) AvailableAt(priority uint8) ChannelSet {
	available := l.Free
	for _, p := range l.Preemptable {
		if priority <= p.Priority {
			available = available.Union(p.Channels)
		}
	}
	return available
}

// Covered returns the channels that the end of a cross-connect takes of its port.
func (g Grid) Covered(e End) (covered ChannelSet) {
	for c := range g.All().All() {
		if e.Whole() || e.Slot.Overlaps(g.Slot(c)) {
			covered = covered.With(c)
		}
	}
	return covered
}
