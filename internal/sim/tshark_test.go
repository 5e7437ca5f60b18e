package sim_test

import (
	"strings"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/plan"
)

func TestTsharkReadsAFlexibleGridAndASharedBackup(t *testing.T) {
	s := &scenario{}
	sent := map[node.Protocol][]gmpls.Datagram{}
	for _, line := range []string{
		"lab {grid: {flexible: true, channels: 8, first: 0}, nodes: {A: {}, B: {}, C: {}}, links: [{ends: [A, B]}, {ends: [B, C]}, {ends: [A, C], metric: 5}]}",
		"lsp create a --from A --to C --gigabits 100 --protect shared",
		"expect lsp a up channel=0+3",
		"run 1s",
	} {
		if err := s.line(line); err != nil {
			t.Fatal(err)
		}
		s.Tap = func(_ time.Duration, _ plan.End, p node.Packet) {
			sent[p.Protocol] = append(sent[p.Protocol], gmpls.Datagram{Src: p.Src, Dst: p.Dst, Payload: p.Payload})
		}
	}
	rsvp, ospf := judge.Write(t, judge.RSVP, sent[node.RSVP]...), judge.Write(t, judge.OSPF, sent[node.OSPF]...)
	rsvp.Options = []string{"-o", "rsvp.generalized_label_options:Wavelength Label (fixed or flexi grid)"}
	rsvp.Clean(t)
	// Slices 0 to 2 are centred on n = 3. tshark 4.0 shows the PRIMARY_PATH_ROUTE as bytes: links 1 of A and 2 of B.
	rsvp.First(t, map[string]map[string]string{
		"rsvp.path and rsvp.rfc4872.secondary == 0": {"rsvp.label_request.switching_type": "152", "rsvp.wavelength.grid": "3,3", "rsvp.wavelength.n": "3,3"},
		"rsvp.path and rsvp.rfc4872.secondary == 1": {"rsvp.unknown.data": "040c00000aff000100000001040c00000aff000200000002"},
	})
	text := rsvp.Run(t, "-Y", "rsvp.path or rsvp.resv", "-O", "rsvp")
	for _, want := range []string{"SENDER TSPEC: SSON, slot width (m) = 37.5", "FLOWSPEC: SSON, slot width (m) = 37.5", "Channel Width (m): 37.50GHz"} {
		if !strings.Contains(text, want) {
			t.Errorf("tshark does not show %q", want)
		}
	}
	// Of the 15 slots of 12.5 GHz centred on n = 1 and up, the first six overlap the lightpath.
	ospf.Clean(t)
	const bitmap = "ospf.mpls.switching_type == 152 and ospf.mpls.cs == 5 and ospf.mpls.starting == 1 and ospf.mpls.effective == 15 and ospf.mpls.bitmap == 0x03fe0000"
	if len(ospf.Fields(t, bitmap, "frame.number")) == 0 {
		t.Error("no Flexi-Grid-LSC link is advertised with the lightpath's slots taken")
	}
}
