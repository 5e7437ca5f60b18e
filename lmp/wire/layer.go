package wire

import (
	"errors"

	"github.com/google/gopacket"
)

// LayerType is LMP's gopacket layer type.
var LayerType = gopacket.RegisterLayerType(1701, gopacket.LayerTypeMetadata{Name: "LMP", Decoder: gopacket.DecodeFunc(decodeLayer)})

// Layer is a message as a gopacket DecodingLayer and SerializableLayer.
type Layer struct {
	Message  Message
	contents []byte
}

func decodeLayer(data []byte, p gopacket.PacketBuilder) error {
	l := new(Layer)
	if err := l.DecodeFromBytes(data, p); err != nil {
		return err
	}
	p.AddLayer(l)
	p.SetApplicationLayer(l)
	return nil
}

// LayerType returns LayerType.
func (*Layer) LayerType() gopacket.LayerType { return LayerType }

// CanDecode returns LayerType.
func (*Layer) CanDecode() gopacket.LayerClass { return LayerType }

// NextLayerType returns none: LMP carries no other protocol.
func (*Layer) NextLayerType() gopacket.LayerType { return gopacket.LayerTypeZero }

// LayerContents returns the bytes that were decoded.
func (l *Layer) LayerContents() []byte { return l.contents }

// LayerPayload returns nil.
func (*Layer) LayerPayload() []byte { return nil }

// Payload returns nil.
func (*Layer) Payload() []byte { return nil }

// DecodeFromBytes parses data into l.
func (l *Layer) DecodeFromBytes(data []byte, _ gopacket.DecodeFeedback) (err error) {
	l.contents = data
	l.Message, err = Parse(data)
	return err
}

// SerializeTo prepends the message to b.
func (l *Layer) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	if l.Message == nil {
		return errors.New("lmp: the layer has no message")
	}
	encoded, err := Marshal(l.Message)
	if err != nil {
		return err
	}
	room, err := b.PrependBytes(len(encoded))
	copy(room, encoded)
	return err
}
