// Package framing cuts an SSH channel into NETCONF messages (RFC 6242, section 4).
package framing

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
)

// MaxMessage is the size of the longest message that is read.
const MaxMessage = 32 << 20

const endOfMessage = "]]>]]>"

// Why a message cannot be read.
var (
	ErrCutShort = errors.New("a message was cut short")
	ErrTooLong  = fmt.Errorf("a message is longer than the limit of %d MiB", MaxMessage>>20)
)

// Frame returns a message as it is sent: in a chunk, as NETCONF 1.1 has it, or
// before the mark that ends a hello and every message of 1.0.
func Frame(message []byte, chunked bool) []byte {
	if chunked {
		return fmt.Appendf(nil, "\n#%d\n%s\n##\n", len(message), message)
	}
	return fmt.Appendf(nil, "%s%s", message, endOfMessage)
}

// Read returns the next message, or io.EOF if the stream ends before one begins.
func Read(r *bufio.Reader, chunked bool) ([]byte, error) {
	read := readDelimited
	if chunked {
		read = readChunks
	}
	message, err := read(r)
	if errors.Is(err, io.EOF) && len(bytes.TrimSpace(message)) > 0 {
		err = fmt.Errorf("%w after %d bytes", ErrCutShort, len(message))
	}
	return message, err
}

func readDelimited(r *bufio.Reader) (message []byte, err error) {
	for len(message) <= MaxMessage {
		part, err := r.ReadSlice('>')
		if message = append(message, part...); bytes.HasSuffix(message, []byte(endOfMessage)) {
			return message[:len(message)-len(endOfMessage)], nil
		} else if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return message, err
		}
	}
	return nil, ErrTooLong
}

func readChunks(r *bufio.Reader) ([]byte, error) {
	const mostBlankLines = 8 // some servers end their hello with a line break
	var message bytes.Buffer
	for blank := 0; ; {
		line, err := r.ReadSlice('\n')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return append(message.Bytes(), line...), err
		}
		header := string(bytes.TrimSpace(line))
		if header == "" && blank < mostBlankLines {
			blank++
			continue
		}
		if blank = 0; header == "##" && message.Len() > 0 {
			return message.Bytes(), nil
		}
		size, err := strconv.ParseUint(header[min(1, len(header)):], 10, 32)
		if err != nil || header[0] != '#' || size == 0 {
			return nil, fmt.Errorf("%.20q is not the header of a chunk", header)
		}
		if uint64(message.Len())+size > MaxMessage {
			return nil, ErrTooLong
		}
		if _, err := io.CopyN(&message, r, int64(size)); err != nil {
			return message.Bytes(), err
		}
	}
}
