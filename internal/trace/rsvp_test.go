package trace

import (
	"net/netip"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

var peer = netip.MustParseAddr("10.0.0.2")

func session(tunnel uint16) Session { return Session{Head: 1, Tail: 2, Tunnel: tunnel} }

func encode(m wire.Message) []byte {
	b, err := wire.Marshal(m)
	if err != nil {
		panic(err)
	}
	return b
}

func path(tunnel uint16, name string, lsp wire.LSPID) []byte {
	return encode(wire.Path{Body: wire.Body{Objects: []wire.Object{
		wire.Session{Extended: 1, Tail: 2, Tunnel: wire.TunnelID(tunnel)}, wire.SessionAttribute{Name: name}, wire.SenderTemplate{Head: 1, LSP: lsp},
	}}})
}

func TestBundlesRefreshesAndNewNames(t *testing.T) {
	var r RSVP
	bundle := encode(wire.Bundle{Messages: [][]byte{path(1, "a", 7), path(2, "b", 8)}})
	if !r.Add(time.Now(), true, peer, bundle) || r.Add(time.Now(), true, peer, path(1, "a", 7)) {
		t.Error("a Path is news, and its refresh is not")
	}
	r.Add(time.Now(), true, peer, path(2, "c", 9))
	for tunnel, want := range map[uint16]string{1: "LSP 7", 2: "LSP 9"} {
		if got := r.Messages(session(tunnel), gmpls.Grid{}); len(got) != 1 || got[0].Type != "Path" || got[0].Detail != want {
			t.Errorf("tunnel %d has %+v", tunnel, got)
		}
	}
}

func TestChurnPushesNoLiveLSPOut(t *testing.T) {
	r, now := RSVP{Live: func() map[Session]bool { return map[Session]bool{session(0): true} }}, time.Now()
	for lsp := range wire.LSPID(2 * allKept) {
		r.Add(now, true, peer, path(0, "old", lsp))
	}
	for tunnel := range uint16(20_000) {
		if r.Add(now.Add(time.Duration(tunnel)*time.Millisecond), true, peer, path(tunnel+1, "new", 1)); r.book.size > rsvpBudget+longest {
			t.Fatalf("it holds %d bytes", r.book.size)
		}
	}
	if got := r.Messages(session(0), gmpls.Grid{}); len(got) != allKept || got[0].Detail != "LSP 0" || got[allKept-1].Detail != "LSP 127" {
		t.Errorf("the old LSP has %+v", got)
	}
}

func FuzzAdd(f *testing.F) {
	f.Add(encode(wire.Bundle{Messages: [][]byte{path(1, "a", 7)}}))
	f.Fuzz(func(t *testing.T, packet []byte) {
		var r RSVP
		if news := r.Add(time.Now(), false, peer, packet[:min(len(packet), longest)]); news != (len(r.book.pages) > 0) {
			t.Fatalf("news is %t, with %d sessions", news, len(r.book.pages))
		}
		for s := range r.book.pages {
			r.Messages(s, gmpls.CentredGrid(0, 8))
		}
	})
}
