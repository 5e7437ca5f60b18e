package labfile

import (
	"strings"
	"testing"

	"github.com/lightloom/lightloom/internal/textfile"
)

func TestFaultsOfOutsideRouters(t *testing.T) {
	const head = "nodes: {Bcn: {}}\nlinks: []\nhosts: {h: {at: Bcn}}\noutside:\n  "
	for text, want := range map[string]string{
		"R: {}":                                 "needs a wire",
		"R: {wires: [{to: BCN}]}":               `did you mean "Bcn"`,
		"R: {wires: [{to: R}]}":                 "at both ends",
		"R: {wires: [{to: h}]}":                 "neither a node nor an outside router",
		"h: {wires: [{to: Bcn}]}":               "there is a host",
		"Bcn: {wires: [{to: Bcn}]}":             "there is a node",
		"pce: {wires: [{to: Bcn}]}":             "the lab's own daemon",
		"R: {program: /bin/sh}":                 "frr",
		"R: {wires: [{to: Bcn, dead: 1s}]}":     "longer than the hello time of 2s",
		"R: {wires: [{to: Bcn, hello: 100ms}]}": "whole seconds",
		"R: {router_id: 10.255.0.1}":            "the same router id",
		"R: {router_id: 172.31.0.1}":            "keeps for its own",
		"R: {program: frr, wires: [{to: Bcn, auth: {type: md5, key: {env: K}}}]}":          "key_id from 1",
		"R: {program: frr, wires: [{to: Bcn, auth: {type: hmac-sha-256, key: {env: K}}}]}": "simple or md5",
	} {
		if _, err := Parse(textfile.File{Name: "x.yaml", Text: head + text}); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "x.yaml:5") {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
}
