package pce

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/wire"
)

const active = wire.StatefulUpdate | wire.StatefulInitiate

func reportOf(r translate.Report) wire.Message { return &wire.PCRpt{Objects: r.Objects()} }

// openHead opens a session as node 1, and sends some reports.
func openHead(t *testing.T, address string, reports ...translate.Report) *peer {
	p := open(t, address, active, wire.SpeakerEntityID(node(1).String()))
	for _, r := range reports {
		p.send(reportOf(r))
	}
	p.works()
	return p
}

func routeOf(r route.Request) gmpls.Route { return must(new(route.Finder).Find(ring(), r)).Route }

func creation(name string, given gmpls.Route) wire.Message {
	return translate.Order{SRP: 1, Name: name, Request: route.Request{From: node(1), To: node(3)}, Route: given}.Message(ring().Grid)
}

func TestAnOrderKeepsItsRoute(t *testing.T) {
	address := serve(t, Config{}).address
	head, parent := openHead(t, address, translate.Report{}), open(t, address, active)
	long := routeOf(route.Request{From: node(1), To: node(3), Avoid: []gmpls.RouterID{node(2)}})
	noEnds, anySource := creation("a", long).(*wire.PCInitiate), creation("b", long)
	noEnds.Objects = slices.DeleteFunc(noEnds.Objects, isEndPoints)
	wire.Find[*wire.EndPoints](anySource.Contents()).Source = gmpls.RouterID(0).Addr()
	for _, m := range []wire.Message{creation("c", long), noEnds, anySource} {
		parent.send(m)
		head.expect("PCInitiate SRP LSP END-POINTS links=28 channel=0 metric=0")
	}
	parent.send(creation("d", routeOf(route.Request{From: node(1), To: node(4)})))
	parent.expect("PCErr SRP 24/1")
}

func TestWhatIsTooLongIsStillAnswered(t *testing.T) {
	server := serve(t, Config{PreReservation: time.Hour})
	head, p := openHead(t, server.address, translate.Report{}), open(t, server.address, active)
	p.send(creation(strings.Repeat("n", 65440), gmpls.Route{}))
	p.expect("PCErr SRP 24/1")

	padded := rp(7)
	padded.TLVs = wire.TLVs{wire.RawTLV{Type: 60000, Value: make([]byte, 65512)}}
	p.request(padded)
	p.expect("PCErr #7 6/3")

	head.send(reportOf(translate.Report{ID: 1, Name: strings.Repeat("n", maxName+1)}))
	head.expect("PCErr 20/1 LSP")
}

func TestHalfASynchronisationIsForgotten(t *testing.T) {
	server := serve(t, Config{})
	p := openHead(t, server.address, translate.Report{ID: 1, Name: "a", Sync: true})
	if len(server.LSPs()) != 1 {
		t.Fatal("the report was not taken")
	}
	_ = p.Close()
	judge.Eventually(t, 10*time.Second, func() error {
		if left := server.LSPs(); len(left) > 0 {
			return fmt.Errorf("the database has %v", left)
		}
		return nil
	})
}

func TestADisplacedSessionEndsAtItsNextReport(t *testing.T) {
	address := serve(t, Config{}).address
	first := openHead(t, address, translate.Report{})
	openHead(t, address, translate.Report{})
	first.send(reportOf(translate.Report{ID: 1, Name: "a"}))
	first.expect("Close 1", "end")
}

func (sink) SetReadDeadline(time.Time) error { return nil }

// FuzzStatefulSessions gives any bytes to a head end's session and to a parent's, by turns.
func FuzzStatefulSessions(f *testing.F) {
	r := route.Request{From: node(1), To: node(3)}
	known := translate.Report{ID: 1, Name: "a", Head: r.From, Tail: r.To, State: wire.LSPUp, Delegated: true, Route: routeOf(r)}
	answer, signal := known, translate.AskToSignal(ring().Grid, r, "b")
	answer.SRP, signal[0].(*wire.RP).ID = 2, 1
	set := wire.Objects{&wire.SVEC{NodeDiverse: true, Requests: []wire.RequestID{1, 2}}, rp(1), ends(1, 3), rp(2), ends(1, 3)}
	for _, action := range []translate.Action{translate.Create, translate.Move, translate.Delete} {
		order := encode(translate.Order{Action: action, SRP: 9, Name: "a", Request: r}.Message(ring().Grid))
		f.Add(order, encode(reportOf(answer), &wire.PCReq{Objects: signal}))
		f.Add(order, encode(translate.Refusal(2, wire.CodeSignallingFailed, nil), &wire.PCReq{Objects: set}))
	}
	f.Add(encode(&wire.PCReq{Objects: set[:3]}), encode(&wire.PCReq{Objects: set[3:]}))
	f.Add(encode(creation("b", gmpls.Route{}), creation("c", known.Route)), encode(reportOf(translate.Report{ID: 1, Removed: true})))
	f.Fuzz(func(t *testing.T, fromParent, fromHead []byte) {
		server := must(New(Config{TED: ring, PreReservation: time.Hour}))
		var sessions []*session
		read := func(i int, b []byte) {
			s := sessions[i]
			s.turnStart = time.Now()
			s.engine.Receive(s.turnStart, b)
			s.settle(s.turnStart)
			for _, s := range sessions {
				s.sendLetters(time.Now)
			}
		}
		for i, name := range []string{"parent", r.From.String()} {
			sessions = append(sessions, &session{server: server, tcp: sink{}, conn: sink{}, engine: must(pcep.New(server.cfg.Session))})
			sessions[i].engine.Connected(time.Now())
			read(i, encode(&wire.Open{Objects: wire.Objects{&wire.OpenObject{TLVs: wire.TLVs{wire.GMPLSCapability(0), active, wire.SpeakerEntityID(name)}}}}, &wire.Keepalive{}))
		}
		read(1, encode(reportOf(known), reportOf(translate.Report{})))
		read(0, fromParent)
		read(1, fromHead)
		read(0, fromHead)
		read(1, fromParent)
		for _, s := range sessions {
			if len(s.client.names) > len(s.client.lsps) {
				t.Errorf("%d ids name %d LSPs", len(s.client.names), len(s.client.lsps))
			}
			server.lsps.leave(s, time.Now())
		}
		if server.Held(); len(server.LSPs()) != server.lsps.count {
			t.Errorf("the database counts %d LSPs, and has %v", server.lsps.count, server.LSPs())
		}
	})
}

func TestAnLSPThatIsCutMayKeepItsChannel(t *testing.T) {
	address, r := serve(t, Config{}).address, route.Request{From: node(1), To: node(3)}
	cut := routeOf(r)
	for i := range cut.Hops {
		cut.Hops[i].Label = ring().Grid.Label(0) // which the TED shows taken on the first link
	}
	head := openHead(t, address, translate.Report{ID: 1, Name: "a", Head: r.From, Tail: r.To, State: wire.LSPDown, Delegated: true, Route: cut}, translate.Report{})
	open(t, address, active).send(translate.Order{Action: translate.Move, SRP: 1, Name: "a", Request: r}.Message(ring().Grid))
	head.expect("PCUpd SRP LSP links=2 channel=0 metric=0")
}
