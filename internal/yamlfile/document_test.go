package yamlfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/internal/textfile"
)

func TestOnlyALongMappingIsRefused(t *testing.T) {
	type item struct{}
	var into struct {
		Names Map[item]   `json:"names"`
		List  []Map[item] `json:"list"`
	}
	for _, c := range []struct{ head, each, tail, want string }{
		{"names:\n", "  n%d: {}\n", "", "f:5002: a mapping has more than the limit of 5000 entries"},
		{"names:\n", "  &a n%d: {}\n", "", "f:5002: a mapping has more than the limit of 5000 entries"},
		{"list:\n", "- a%d: {}\n  b: {}\n", "", "<nil>"},
		{"list: [\n", "  {a%d: {}},\n", "]", "<nil>"},
	} {
		var text strings.Builder
		for i := range maxEntries + 1 {
			fmt.Fprintf(&text, c.each, i)
		}
		if _, err := Decode(textfile.File{Name: "f", Text: c.head + text.String() + c.tail}, 1, &into); fmt.Sprint(err) != c.want {
			t.Errorf("%q: got %v", c.each, err)
		}
	}
}

func TestAFileCutInsideBracketsSaysSo(t *testing.T) {
	var into struct {
		Names Map[[]string] `json:"names"`
	}
	for _, text := range []string{"names: {a: [b, c], d: []}", `{"names": {"a": ["b", "c"], "d": []}}`} {
		for end := strings.IndexByte(text, '{') + 1; end < len(text); end++ {
			if _, err := Decode(textfile.File{Name: "f", Text: text[:end]}, 1, &into); !strings.Contains(fmt.Sprint(err), "cut short") {
				t.Errorf("%s: got %v", text[:end], err)
			}
		}
	}
}
