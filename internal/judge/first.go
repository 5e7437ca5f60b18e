package judge

import (
	"maps"
	"slices"
	"testing"
)

// First fails the test unless, for each display filter, the first frame that
// passes it has the given values in the given fields.
func (c Capture) First(t testing.TB, byFilter map[string]map[string]string) {
	t.Helper()
	for filter, want := range byFilter {
		fields := slices.Sorted(maps.Keys(want))
		rows := c.Fields(t, filter, fields...)
		if len(rows) == 0 {
			t.Errorf("no frame passes %s", filter)
			continue
		}
		for i, f := range fields {
			if rows[0][i] != want[f] {
				t.Errorf("%s: %s is %q, want %q", filter, f, rows[0][i], want[f])
			}
		}
	}
}
