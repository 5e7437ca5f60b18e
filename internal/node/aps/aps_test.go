package aps_test

import (
	"testing"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/node/aps"
)

func TestALoopDoesNotBringBackWhatASelectorHasLeft(t *testing.T) {
	const in, out = 1, 2
	grid := gmpls.Grid{Spacing: 100 * gmpls.GHz, Channels: 2}
	drop := func(c gmpls.Channel) []gmpls.CrossConnect {
		return []gmpls.CrossConnect{{In: gmpls.End{Port: in, Slot: grid.Slot(c)}, Out: gmpls.End{Port: 1001}}}
	}
	r, _ := aps.New(in, out, grid, nil)
	r.Ask(nil, drop(0))
	r.Ask(nil, drop(1))
	r.Ask(drop(1), nil)
	r.Loop(in, true)
	if _, connect := r.Changes(); len(connect) > 0 {
		t.Errorf("the loop connects %v", connect)
	}
}
