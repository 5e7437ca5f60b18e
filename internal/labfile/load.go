package labfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/lightloom/lightloom/internal/suggest"
	"github.com/lightloom/lightloom/internal/textfile"
	"github.com/lightloom/lightloom/internal/yamlfile"
	"github.com/lightloom/lightloom/labs"
)

// Load reads the lab file at a path or, where there is no such file, the
// built-in lab of that name.
func Load(pathOrName string) (*Lab, error) {
	if info, err := os.Stat(pathOrName); err != nil || info.IsDir() {
		name := strings.TrimSuffix(pathOrName, ".yaml")
		if data, err := labs.Files.ReadFile(name + ".yaml"); err == nil {
			return Parse(textfile.File{Name: name + ".yaml", Text: string(data)})
		}
		if errors.Is(err, fs.ErrNotExist) {
			hint := cmp.Or(suggest.Hint(filepath.Base(name), BuiltIn()), " (those are "+strings.Join(BuiltIn(), ", ")+")")
			return nil, fmt.Errorf("%s: no such file, and no built-in lab of that name%s", pathOrName, hint)
		}
	}
	file, err := textfile.Read(pathOrName)
	if err != nil {
		return nil, err
	}
	return Parse(file)
}

// BuiltIn lists the names of the labs that are inside the program.
func BuiltIn() []string {
	names, _ := fs.Glob(labs.Files, "*.yaml")
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".yaml")
	}
	return names
}

// Parse reads and checks a lab file. Its error has a line for each fault.
func Parse(file textfile.File) (*Lab, error) {
	l := &Lab{Notes: file.Notes}
	// An accent may be typed as one character or as two, and the name is the same.
	file.Text = norm.NFC.String(file.Text)
	doc, err := yamlfile.Decode(file, Version, l)
	if err != nil {
		return nil, err
	}
	base := filepath.Base(file.Name)
	l.Version, l.Name = Version, cmp.Or(l.Name, strings.TrimSuffix(base, filepath.Ext(base)), "lab")
	if err := l.check(doc); err != nil {
		return nil, err
	}
	return l, nil
}

// Validate checks a lab that a program has made or changed.
func (l *Lab) Validate() error { return l.check(yamlfile.Document{}) }
