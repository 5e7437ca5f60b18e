package study

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/lightloom/lightloom/internal/textfile"
	"github.com/lightloom/lightloom/internal/yamlfile"
	"github.com/lightloom/lightloom/labs"
)

// studyKey finds a key that a study has, and no topology. In a lab file such a
// word could only be a node's name, which is indented and has a mapping.
var studyKey = regexp.MustCompile(`(?m)^["']?(network|traffic|algorithms)["']? *:|\A\s*\{(?s:.*)["']?traffic["']? *: *\{[^{}]*(loads|static|requests)`)

// Load reads a study file, or the built-in study of that name. Anything else is
// taken to be a network, and gets a study with the defaults.
func Load(pathOrName string) (s *Study, notes []string, err error) {
	info, err := os.Stat(pathOrName)
	if err != nil || info.IsDir() {
		name := strings.TrimSuffix(pathOrName, ".yaml") + ".yaml"
		if data, err := labs.Studies.ReadFile("studies/" + name); err == nil {
			s, err := Parse(textfile.File{Name: name, Text: string(data)})
			return s, nil, err
		}
	} else if info.Mode().IsRegular() { // a pipe can be read only once
		if file, err := textfile.Read(pathOrName); err == nil && studyKey.MatchString(file.Text) {
			if s, err = Parse(file); err != nil {
				return nil, nil, err
			}
			s.Network, s.Traffic.Matrix = beside(pathOrName, s.Network), beside(pathOrName, s.Traffic.Matrix)
			return s, file.Notes, nil
		}
	}
	return New(pathOrName), nil, nil
}

// beside finds a file that a study names in the study's own folder.
func beside(study, name string) string {
	near := filepath.Join(filepath.Dir(study), name)
	if info, err := os.Stat(near); filepath.IsAbs(name) || name == "" || (err != nil || info.IsDir()) && filepath.Ext(name) == "" {
		return name // perhaps a built-in lab
	}
	return near
}

// Parse reads and checks a study file.
func Parse(file textfile.File) (*Study, error) {
	s := New("")
	doc, err := yamlfile.Decode(file, Version, s)
	if err != nil {
		return nil, err
	}
	if at, err := s.check(); err != nil {
		return nil, doc.Errorf(at, "%w", err)
	}
	return s, nil
}

// BuiltIn lists the names of the studies that are inside the program.
func BuiltIn() []string {
	names, _ := fs.Glob(labs.Studies, "studies/*.yaml")
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".yaml")
	}
	return names
}
