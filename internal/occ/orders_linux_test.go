package occ

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/pcc"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep/wire"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// withPCE returns a daemon that has one stored LSP and no network, and a function
// that puts into words the next message that its PCE gets.
func withPCE(t *testing.T, capabilities ...wire.TLV) (*daemon, func() string) {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	defer l.Close()
	d, up := &daemon{log: zap.NewNop(), waiting: map[node.Ticket]func(node.Reply){}}, make(chan bool, 2)
	d.Node = must(node.New(time.Now(), node.Config{
		OCC: config.OCC{Router: config.Router{RouterID: 1}}, Rand: rand.New(rand.NewPCG(1, 1)),
		Records: []node.Record{{Request: nodeapi.Request{Name: "a", To: 2}, Initiated: true}},
	}))
	d.pce.client = must(pcc.New(pcc.Settings{Address: l.Addr().String(), Log: d.log, Head: 1, State: func(is bool) { up <- is }}))
	conn := must(l.Accept())
	t.Cleanup(func() {
		d.pce.close()
		_ = conn.Close()
	})
	_ = conn.SetDeadline(time.Now().Add(20 * time.Second))
	must(conn.Write(must(wire.Append(must(wire.Marshal(&wire.Open{Objects: wire.Objects{&wire.OpenObject{TLVs: capabilities}}})), &wire.Keepalive{}))))
	next := func() string {
		b := make([]byte, wire.MaxLength)
		must(io.ReadFull(conn, b[:wire.HeaderLength]))
		b = b[:must(wire.Length(b))]
		must(io.ReadFull(conn, b[wire.HeaderLength:]))
		m := must(wire.Parse(b))
		words := m.Type().String()
		for _, o := range m.Contents() {
			switch o := o.(type) {
			case *wire.SRP:
				words += fmt.Sprintf(" srp=%d", o.ID)
			case *wire.LSP:
				words += fmt.Sprintf(" lsp=%d delegated=%t", o.ID, o.Delegate)
				if ids, _ := wire.FindTLV[wire.LSPIdentifiers](o.TLVs); ids.LSPID != 0 {
					words += fmt.Sprintf(" path=%d state=%d removed=%t", ids.LSPID, o.State, o.Remove)
				}
				if code, _ := wire.FindTLV[wire.LSPErrorCode](o.TLVs); code > wire.LSPErrorUnknown {
					words += fmt.Sprintf(" error=%d", code)
				}
			case *wire.ErrorObject:
				words += fmt.Sprintf(" %d/%d", o.Code.Type, o.Code.Value)
			}
		}
		return words
	}
	expect(t, next, "Open", "Keepalive")
	d.sessionChanged(<-up)
	return d, next
}

