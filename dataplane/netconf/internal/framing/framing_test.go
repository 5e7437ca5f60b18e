package framing_test

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/lightloom/lightloom/dataplane/netconf/internal/framing"
)

func trickle(stream string) *bufio.Reader {
	return bufio.NewReader(iotest.OneByteReader(strings.NewReader(stream)))
}

func TestMessagesSplitOverReads(t *testing.T) {
	r := trickle("<a>]]></a>]]>]]>\n\n#4\n<b>\n\n#8\n##\n\n</b>\n##\n")
	for i, want := range []string{"<a>]]></a>", "<b>\n##\n\n</b>"} {
		if got, err := framing.Read(r, i > 0); err != nil || string(got) != want {
			t.Errorf("got %q, %v", got, err)
		}
	}
	if _, err := framing.Read(r, true); !errors.Is(err, io.EOF) {
		t.Error(err)
	}
}

func TestBadChunks(t *testing.T) {
	for stream, want := range map[string]string{
		"\n#9\n<a/>": "cut short", "\n#4\n<a/>\n#": "cut short", "\n#0\n": "not the header", "\n##\n": "not the header", "<a/>\n": "not the header",
		"\n#4294967295\n": "longer than", strings.Repeat("\n", 20): "not the header",
	} {
		if _, err := framing.Read(trickle(stream), true); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", stream, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("\n#4\n<a/>\n##\n"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		_, _ = framing.Read(trickle(string(stream)), false)
		if message, err := framing.Read(trickle(string(stream)), true); err == nil {
			if again, err := framing.Read(trickle(string(framing.Frame(message, true))), true); err != nil || !bytes.Equal(again, message) {
				t.Errorf("%q became %q, %v", message, again, err)
			}
		}
	})
}
