package plan

import (
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var (
	accents  = regexp.MustCompile(`\pM`)
	unusable = regexp.MustCompile(`[^a-z0-9]+`)
)

// Slug returns a name as a host name: at most 24 lower-case letters, digits and
// hyphens, of which the first is a letter.
func Slug(name string) string {
	s := accents.ReplaceAllString(norm.NFKD.String(name), "")
	s = strings.Trim(unusable.ReplaceAllString(strings.ToLower(s), "-"), "-")
	if s == "" || s[0] <= '9' {
		s = "n" + s
	}
	return strings.TrimRight(s[:min(len(s), 24)], "-")
}

// slugger hands out each slug once.
type slugger map[string]bool

func (taken slugger) of(name string) string {
	base := Slug(name)
	slug := base
	for i := 2; taken[slug]; i++ {
		slug = fmt.Sprintf("%s-%d", base, i)
	}
	taken[slug] = true
	return slug
}
