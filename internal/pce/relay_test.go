package pce

import (
	"testing"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep/wire"
)

func (p *peer) nextSRP() *wire.SRP { return wire.Find[*wire.SRP](p.next().Contents()) }

func lightpath(state wire.OperationalState) translate.Report {
	return translate.Report{ID: 1, Name: "a", Head: node(1), Tail: node(3), Tunnel: 1, State: state, Delegated: true}
}

func update() wire.Message {
	return translate.Order{Action: translate.Move, SRP: 1, Name: "a", Request: route.Request{From: node(1), To: node(3)}}.Message(ring().Grid)
}

func TestOnlyAnOrdersFirstReportNeedsItsSRP(t *testing.T) {
	for _, outcome := range []wire.OperationalState{wire.LSPActive, wire.LSPDown} {
		server := serve(t, Config{})
		head, parent := openHead(t, server.address, translate.Report{}), open(t, server.address, active)
		parent.send(creation("a", gmpls.Route{}))
		first, last := lightpath(wire.LSPGoingUp), lightpath(outcome)
		first.SRP, last.LSPID = head.nextSRP().ID, 1
		head.send(reportOf(first), reportOf(last))
		m, ok := parent.next().(*wire.PCRpt)
		if !ok {
			t.Fatal("the order got no report")
		}
		if r := translate.ReadReport(m.Objects); r.SRP != 1 || r.State != outcome || (r.Error == 0) != r.IsUp() {
			t.Errorf("got %+v", r)
		}
		last.Removed = true
		head.send(reportOf(last))
		if head.works(); len(server.LSPs()) != 0 {
			t.Errorf("the path from before it was signalled is left: %+v", server.LSPs())
		}
	}
}

func TestOnePCErrRefusesSeveralOrders(t *testing.T) {
	address := serve(t, Config{}).address
	head, parent := openHead(t, address, translate.Report{}), open(t, address, active)
	parent.send(creation("a", gmpls.Route{}), creation("b", gmpls.Route{}), creation("c", gmpls.Route{}))
	head.send(&wire.PCErr{Objects: wire.Objects{
		head.nextSRP(), head.nextSRP(), &wire.ErrorObject{Code: wire.CodeInitiatedLimit}, head.nextSRP(), &wire.ErrorObject{Code: wire.CodeSignallingFailed},
	}})
	parent.expect("PCErr SRP 19/6", "PCErr SRP 19/6", "PCErr SRP 24/3")
}

func TestDelegationAndUpdatesNeedTheUFlag(t *testing.T) {
	server := serve(t, Config{})
	passive := open(t, server.address, wire.StatefulCapability(0))
	passive.send(reportOf(lightpath(wire.LSPDown)), update())
	passive.expect("PCErr 19/1 LSP", "PCErr SRP 19/1 LSP")
	if l := server.LSPs(); len(l) != 1 || l[0].Delegated {
		t.Errorf("the database has %+v", l)
	}
}

func TestOrdersThatThePCERefuses(t *testing.T) {
	address, own := serve(t, Config{}).address, lightpath(wire.LSPDown)
	own.Delegated = false
	openHead(t, address, own, translate.Report{})
	parent := open(t, address, active)
	parent.send(update(), &wire.PCUpd{}, &wire.PCInitiate{})
	parent.expect("PCErr SRP 19/1 LSP", "PCErr 6/10", "PCErr 6/10")
}

func TestTheEndOfSynchronisationHasNoSyncFlag(t *testing.T) {
	head := openHead(t, serve(t, Config{}).address)
	head.send(reportOf(translate.Report{Sync: true}))
	head.expect("PCErr 20/1 LSP", "Close 1", "end")
}

func TestStatefulObjectsHaveNoPFlag(t *testing.T) {
	head := openHead(t, serve(t, Config{}).address, translate.Report{})
	head.send(&wire.PCRpt{Objects: wire.Objects{&wire.LSP{ID: 1, Delegate: true, TLVs: wire.TLVs{anyPath, wire.SymbolicName("no lightpath")}}, &wire.ERO{}}})
	for _, m := range []wire.Message{head.next(), update(), reportOf(lightpath(wire.LSPUp).Answering(1, nil))} {
		if wire.Find[*wire.SRP](m.Contents()).Mandatory || wire.Find[*wire.LSP](m.Contents()).Mandatory {
			t.Errorf("%s has it", m.Type())
		}
	}
}

func TestAReportHasTheBandwidth(t *testing.T) {
	sent := translate.Paths(ring().Grid, nodeapi.LSP{ID: 1, Name: "a", Request: &nodeapi.Request{Bandwidth: 8 * gmpls.Mbps}})[0]
	if got := translate.ReadReport(must(wire.Parse(encode(reportOf(sent)))).Contents()); got.Bandwidth != 8*gmpls.Mbps {
		t.Errorf("got %+v", got)
	}
}
