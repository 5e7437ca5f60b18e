package command

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/lightloom/lightloom/internal/nms/api"
)

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRun(t *testing.T) {
	r := newRing(t)
	run := func(text string) string { return "run " + write(t, filepath.Join(t.TempDir(), "script"), text) }
	for _, bad := range []string{"lsp crate x", "lsp", "nms", "serve", "run script", "lsp create 'x", "lsp create x --from A", "show links --what", "lsp list -o json", "lsp delete"} {
		r.expect(2, run("lsp create a --from A --to C\n"+bad), "script:2: ")
	}
	equal(t, 0, len(result[[]api.LSP](r, "lsp list")))
	equal(t, 0, len(result[[]struct{}](r, run("# nothing\n"))))

	steps := result[[]struct {
		Line   int
		Result api.LSP
	}](r, run("\ufeff# two\r\n\r\nnms lsp create \"a b\" --from A --to C --through B # long\r\n\tlsp create c --from A --to C"))
	equal(t, []int{3, 4}, []int{steps[0].Line, steps[1].Line})
	equal(t, [][]string{{"A", "B", "C"}, {"A", "C"}}, [][]string{steps[0].Result.Route, steps[1].Result.Route})

	r.expect(2, run("lsp delete c\nlsp delete c\nlsp delete 'a b'"), `LSP "c" is deleted`, "script:2: there is no LSP")
	r.expect(0, "lsp show 'a b'")
}

func FuzzSplitWords(f *testing.F) {
	f.Add(`lsp create "a \" b" 'c d' e\ f '' # g`)
	f.Fuzz(func(t *testing.T, line string) {
		words, err := splitWords(line)
		if err != nil || !utf8.ValidString(line) {
			return
		}
		var quoted []string
		for _, w := range words {
			quoted = append(quoted, "'"+strings.ReplaceAll(w, "'", `'\''`)+"'")
		}
		again, _ := splitWords(strings.Join(quoted, " "))
		equal(t, words, again)
	})
}
