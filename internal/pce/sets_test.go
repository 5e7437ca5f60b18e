package pce

import (
	"testing"
	"time"

	"github.com/lightloom/lightloom/pcep/wire"
)

func diverse(ids ...wire.RequestID) *wire.SVEC { return &wire.SVEC{LinkDiverse: true, Requests: ids} }

func TestASetWaitsForItsRequests(t *testing.T) {
	p := open(t, serve(t, Config{}).address)
	p.request(diverse(7, 8), rp(7), ends(4, 6))
	p.works() // and uses the decoder's memory again
	p.request(rp(8), ends(4, 5))
	p.expect("PCRep #7 links=28 channel=1", "PCRep #8 links=1 channel=0")

	p.request(diverse(7, 8, 9), rp(7), ends(4, 6), rp(8), ends(4, 6))
	p.works()
	p.send(&wire.PCNtf{Objects: wire.Objects{&wire.RP{ID: 7}, &wire.Notification{Notice: wire.NoticePCCCancels}}})
	p.request(rp(9), ends(4, 6))
	p.expect("PCErr #8 #9 7/0")
}

func TestASetDoesNotWaitForEver(t *testing.T) {
	p := open(t, serve(t, Config{SyncTimer: time.Millisecond}).address)
	p.request(diverse(1, 2), rp(1), ends(4, 6))
	p.expect("PCErr #1 7/0")

	p = open(t, serve(t, Config{}).address)
	for i := range wire.RequestID(maxWaiting/setSize + 1) {
		p.request(diverse(2*i+1, 2*i+2), rp(2*i+1), ends(4, 6))
	}
	p.expect("PCErr #1 7/0")
}
