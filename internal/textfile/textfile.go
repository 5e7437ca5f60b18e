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
func Read(path string) (File, error) { return ReadUpTo(path, MaxSize) }

// ReadUpTo is Read with another limit, which is a whole number of MiB.
func ReadUpTo(path string, limit int) (File, error) {
	var data []byte
	f, err := os.Open(path)
	if err == nil {
		defer f.Close()
		data, err = io.ReadAll(io.LimitReader(f, int64(limit)+1))
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return File{}, fmt.Errorf("%s: %w", path, cause.Err)
	}
	if err != nil {
		return File{}, err
	}
	return decode(path, data, limit)
}

// Decode reads a file's bytes.
func Decode(name string, data []byte) (File, error) { return decode(name, data, MaxSize) }

// CheckSize refuses a file of more bytes than a limit.
func CheckSize(name string, size, limit int) error {
	if size > limit {
		return fmt.Errorf("%s: the file is larger than the limit of %d MiB", name, limit>>20)
	}
	return nil
}

// containers are what people give by mistake, by their first bytes.
var containers = map[string]string{
	"PK\x03\x04":       "a zip archive or a spreadsheet: unpack it, or save it as CSV",
	"\xd0\xcf\x11\xe0": "a spreadsheet or other Office document: save it as CSV",
	"\x1f\x8b":         "compressed with gzip: unpack it",
	"%PDF-":            "a PDF",
}

func decode(name string, data []byte, limit int) (File, error) {
	f := File{Name: name}
	if err := CheckSize(name, len(data), limit); err != nil {
		return f, err
	}
	for magic, what := range containers {
		if bytes.HasPrefix(data, []byte(magic)) {
			return f, fmt.Errorf("%s: this is not a text file, but %s", name, what)
		}
	}
	from := unicode.UTF8BOM
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), len(data) > 1 && data[0] != 0 && data[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), len(data) > 1 && data[0] == 0 && data[1] != 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		if mended, line := mendUTF8(data); mended != nil {
			data = mended
			f.Notes = append(f.Notes, fmt.Sprintf("%s:%d: a stray byte in UTF-8, so read as Windows-1252", name, line))
			break
		}
		from = charmap.Windows1252
		f.Notes = append(f.Notes, name+": not UTF-8, so read as Windows-1252 (save it as UTF-8 if names look wrong)")
	}
	text, err := from.NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return f, fmt.Errorf("%s: this is not a text file in UTF-8, UTF-16 or Windows-1252", name)
	}
	// A mark may have been added twice, and DOS ends a file with Ctrl-Z.
	text = bytes.TrimRight(bytes.TrimLeft(text, "\ufeff"), "\x1a")
	f.Text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(string(text))
	return f, nil
}

// mendUTF8 serves a file in UTF-8 into which text from elsewhere was pasted. It
// returns nil where most of what is not ASCII is not UTF-8 either.
func mendUTF8(data []byte) (mended []byte, firstLine int) {
	balance := 0
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			if r, balance = charmap.Windows1252.DecodeByte(data[at]), balance-1; firstLine == 0 {
				firstLine = 1 + bytes.Count(data[:at], []byte("\n"))
			}
		} else if size > 1 {
			balance++
		}
		mended, at = utf8.AppendRune(mended, r), at+size
	}
	if balance < 0 {
		return nil, 0
	}
	return mended, firstLine
}
