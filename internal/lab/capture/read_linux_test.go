package capture

import (
	"bytes"
	"testing"
	"time"
)

func FuzzRead(f *testing.F) {
	f.Add(appendFrame(appendSection(nil), frame{data: []byte("frame")}))
	f.Fuzz(func(t *testing.T, data []byte) {
		_ = Read(bytes.NewReader(data), func(Frame) {})
		data = data[:min(len(data), snapLength)]
		at, read := time.Unix(1_800_000_000, 123), []Frame{}
		stream := appendFrame(appendInterface(appendSection(nil), "wire"), frame{at: at, tap: 3, data: data})
		err := Read(bytes.NewReader(stream), func(f Frame) { read = append(read, f) })
		if err != nil || len(read) != 1 || read[0].Wire != 3 || !read[0].At.Equal(at) || !bytes.Equal(read[0].Data, data) {
			t.Errorf("read %v, %v", read, err)
		}
	})
}
