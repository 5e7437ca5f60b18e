package wire

import (
	"errors"

	"github.com/google/gopacket"
)

// LayerType is PCEP's gopacket layer type.
var LayerType = gopacket.RegisterLayerType(1189, gopacket.LayerTypeMetadata{Name: "PCEP", Decoder: gopacket.DecodeFunc(decodeLayer)})

// Layer is the PCEP messages of one TCP segment, as a gopacket.DecodingLayer
// and SerializableLayer. A message that spans segments needs reassembly first.
type Layer struct {
	Messages []Message
	contents []byte
}

// LayerType returns LayerType.
func (*Layer) LayerType() gopacket.LayerType { return LayerType }

// CanDecode returns LayerType.
func (*Layer) CanDecode() gopacket.LayerClass { return LayerType }

// NextLayerType returns gopacket.LayerTypeZero: nothing rides on PCEP.
func (*Layer) NextLayerType() gopacket.LayerType { return gopacket.LayerTypeZero }

// LayerContents returns the bytes that were decoded.
func (l *Layer) LayerContents() []byte { return l.contents }

// LayerPayload returns nil.
func (*Layer) LayerPayload() []byte { return nil }

// DecodeFromBytes decodes messages. After an error, it keeps those before it.
func (l *Layer) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	for *l = (Layer{contents: data}); len(data) > 0; {
		n, err := Length(data)
		if err != nil {
			return err
		}
		if n == 0 || n > len(data) {
			df.SetTruncated()
			return errorf(CodeInvalidOpen, "the last %d bytes are not a whole message", len(data))
		}
		m, err := Parse(data[:n])
		if err != nil {
			return err
		}
		l.Messages, data = append(l.Messages, m), data[n:]
	}
	return nil
}

// SerializeTo prepends the messages, always with their true lengths.
func (l *Layer) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) (err error) {
	if len(l.Messages) == 0 {
		return errors.New("pcep: the layer has no message")
	}
	var data []byte
	for _, m := range l.Messages {
		if data, err = Append(data, m); err != nil {
			return err
		}
	}
	room, err := b.PrependBytes(len(data))
	copy(room, data)
	return err
}

func decodeLayer(data []byte, p gopacket.PacketBuilder) error {
	l := &Layer{}
	err := l.DecodeFromBytes(data, p)
	if len(l.Messages) > 0 {
		p.AddLayer(l)
	}
	return err
}