func expect(t *testing.T, next func() string, want ...string) {
	t.Helper()
	for _, want := range want {
		if got := next(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

const endOfSync = "PCRpt lsp=0 delegated=false"

func TestADelegationIsConfirmedAndReturned(t *testing.T) {
	d, next := withPCE(t, wire.StatefulUpdate)
	for i, delegate := range []bool{true, false, true} {
		d.obey(time.Now(), &wire.PCUpd{Objects: wire.Objects{&wire.SRP{ID: wire.SRPID(i + 1)}, &wire.LSP{ID: 1, Delegate: delegate}, &wire.ERO{}}})
	}
	expect(t, next, "PCRpt lsp=1 delegated=true", endOfSync,
		"PCRpt srp=1 lsp=1 delegated=true", "PCRpt srp=2 lsp=1 delegated=false", "PCErr srp=3 19/1 lsp=1 delegated=false")
}

func TestAPassivePCEGetsNoDelegation(t *testing.T) {
	_, next := withPCE(t, wire.StatefulCapability(0))
	expect(t, next, "PCRpt lsp=1 delegated=false", endOfSync)
}

func TestAStatelessPCEGetsNothingStateful(t *testing.T) {
	d, next := withPCE(t)
	go func() { _, _ = d.pce.client.Reserve(t.Context(), gmpls.Grid{}, route.Request{From: 1, To: 2}, "b") }()
	expect(t, next, "PCReq")
	d.obey(time.Now(), &wire.PCUpd{Objects: wire.Objects{&wire.SRP{ID: 1}, &wire.LSP{ID: 1, Delegate: true}, &wire.ERO{}}})
	d.obey(time.Now(), translate.Order{SRP: 2, Name: "c", Request: route.Request{To: 2}}.Message(d.Grid()))
	d.obey(time.Now(), &wire.PCUpd{})
	expect(t, next, "PCErr srp=1 19/2", "PCErr srp=2 2/0", "PCErr 6/10")
}

func TestAnOrderIsAnsweredInItsOwnSessionOnly(t *testing.T) {
	d, next := withPCE(t, wire.StatefulUpdate|wire.StatefulInitiate)
	d.pce.settings.Head = 1
	d.obey(time.Now(), translate.Order{SRP: 1, Name: "b", Request: route.Request{To: 2}}.Message(d.Grid()))
	d.sessionChanged(true)
	d.waiting[d.ticket](node.Reply{Err: &nodeapi.Error{Cause: nodeapi.NoRoute}})
	d.tell(&wire.Keepalive{})
	expect(t, next, "PCRpt lsp=1 delegated=true", endOfSync, "PCRpt lsp=1 delegated=true", endOfSync, "Keepalive")
}

func TestEachPathIsReportedAndRemoved(t *testing.T) {
	d, next := withPCE(t, wire.StatefulUpdate)
	l := nodeapi.LSP{Name: "b", ID: 2, Head: 1, Tail: 2, State: nodeapi.Up, LSPID: 1, Legs: []nodeapi.Leg{{LSPID: 1}, {Role: nodeapi.Replacing, State: nodeapi.SettingUp, LSPID: 2}}}
	d.report(node.Report{LSP: l}, 0, false)
	l.LSPID, l.Legs = 2, nil
	d.report(node.Report{LSP: l}, 7, false)
	l.LSPID = 0
	d.report(node.Report{LSP: l, Removed: true}, 0, false)
	const path = " lsp=2 delegated=true path="
	expect(t, next, "PCRpt lsp=1 delegated=true", endOfSync,
		"PCRpt"+path+"2 state=4 removed=false"+path+"1 state=2 removed=false",
		"PCRpt srp=7"+path+"2 state=2 removed=false"+path+"1 state=0 removed=true",
		"PCRpt"+path+"2 state=0 removed=true")
}

func TestOrdersThatAHeadEndRefuses(t *testing.T) {
	d, next := withPCE(t, wire.StatefulUpdate|wire.StatefulInitiate)
	d.pce.settings.Head, d.pce.settings.MaxInitiated = 1, 2
	expect(t, next, "PCRpt lsp=1 delegated=true", endOfSync)
	create := func(name string) wire.Message {
		return translate.Order{SRP: 1, Name: name, Request: route.Request{To: 2}}.Message(d.Grid())
	}
	d.obey(time.Now(), create("b")) // which stays under way
	loose := &wire.ERO{Subobjects: []wire.Subobject{wire.NodeSubobject(2)}}
	for m, want := range map[wire.Message]string{
		create("a"): "PCErr srp=1 23/1", create("b"): "PCErr srp=1 23/1", create("c"): "PCErr srp=1 19/6",
		translate.Order{Action: translate.Adopt, SRP: 1, ID: 1}.Message(d.Grid()):                     "PCErr srp=1 19/8",
		&wire.PCUpd{Objects: wire.Objects{&wire.SRP{ID: 1}, &wire.LSP{ID: 1, Delegate: true}, loose}}: "PCRpt srp=1 lsp=1 delegated=true error=4",
	} {
		d.obey(time.Now(), m)
		expect(t, next, want)
	}
}

func TestAnOrphanIsTakenOver(t *testing.T) {
	d, next := withPCE(t, wire.StatefulUpdate|wire.StatefulInitiate)
	d.obey(time.Now(), &wire.PCUpd{Objects: wire.Objects{&wire.SRP{ID: 1}, &wire.LSP{ID: 1}, &wire.ERO{}}})
	d.obey(time.Now(), translate.Order{Action: translate.Delete, SRP: 2}.Message(d.Grid())) // which spares it
	d.obey(time.Now(), translate.Order{Action: translate.Adopt, SRP: 3, ID: 1}.Message(d.Grid()))
	expect(t, next, "PCRpt lsp=1 delegated=true", endOfSync, "PCRpt srp=1 lsp=1 delegated=false", "PCErr srp=2 19/3", "PCRpt srp=3 lsp=1 delegated=true")
}
