// Package textfile reads text as editors really save it, and hands it on as
// UTF-8 with plain line ends. What the text means is left to its callers.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// MaxSize is the size in bytes of the largest file that is read.
const MaxSize = 2 << 20

// File is a text file.
type File struct {
	Name string
	Text string
	// Notes say what had to be assumed.
	Notes []string
}

// Read reads the file at path.
func Read(path string) (File, error) {
	var data []byte
	f, err := os.Open(path)
	if err == nil {
		defer f.Close()
		data, err = io.ReadAll(io.LimitReader(f, MaxSize+1))
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return File{}, fmt.Errorf("%s: %w", path, cause.Err)
	}
	if err != nil {
		return File{}, err
	}
	return Decode(path, data)
}

// Decode reads a file's bytes.
func Decode(name string, data []byte) (File, error) {
	f := File{Name: name}
	if len(data) > MaxSize {
		return f, fmt.Errorf("%s: the file is larger than the limit of %d MiB", name, MaxSize>>20)
	}
	from := unicode.UTF8BOM
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), len(data) > 1 && data[0] != 0 && data[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), len(data) > 1 && data[0] == 0 && data[1] != 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		from = charmap.Windows1252
		f.Notes = append(f.Notes, name+": not UTF-8, so read as Windows-1252 (save it as UTF-8 if names look wrong)")
	}
	text, err := from.NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return f, fmt.Errorf("%s: this is not a text file in UTF-8, UTF-16 or Windows-1252", name)
	}
	f.Text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))
	return f, nil
}
