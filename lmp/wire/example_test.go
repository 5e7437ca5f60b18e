package wire_test

import (
	"fmt"
	"log"

	"github.com/google/gopacket"

	"github.com/lightloom/lightloom/lmp/wire"
)

func Example() {
	buffer := gopacket.NewSerializeBuffer()
	hello := &wire.Layer{Message: &wire.Hello{LocalCCID: 1, TxSeq: 50, RcvSeq: 60}}
	if err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{}, hello); err != nil {
		log.Fatal(err)
	}

	packet := gopacket.NewPacket(buffer.Bytes(), wire.LayerType, gopacket.Default)
	if m, ok := packet.Layer(wire.LayerType).(*wire.Layer).Message.(*wire.Hello); ok {
		fmt.Println(m.Type(), m.TxSeq, m.RcvSeq)
	}
	// Output: Hello 50 60
}
