//go:build unix

package running

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func prepare(t *testing.T, name string) Lab {
	t.Helper()
	lab, err := Prepare(name)
	if err == nil {
		err = lab.Save()
	}
	if err != nil {
		t.Fatal(err)
	}
	return lab
}

func TestFind(t *testing.T) {
	t.Setenv(StateVariable, filepath.Join(t.TempDir(), "labs"))
	t.Setenv(LabVariable, "")
	first := prepare(t, "../ring one")
	if err := os.Mkdir(filepath.Join(Root(), "not a lab"), 0o700); err != nil {
		t.Fatal(err)
	}
	if got, err := Find(""); got != first || err != nil || filepath.Dir(first.Dir) != Root() {
		t.Errorf("got %+v and %v", got, err)
	}
	second := prepare(t, "..")
	if _, err := Find(""); err == nil || !strings.Contains(err.Error(), "2 labs") {
		t.Errorf("got %v", err)
	}
	t.Setenv(LabVariable, "..")
	if got, err := Find(""); got != second || err != nil {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestFoldersOpenToOthersAreRefused(t *testing.T) {
	for folder, mode := range map[string]os.FileMode{".": 0o755, "..": 0o777} {
		t.Setenv(StateVariable, filepath.Join(t.TempDir(), "labs"))
		if err := os.Chmod(filepath.Join(prepare(t, "ring").Dir, folder), mode); err != nil {
			t.Fatal(err)
		}
		_, found := Find("ring")
		_, prepared := Prepare("ring")
		if found == nil || prepared == nil || !strings.Contains(found.Error(), "chmod 700") {
			t.Errorf("mode %o: got %v and %v", mode, found, prepared)
		}
	}
}
