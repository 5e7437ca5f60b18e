package controlnet

import (
	"testing"

	"github.com/lightloom/lightloom/internal/node"
)

func TestAHelloOvertakesOnlyABacklog(t *testing.T) {
	n := &Network{hellos: make(chan node.Packet, 1), bulk: make(chan node.Packet, batch)}
	configAck := node.Packet{Protocol: node.LMP, Payload: []byte{0x10, 0, 0, 2}}
	for _, hello := range []node.Packet{{Protocol: node.LMP, Payload: []byte{0x10, 0, 0, 4}}, {Protocol: node.OSPF, Payload: []byte{2, 1, 0, 0}}} {
		for waiting := range batch {
			if n.queueFor(hello) != n.bulk {
				t.Fatalf("a %s hello overtakes %d packets", hello.Protocol, waiting)
			}
			n.bulk <- configAck
		}
		if n.queueFor(hello) != n.hellos || n.queueFor(configAck) != n.bulk {
			t.Errorf("a %s hello does not overtake a backlog alone", hello.Protocol)
		}
		for range batch {
			<-n.bulk
		}
	}
}
