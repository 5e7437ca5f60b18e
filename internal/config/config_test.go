package config_test

import (
	"strings"
	"testing"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/textfile"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

func parseOCC(text string) (config.OCC, error) {
	return config.Parse[config.OCC](textfile.File{Name: "occ.yaml", Text: text})
}

func TestWrongControllers(t *testing.T) {
	for text, want := range map[string]string{
		"fibres: [{id: 1, interface: a}, {id: 1, interface: b}]":            "port id 1 is used twice",
		"fibres: [{id: 1, interface: a}]\nclients: [{id: 2, interface: a}]": `interface "a" is used twice`,
		"fibres: [{id: 1, interface: a, bundle: 2}, {id: 2, interface: b}]": "bundle 2 must be",
		"fibres: [{interface: a}]":                                          "port id 0 is not between 1 and 10000",
		"fibres: [{id: 1, interface: a-name-that-is-too-long}]":             "is not the name of an interface",
		"fibres: [{id: 1, interface: a, address: 192.0.2.1}]":               "needs both address and remote_address",
		"fibres: [{id: 1, interface: a, vxlan: {peer: b}}]":                 "a VXLAN needs a peer, and a vni",
		"control: [{interface: a, hello: 1500ms}]":                          "whole seconds",
		"control: [{interface: a, auth: {type: md5}}]":                      "give either {file: PATH} or {env: VARIABLE}",
		"control: [{interface: a, auth: {type: md5, key: hunter2}}]":        "key must be a mapping",
		"clients: [{id: 1, interface: a}]\nadd_drop: 0":                     "add_drop is 0, and must be from 1",
		"api: {listen: \":7701\"}":                                          "an API that listens needs a token",
		"lmp: {hello: 5}":                                                   `"5" is not a time such as 150ms`,
	} {
		if _, err := parseOCC("router_id: 10.0.0.1\n" + text); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "occ.yaml:") {
			t.Errorf("%s\n got %v\nwant %s", text, err, want)
		}
	}
	if _, err := parseOCC("name: A"); err == nil || !strings.Contains(err.Error(), "router_id: give an IPv4 address") {
		t.Errorf("with no router id, got %v", err)
	}
}

func FuzzOCC(f *testing.F) {
	f.Add("router_id: 10.0.0.1\nfibres: [{id: 1, interface: a, vxlan: {peer: b, vni: 1}}]\ncontrol: [{interface: a, address: 192.0.2.1/30, hello: 1s}]")
	f.Fuzz(func(t *testing.T, text string) {
		if cfg, err := parseOCC(text); err == nil {
			cfg.Version = config.Version
			if _, err := parseOCC(string(yamlfile.Encode(cfg))); err != nil {
				t.Fatalf("%s\ndoes not read back: %v", yamlfile.Encode(cfg), err)
			}
		}
	})
}
