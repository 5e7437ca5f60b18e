package interop_test

import (
	"fmt"
	"strings"
	"testing"
)

const (
	pair      = "nodes: {A: {}, B: {}}\nlinks: [{ends: [A, B], numbered: true}]\n"
	broadcast = "network: broadcast, hello: 1s, dead: 4s"
)

func auth(kind string) string { return "auth: {type: " + kind + ", key_id: 7, key: {file: key}}" }

func TestAdjacencies(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ program, name, wire, ours, theirs string }{
		{"frr", "point-to-point", "", "none", "Full/-"},
		{"frr", "point-to-point md5", auth("md5"), "md5", "Full/-"},
		{"frr", "point-to-point simple", auth("simple"), "simple", "Full/-"},
		{"frr", "broadcast", broadcast, "none", "Full/"},
		{"frr", "broadcast md5", broadcast + ", " + auth("md5"), "md5", "Full/"},
		{"frr", "rfc timers", "timers: rfc, hello: 1s", "none", "Full/-"},
		{"bird", "point-to-point", "", "none", "Full/PtP"},
		{"bird", "simple", auth("simple"), "simple", "Full/PtP"},
		{"bird", "hmac-sha-256", auth("hmac-sha-256"), "hmac-sha-256", "Full/PtP"},
		{"bird", "hmac-sha-512", auth("hmac-sha-512"), "hmac-sha-512", "Full/PtP"},
		{"bird", "broadcast md5", broadcast + ", " + auth("md5"), "md5", "Full/"},
	} {
		t.Run(c.program+" "+c.name, func(t *testing.T) {
			daemon, neighbours := "ospfd", vtysh("R", "show ip ospf neighbor")
			if c.program == "bird" {
				daemon, neighbours = "bird", in("R", words("birdc show ospf neighbors")...)
			}
			s := up(t, pair+fmt.Sprintf("ospf: {area: 0.0.0.5}\noutside: {R: {program: %s, wires: [{to: A, %s}]}}", c.program, c.wire), daemon)
			s.Shows(neighbours, "10.255.0.1 1 "+c.theirs)
			network := "point-to-point"
			if strings.Contains(c.wire, "broadcast") {
				network = "broadcast"
			}
			s.Shows(in("A", "occ", "show", "ospf"), "172.31.255.1 out1 172.31.128.2 Full", "out1 172.31.128.1/30 "+network, "000 "+c.ours)
			// Each side has made routes of the other's LSAs.
			s.Shows(in("R", words("ip route get 10.255.0.2")...), "via 172.31.128.1")
			s.Shows(in("B", words("ip route get 172.31.255.1")...), "via 172.31.0.1")
			s.heardNothingWrong("A")
		})
	}
}
