package dissect_test

import (
	"fmt"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/lightloom/lightloom/dissect"
	"github.com/lightloom/lightloom/internal/judge"
	lmp "github.com/lightloom/lightloom/lmp/wire"
	ospf "github.com/lightloom/lightloom/ospfte/wire"
	rsvp "github.com/lightloom/lightloom/rsvpte/wire"
)

func Example() {
	frame := []byte{
		0x45, 0, 0, 44, 0, 0, 0, 0, 64, 17, 0, 0, 10, 255, 0, 1, 10, 255, 0, 2, // IPv4
		2, 189, 2, 189, 0, 24, 0, 0, // UDP, port 701
		0x10, 0, 0, 15, 0, 16, 0, 0, 2, 5, 0, 8, 0, 0, 0, 7, // LMP
	}
	if l, ok := dissect.Packet(frame, layers.LinkTypeRaw).Layer(lmp.LayerType).(*lmp.Layer); ok {
		fmt.Println(l.Message.Type())
	}
	// Output: LinkSummaryAck
}

func messageType(p gopacket.Packet) string {
	for _, layer := range p.Layers() {
		switch l := layer.(type) {
		case *lmp.Layer:
			return fmt.Sprintf("%d,,", l.Message.Type())
		case *ospf.Layer:
			return fmt.Sprintf(",%d,", l.Message.Type())
		case *rsvp.Layer:
			return fmt.Sprintf(",,%d", l.Message.Type())
		}
	}
	return fmt.Sprint(p)
}

func TestPublicCapturesHaveTheTypesThatTsharkFinds(t *testing.T) {
	const otherLMPPort = 49998
	layers.RegisterUDPPortLayerType(otherLMPPort, lmp.LayerType)
	files, _ := filepath.Glob(judge.Reference(t, "captures", "*", "*.*cap*"))
	if len(files) == 0 {
		t.Fatal("there are no captures")
	}
	for _, file := range files {
		c := judge.Capture{Path: file, Options: []string{"-d", fmt.Sprint("udp.port==", otherLMPPort, ",lmp")}}
		frames, link := c.Read(t)
		rows := c.Fields(t, "lmp or ospf or rsvp", "frame.number", "lmp.msg", "ospf.msg", "rsvp.msg")
		for _, row := range rows {
			number, _ := strconv.Atoi(row[0])
			if got, want := messageType(dissect.Packet(frames[number-1], link)), row[1]+","+row[2]+","+row[3]; got != want {
				t.Errorf("%s, frame %d: got %s, want %s", filepath.Base(file), number, got, want)
			}
		}
		if len(rows) == 0 {
			t.Errorf("tshark finds nothing in %s", file)
		}
	}
}
