package agent

import (
	"context"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/snmp/usm"
	"github.com/lightloom/lightloom/internal/snmp/wire"
)

// endless is a MIB with a variable after every name, whose Sets wait to be let go.
type endless struct {
	sets  atomic.Int32
	letGo chan struct{}
}

func (e *endless) Read(_ context.Context, look func(View)) error { look(e); return nil }
func (*endless) Get(wire.OID) wire.Value                         { return wire.Text(string(make([]byte, 200))) }
func (e *endless) Next(o wire.OID) wire.Binding {
	return wire.Binding{Name: wire.OID{1, 3, o[len(o)-1] + 1}, Value: wire.Int(0)}
}

func (e *endless) Set(context.Context, []wire.Binding) (wire.Status, int) {
	<-e.letGo
	return wire.WrongValue, int(e.sets.Add(1))
}

type peer struct {
	*testing.T
	agent *Agent
	mib   *endless
	conn  net.Conn
}

func serve(t *testing.T) peer {
	t.Helper()
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	user, _ := usm.NewUser("user", "one passphrase", "and another")
	p := peer{T: t, agent: New(socket, Config{Engine: usm.EngineOf(1), User: user, Log: zap.NewNop()}), mib: &endless{letGo: make(chan struct{})}}
	if p.conn, err = net.Dial("udp", socket.LocalAddr().String()); err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	running.Go(func() { p.agent.Serve(t.Context(), p.mib) })
	t.Cleanup(func() { running.Wait(); _, _ = socket.Close(), p.conn.Close() })
	return p
}

func (p peer) send(id int32, pdu wire.PDU, changes ...func(*wire.Message)) {
	m := wire.Message{Version: wire.V3, ID: id, MaxSize: wire.MinSize, Flags: wire.Authenticated | wire.Private | wire.Reportable, User: "user", Scoped: wire.Scoped{PDU: pdu}}
	m.Engine, m.Boots, m.Time = p.agent.Engine()
	for _, change := range changes {
		change(&m)
	}
	_, _ = p.conn.Write(p.agent.keys().Seal(m))
}

func (p peer) receive() wire.Message {
	p.Helper()
	b := make([]byte, 1<<16)
	_ = p.conn.SetReadDeadline(time.Now().Add(10 * time.Second))
	n, err := p.conn.Read(b)
	if err != nil || n > wire.MinSize {
		p.Fatalf("%d bytes, %v", n, err)
	}
	m, err := wire.Parse(b[:n])
	if err == nil && m.Flags&wire.Private != 0 {
		m.Scoped, err = p.agent.keys().Decrypt(m)
	}
	if err != nil || !p.agent.keys().Authentic(m, b[:n]) {
		p.Fatalf("%+v is not authentic: %v", m, err)
	}
	return m
}

func names(n int) []wire.Binding {
	return slices.Repeat([]wire.Binding{{Name: wire.OID{1, 3, 0}, Value: wire.Value{Type: wire.Null}}}, n)
}

func TestASetFromAnotherTimeIsOnlyReported(t *testing.T) {
	p := serve(t)
	for _, change := range []func(*wire.Message){func(m *wire.Message) { m.Boots-- }, func(m *wire.Message) { m.Time += 2 * usm.Window }} {
		p.send(1, wire.PDU{Kind: wire.Set, Bindings: names(1)}, change)
		if m := p.receive(); m.Kind != wire.Report || !slices.Equal(m.Bindings[0].Name, notInTimeWindows) {
			t.Errorf("%+v", m)
		}
	}
}

func TestASlowSetRunsOnceAndHoldsNoReadUp(t *testing.T) {
	p, set := serve(t), wire.PDU{Kind: wire.Set, ID: 7, Bindings: names(1)}
	p.send(1, set)
	p.send(2, set)
	p.send(3, wire.PDU{Kind: wire.Get, Bindings: names(1)})
	if m := p.receive(); m.ID != 3 {
		t.Errorf("%+v", m)
	}
	close(p.mib.letGo)
	p.send(4, set)
	for range 3 {
		if m := p.receive(); m.Status != wire.WrongValue || m.Index != 1 || m.PDU.ID != 7 {
			t.Errorf("%+v", m)
		}
	}
}

func TestAnAnswerFitsWhatTheManagerTakes(t *testing.T) {
	p := serve(t)
	p.send(1, wire.PDU{Kind: wire.Get, Bindings: names(3)})
	if m := p.receive(); m.Status != wire.TooBig || len(m.Bindings) != 0 {
		t.Errorf("%+v", m)
	}
	p.send(2, wire.PDU{Kind: wire.GetBulk, Status: 1, Index: 1 << 30, Bindings: names(3)})
	m := p.receive()
	for i, want := range []uint32{1, 1, 1, 2, 2, 3} {
		if m.Status != wire.NoError || m.Bindings[i].Name[2] != want {
			t.Fatalf("%+v", m)
		}
	}
}

func TestBootsOnlyGoUp(t *testing.T) {
	file, start := filepath.Join(t.TempDir(), "boots"), time.Now()
	boot := func(later time.Duration) int32 {
		return (&Agent{cfg: Config{BootsFile: file, Log: zap.NewNop()}, started: start.Add(later)}).countBoot()
	}
	first := boot(0)
	if second := boot(-time.Hour); second != first+1 {
		t.Errorf("with the clock put back, boot %d follows %d", second, first)
	}
	missed := (&Agent{started: start.Add(10 * time.Second)}).countBoot()
	if next := boot(20 * time.Second); next <= missed {
		t.Errorf("boot %d follows %d, which the file has missed", next, missed)
	}
	if err := os.WriteFile(file, []byte("{"), 0o600); err != nil {
		t.Fatal(err)
	}
	if third := boot(time.Minute); third <= first+1 {
		t.Errorf("with the file damaged, boot %d follows %d", third, first+1)
	}
}

func TestARequestThatCanBeReadIsReportedWithoutTheFlag(t *testing.T) {
	p, get := serve(t), wire.PDU{Kind: wire.Get, Bindings: names(1)}
	unflagged := func(m *wire.Message) { m.Flags &^= wire.Reportable }
	p.send(1, get, unflagged, func(m *wire.Message) { m.Boots-- }) // it stays encrypted
	p.send(2, get, unflagged, func(m *wire.Message) { m.Context = "other" })
	if m := p.receive(); m.ID != 2 || m.Kind != wire.Report || !slices.Equal(m.Bindings[0].Name, unknownContexts) {
		t.Errorf("%+v", m)
	}
}

// failing is a MIB whose node does not answer.
type failing struct{ *endless }

func (f failing) Read(_ context.Context, look func(View)) error { look(f); return context.Canceled }

func TestAGetBulkThatFailsIsNotTooBig(t *testing.T) {
	got := read(t.Context(), failing{&endless{}}, wire.PDU{Kind: wire.GetBulk, Index: 1000, Bindings: names(1)}, 200)
	if got.Status != wire.GenErr || len(got.Bindings) != 1 {
		t.Errorf("%+v", got)
	}
}
