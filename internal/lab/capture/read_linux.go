package capture

import (
	"bufio"
	"errors"
	"io"
	"time"
)

// Frame is one frame of a recording.
type Frame struct {
	// Wire counts the recording's interfaces from 0.
	Wire int
	At   time.Time
	Data []byte
}

var errNotRecording = errors.New("not a recording of a lab")

// Read hands on the frames of a Recorder's stream as they come, until it ends.
func Read(r io.Reader, each func(Frame)) error {
	const header, fields, trailer = 8, 20, 4
	for in := bufio.NewReader(r); ; {
		var head [header]byte
		if _, err := io.ReadFull(in, head[:]); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		length := order.Uint32(head[4:])
		if length < header+trailer || length > 2*snapLength {
			return errNotRecording
		}
		body := make([]byte, length-header)
		if _, err := io.ReadFull(in, body); err != nil {
			return err
		}
		if order.Uint32(head[:]) != packetBlock {
			continue
		}
		if len(body) < fields || uint64(order.Uint32(body[12:])) > uint64(len(body)-fields) {
			return errNotRecording
		}
		at := int64(order.Uint32(body[4:]))<<32 | int64(order.Uint32(body[8:]))
		each(Frame{Wire: int(order.Uint32(body)), At: time.Unix(0, at), Data: body[fields:][:order.Uint32(body[12:])]})
	}
}
