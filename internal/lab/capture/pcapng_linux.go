package capture

import "encoding/binary"

// The three blocks of pcapng that a recording needs. gopacket's writer would
// bring in its layers package, whose tables slow the start of every lab command
// by tens of milliseconds. The tests read these back with gopacket's reader.
const (
	sectionBlock   = 0x0a0d0d0a
	interfaceBlock = 1
	packetBlock    = 6
)

var order = binary.LittleEndian

func pad(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }

// appendBlock puts a block's type and length round what body appends.
func appendBlock(b []byte, kind uint32, body func([]byte) []byte) []byte {
	start := len(b)
	b = pad(body(order.AppendUint32(order.AppendUint32(b, kind), 0)))
	length := uint32(len(b) - start + 4)
	order.PutUint32(b[start+4:], length)
	return order.AppendUint32(b, length)
}

func appendOption(b []byte, code uint16, value string) []byte {
	return pad(append(order.AppendUint16(order.AppendUint16(b, code), uint16(len(value))), value...))
}

func appendSection(b []byte) []byte {
	const magic, major, minor, unknownLength, application = 0x1a2b3c4d, 1, 0, ^uint64(0), 4
	return appendBlock(b, sectionBlock, func(b []byte) []byte {
		b = order.AppendUint16(order.AppendUint16(order.AppendUint32(b, magic), major), minor)
		return appendOption(appendOption(order.AppendUint64(b, unknownLength), application, "Lightloom"), 0, "")
	})
}

func appendInterface(b []byte, name string) []byte {
	const ethernet, noLimit, nameOption, resolution, nanoseconds = 1, 0, 2, 9, "\x09"
	return appendBlock(b, interfaceBlock, func(b []byte) []byte {
		b = order.AppendUint32(order.AppendUint32(b, ethernet), noLimit)
		return appendOption(appendOption(appendOption(b, nameOption, name), resolution, nanoseconds), 0, "")
	})
}

func appendFrame(b []byte, f frame) []byte {
	return appendBlock(b, packetBlock, func(b []byte) []byte {
		at := f.at.UnixNano()
		for _, field := range [...]uint32{uint32(f.tap), uint32(at >> 32), uint32(at), uint32(len(f.data)), uint32(f.length)} {
			b = order.AppendUint32(b, field)
		}
		return append(b, f.data...)
	})
}
