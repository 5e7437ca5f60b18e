package pce

import (
	"bytes"
	"fmt"
	"io"
	"net/netip"
	"testing"
	"time"

	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/wire"
)

func (p *peer) works() {
	p.t.Helper()
	p.request(rp(1), ends(2, 3))
	p.expect("PCRep #1 links=1 channel=0")
}

func (r running) hasSessions(t *testing.T, want int) {
	t.Helper()
	judge.Eventually(t, 30*time.Second, func() error {
		if n := len(r.Status().Sessions); n != want {
			return fmt.Errorf("%d sessions, want %d", n, want)
		}
		return nil
	})
}

func TestAThousandSessionsAndACleanStop(t *testing.T) {
	server := serve(t, Config{})
	peers := make([]*peer, 1000)
	for i := range peers {
		peers[i] = open(t, server.address)
	}
	for _, p := range peers {
		p.works()
	}
	if s := server.Status(); len(s.Sessions) != 1000 || s.Totals.Answered != 1000 {
		t.Errorf("%d sessions and %+v", len(s.Sessions), s.Totals)
	}
	server.stop()
	for _, p := range peers {
		p.expect("Close 1", "end")
	}
}

func TestTimersRunOnTheSocket(t *testing.T) {
	p := dial(t, serve(t, Config{Session: pcep.Config{Keepalive: 2 * time.Second}}).address)
	p.send(&wire.Open{Objects: wire.Objects{&wire.OpenObject{Keepalive: time.Second, DeadTimer: 3 * time.Second}}}, &wire.Keepalive{})
	p.expect("Open", "Keepalive", "Keepalive", "Close 2", "end")
	judge.Write(t, judge.PCEP, p.heard...).Clean(t)
}

func TestAdmission(t *testing.T) {
	for want, cfg := range map[string]Config{"PCErr 1/3": {MaxSessions: 1}, "PCErr 9/0": {MaxPeerSessions: 1}} {
		server := serve(t, cfg)
		first := open(t, server.address)
		first.works()
		dial(t, server.address).expect(want, "end")
		first.works()
		_ = first.Close()
		server.hasSessions(t, 0)
		open(t, server.address).works()
	}
	allow := func(prefix string) string {
		return serve(t, Config{Allow: []netip.Prefix{netip.MustParsePrefix(prefix)}}).address
	}
	dial(t, allow("192.0.2.0/24")).expect("PCErr 1/3", "end")
	open(t, allow("127.0.0.0/8")).works()
}

func TestSilentConnectionsGiveWay(t *testing.T) {
	server := serve(t, Config{MaxSessions: 1})
	silent := dial(t, server.address)
	silent.expect("Open")
	open(t, server.address).works()
	silent.expect("end")
}

func TestSlowAndFloodingClientsHoldUpNoOther(t *testing.T) {
	server := serve(t, Config{WriteTimeout: 300 * time.Millisecond})
	request := encode(&wire.PCReq{Objects: wire.Objects{rp(1), ends(2, 16)}})
	flood := func(p *peer) error {
		for range 10_000 {
			if _, err := p.Write(bytes.Repeat(request, 1000)); err != nil {
				return err
			}
		}
		return nil
	}
	halfway, deaf, greedy := open(t, server.address), open(t, server.address), open(t, server.address)
	must(halfway.Write(request[:9]))
	dropped := make(chan error)
	go func() { dropped <- flood(deaf) }()
	go func() { _ = flood(greedy) }()
	go func() { _, _ = io.Copy(io.Discard, greedy) }()
	for p, i := open(t, server.address), 0; i < 50; i++ {
		p.works()
	}
	_ = greedy.Close()
	if <-dropped == nil {
		t.Error("a client that never reads kept its session")
	}
	server.hasSessions(t, 2)
	must(halfway.Write(request[9:]))
	halfway.expect("PCRep #1 links=14 channel=0")
}
