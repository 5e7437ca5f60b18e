// Package dissect lets gopacket decode LMP, OSPF-TE, RSVP-TE and PCEP in any
// capture. Importing it binds each protocol's layer to its port or protocol
// number, and OSPF-TE's takes the place of gopacket's own OSPF layer.
//
// The layers themselves are in the protocols' wire packages, which do not
// import gopacket's large tables.
package dissect

import (
	"errors"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	lmp "github.com/lightloom/lightloom/lmp/wire"
	ospf "github.com/lightloom/lightloom/ospfte/wire"
	pcep "github.com/lightloom/lightloom/pcep/wire"
	rsvp "github.com/lightloom/lightloom/rsvpte/wire"
)

const (
	lmpPort                      = 701
	pcepPort                     = 4189
	ospfProtocol                 = 89
	rsvpProtocol                 = 46
	frameRelay   layers.LinkType = 107
)

func init() {
	layers.RegisterUDPPortLayerType(lmpPort, lmp.LayerType)
	layers.RegisterTCPPortLayerType(pcepPort, pcep.LayerType)
	layers.IPProtocolMetadata[ospfProtocol] = layers.EnumMetadata{DecodeWith: ospf.LayerType, Name: "OSPF", LayerType: ospf.LayerType}
	layers.IPProtocolMetadata[rsvpProtocol] = layers.EnumMetadata{DecodeWith: rsvp.LayerType, Name: "RSVP", LayerType: rsvp.LayerType}
	layers.LinkTypeMetadata[frameRelay] = layers.EnumMetadata{DecodeWith: gopacket.DecodeFunc(decodeFrameRelay), Name: "FrameRelay"}
}

// Packet decodes a frame of a capture whose link type is given.
//
// Each TCP segment is decoded by itself. For PCEP messages that span segments,
// or IP datagrams in fragments, reassemble first and call the wire package.
func Packet(frame []byte, link layers.LinkType) gopacket.Packet {
	return gopacket.NewPacket(frame, link, gopacket.DecodeOptions{DecodeStreamsAsDatagrams: true})
}

// decodeFrameRelay skips a two-byte address, and Cisco's EtherType or RFC 2427's
// control field and protocol id.
func decodeFrameRelay(data []byte, p gopacket.PacketBuilder) error {
	const header, ciscoIPv4, standardIPv4 = 4, "\x08\x00", "\x03\xcc"
	if len(data) < header || string(data[2:header]) != ciscoIPv4 && string(data[2:header]) != standardIPv4 {
		return errors.New("the Frame Relay frame does not carry IPv4")
	}
	return layers.LayerTypeIPv4.Decode(data[header:], p)
}
