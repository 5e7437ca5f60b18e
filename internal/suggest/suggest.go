// Package suggest finds what a user probably meant to type.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Hint returns ` (did you mean "X"?)` for the known name that is closest to the
// one typed, or nothing if none is close.
func Hint(typed string, known []string) string {
	const longest = 256
	if len(typed) > longest {
		return ""
	}
	best, least := "", (len([]rune(typed))+5)/3
	for _, name := range known {
		if d := levenshtein.ComputeDistance(strings.ToLower(typed), strings.ToLower(name)); d < least {
			best, least = name, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf(" (did you mean %q?)", best)
}
