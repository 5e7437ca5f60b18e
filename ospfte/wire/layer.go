package wire

import "github.com/google/gopacket"

// LayerType is OSPFv2, with traffic engineering, for gopacket.
var LayerType = gopacket.RegisterLayerType(1089, gopacket.LayerTypeMetadata{Name: "OSPF-TE", Decoder: gopacket.DecodeFunc(decodeLayer)})

// Layer is an OSPF packet as a gopacket DecodingLayer and SerializableLayer.
type Layer struct {
	Message  Message
	contents []byte
}

func decodeLayer(data []byte, p gopacket.PacketBuilder) error {
	l := new(Layer)
	err := l.DecodeFromBytes(data, p)
	if l.Message != nil {
		p.AddLayer(l)
	}
	return err
}

// LayerType returns LayerType.
func (*Layer) LayerType() gopacket.LayerType { return LayerType }

// CanDecode returns LayerType.
func (*Layer) CanDecode() gopacket.LayerClass { return LayerType }

// NextLayerType says that no layer follows.
func (*Layer) NextLayerType() gopacket.LayerType { return gopacket.LayerTypeZero }

// LayerContents returns the bytes that the layer was decoded from.
func (l *Layer) LayerContents() []byte { return l.contents }

// LayerPayload returns nil: OSPF carries no other protocol.
func (*Layer) LayerPayload() []byte { return nil }

// DecodeFromBytes parses data. As with Parse, a wrong checksum sets Message
// and also returns an error.
func (l *Layer) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) (err error) {
	if len(data) < HeaderLen || int(be.Uint16(data[2:])) > len(data) {
		df.SetTruncated()
	}
	l.contents = data
	l.Message, err = Parse(data)
	return err
}

// SerializeTo writes the message. Its length and checksum are always computed.
func (l *Layer) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	if l.Message == nil {
		return errorf(CodeValue, "the layer has no message")
	}
	packet, err := Marshal(l.Message)
	if err != nil {
		return err
	}
	space, err := b.PrependBytes(len(packet))
	copy(space, packet)
	return err
}
