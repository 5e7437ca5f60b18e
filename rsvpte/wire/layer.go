package wire

import (
	"encoding/binary"
	"errors"

	"github.com/google/gopacket"
)

// LayerType is RSVP's gopacket layer type.
var LayerType = gopacket.RegisterLayerType(1046, gopacket.LayerTypeMetadata{Name: "RSVP", Decoder: gopacket.DecodeFunc(decodeLayer)})

// Layer is an RSVP message as a gopacket.DecodingLayer and SerializableLayer.
type Layer struct {
	Message Message
	// BadChecksum is set on a message that decodes but whose checksum is wrong.
	BadChecksum bool
	contents    []byte
}

// LayerType returns LayerType.
func (*Layer) LayerType() gopacket.LayerType { return LayerType }

// CanDecode returns LayerType.
func (*Layer) CanDecode() gopacket.LayerClass { return LayerType }

// NextLayerType returns gopacket.LayerTypeZero: nothing rides on RSVP.
func (*Layer) NextLayerType() gopacket.LayerType { return gopacket.LayerTypeZero }

// LayerContents returns the bytes that were decoded.
func (l *Layer) LayerContents() []byte { return l.contents }

// LayerPayload returns nil.
func (*Layer) LayerPayload() []byte { return nil }

// DecodeFromBytes decodes one message.
func (l *Layer) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	m, err := Parse(data)
	*l = Layer{Message: m, BadChecksum: errors.Is(err, ErrChecksum), contents: data}
	if l.BadChecksum {
		return nil
	}
	if len(data) < headerLength || int(binary.BigEndian.Uint16(data[6:])) > len(data) {
		df.SetTruncated()
	}
	return err
}

// SerializeTo prepends the message, always with its true lengths and checksum.
func (l *Layer) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	if l.Message == nil {
		return errors.New("rsvp: the layer has no message")
	}
	data, err := Marshal(l.Message)
	if err != nil {
		return err
	}
	room, err := b.PrependBytes(len(data))
	copy(room, data)
	return err
}

func decodeLayer(data []byte, p gopacket.PacketBuilder) error {
	l := &Layer{}
	if err := l.DecodeFromBytes(data, p); err != nil {
		return err
	}
	p.AddLayer(l)
	return nil
}
