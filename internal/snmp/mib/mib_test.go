package mib

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/zap"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/snmp/agent"
	"github.com/lightloom/lightloom/internal/snmp/object"
	"github.com/lightloom/lightloom/internal/snmp/wire"
	"github.com/lightloom/lightloom/lmp"
)

const a, b, c, d = 0x0aff0001, 0x0aff0002, 0x0aff0003, 0x0aff0004

// fake is node a, which grants every request, and its agent.
type fake struct {
	lsps         []nodeapi.LSP
	made         uint32
	listings     int
	regenerators int
}

func (f *fake) LSPs(context.Context) ([]nodeapi.LSP, error) {
	f.listings++
	return slices.Clone(f.lsps), nil
}

func (f *fake) Routers(context.Context) ([]gmpls.TENode, error) {
	return []gmpls.TENode{{Router: a}, {Router: b, Regenerators: gmpls.Pool{Total: f.regenerators}}, {Router: c}, {Router: d}}, nil
}

func (f *fake) Create(_ context.Context, r nodeapi.Request) (nodeapi.LSP, error) {
	f.made++
	l := nodeapi.LSP{Name: r.Name, Role: nodeapi.Head, State: nodeapi.Up, Head: a, Tail: r.To, Tunnel: uint16(f.made), ID: f.made, Request: &r, Route: make([]nodeapi.Hop, 3)}
	f.lsps = append(f.lsps, l)
	return l, nil
}

func (f *fake) Delete(_ context.Context, name string) error {
	f.lsps = slices.DeleteFunc(f.lsps, func(l nodeapi.LSP) bool { return l.Name == name })
	return nil
}

func (*fake) LMP(context.Context) (lmp.Status, error)             { return lmp.Status{}, nil }
func (*fake) Interfaces(context.Context) ([]Interface, error)     { return nil, nil }
func (*fake) Engine() (string, int32, int32)                      { return "engine", 1, 0 }
func (*fake) Uptime() time.Duration                               { return 0 }
func (*fake) Notify(context.Context, object.Type, []wire.Binding) {}

func (f *fake) mib() *MIB {
	return New(Config{Node: f, Engine: f, Counters: &agent.Counters{}, Log: zap.NewNop(), Self: a, Grid: gmpls.CentredGrid(100*gmpls.GHz, 8)}, f.lsps)
}

func withLSPs(n int) *fake {
	f := &fake{}
	for i := range n {
		_, _ = f.Create(context.Background(), nodeapi.Request{Name: fmt.Sprint(i), To: c})
	}
	return f
}

// walk reads everything but the last refusal, with a request for each variable.
func walk(m *MIB) (all []wire.Binding) {
	end := object.RefusalObject.At()
	for next := (wire.Binding{}); !next.Name.Under(end); {
		all = append(all, next)
		_ = m.Read(context.Background(), func(v agent.View) { next = v.Next(next.Name) })
	}
	return all
}

func get(m *MIB, name wire.OID) (value wire.Value) {
	_ = m.Read(context.Background(), func(v agent.View) { value = v.Get(name) })
	return value
}

func tunnel(index uint32, column object.Type, v wire.Value) wire.Binding {
	return column.Is(v, index, 0, a, c)
}

func creation(index uint32) wire.Binding {
	return tunnel(index, object.TunnelStatus, wire.Int(object.CreateAndGo))
}

func hop(index uint32, node gmpls.RouterID, column object.Type, v wire.Value) []wire.Binding {
	return []wire.Binding{object.HopStatus.Is(wire.Int(object.CreateAndGo), 1, 1, index), object.HopAddress.Is(address(node), 1, 1, index), column.Is(v, 1, 1, index)}
}

func TestRowsBecomeRequests(t *testing.T) {
	strict, loose := wire.Int(object.Strict), wire.Int(object.Loose)
	path := func(hops ...[]wire.Binding) []wire.Binding {
		return append(slices.Concat(hops...), tunnel(1, object.HopList, wire.Unsigned(1)))
	}
	one := func(column object.Type, v wire.Value) []wire.Binding { return []wire.Binding{tunnel(1, column, v)} }
	for what, test := range map[string]struct {
		given  []wire.Binding
		want   nodeapi.Request
		blamed int
	}{
		"a strict path":     {given: path(hop(1, a, object.HopType, loose), hop(2, b, object.HopType, strict)), want: nodeapi.Request{Through: []gmpls.RouterID{b}, Avoid: []gmpls.RouterID{d}}},
		"a loose path":      {given: path(hop(1, d, object.HopType, loose), hop(2, b, object.HopInclude, wire.Truth(false)), hop(3, c, object.HopType, loose)), want: nodeapi.Request{Through: []gmpls.RouterID{d}, Avoid: []gmpls.RouterID{b}}},
		"a mixed path":      {given: path(hop(1, b, object.HopType, loose), hop(2, c, object.HopType, strict)), blamed: 6},
		"past the egress":   {given: path(hop(1, c, object.HopType, loose), hop(2, b, object.HopType, loose)), blamed: 5},
		"a foreign label":   {given: path(hop(1, b, object.HopForwardLabel, wire.Unsigned(1))), blamed: 3},
		"shared or 1+1":     {given: one(object.LinkProtection, bits(0x28)), want: nodeapi.Request{Service: nodeapi.Service{Protect: nodeapi.Shared}}},
		"two protections":   {given: append(one(object.LinkProtection, bits(0x08)), tunnel(1, object.Recovery, wire.Int(1))), blamed: 2},
		"fibres":            {given: one(object.Switching, wire.Int(gmpls.SwitchingFibre)), want: nodeapi.Request{Service: nodeapi.Service{Fibre: true}}},
		"fibres of lambdas": {given: append(one(object.Switching, wire.Int(gmpls.SwitchingFibre)), tunnel(1, object.Encoding, wire.Int(gmpls.EncodingLambda))), blamed: 1},
		"continuity alone":  {given: one(object.Continuity, wire.Truth(true)), blamed: 1},
		"with a channel":    {given: append(one(object.Continuity, wire.Truth(true)), tunnel(1, object.Channel, wire.Int(0))), want: nodeapi.Request{Channel: new(gmpls.Channel(0))}},
	} {
		f := &fake{regenerators: 1}
		m := f.mib()
		if status, blamed := m.Set(t.Context(), append(test.given, creation(1))); blamed != test.blamed || (status == wire.NoError) != (len(f.lsps) == 1) {
			t.Errorf("%s: status %d at %d: %s", what, status, blamed, m.refused.text)
		} else if blamed == 0 {
			got, want := *f.lsps[0].Request, test.want
			want.Name, want.To, want.Unidirectional, want.Row = got.Name, c, true, got.Row
			if diff := cmp.Diff(want, got) + cmp.Diff(walk(m), walk(f.mib())); diff != "" {
				t.Errorf("%s, or its rows after a restart:\n%s", what, diff)
			}
		}
	}
}

func TestRowsInUseTakeWhatChangesNothingAndSayWhereTheyAre(t *testing.T) {
	m, kept := (&fake{}).mib(), wire.Int(nonVolatile)
	set := func(want wire.Status, bindings ...wire.Binding) {
		t.Helper()
		if status, _ := m.Set(t.Context(), bindings); status != want {
			t.Errorf("%v: status %d, want %d: %s", bindings[0].Name, status, want, m.refused.text)
		}
	}
	storage := []wire.Binding{object.HopStorage.Is(kept, 1, 1, 1), object.ResourceStorage.Is(kept, 1), tunnel(1, object.TunnelStorage, kept)}
	are := func(want int64) {
		t.Helper()
		for _, column := range storage {
			if got := get(m, column.Name); got.Number != want {
				t.Errorf("%v is %+v, want %d", column.Name, got, want)
			}
		}
	}
	set(wire.NoError, append(hop(1, b, object.HopStorage, kept), object.ResourceStatus.Is(wire.Int(object.CreateAndGo), 1),
		tunnel(1, object.TunnelStatus, wire.Int(object.CreateAndWait)), tunnel(1, object.HopList, wire.Unsigned(1)), tunnel(1, object.ResourcePointer, wire.Pointer(object.MaxRate.At(1))))...)
	are(volatile)
	set(wire.NoError, tunnel(1, object.TunnelStatus, wire.Int(object.Active)))
	are(nonVolatile)
	set(wire.NoError, storage...)
	set(wire.NoError, object.HopStatus.Is(wire.Int(object.Active), 1, 1, 1), object.ResourceStatus.Is(wire.Int(object.Active), 1))
	set(wire.InconsistentValue, object.HopStatus.Is(wire.Int(object.NotInService), 1, 1, 1))
}

func TestTheSNMPGroupIsWhole(t *testing.T) {
	m := (&fake{}).mib()
	for _, arc := range []uint32{1, 3, 6, 30, 31, 32} {
		if got := get(m, object.MIB2.At(11, arc, 0)); got.Type == wire.NoSuchObject {
			t.Errorf("snmp.%d is missing", arc)
		}
	}
}

func TestALightpathGivesWayToAManagersIndex(t *testing.T) {
	f := &fake{}
	m := f.mib()
	m.Set(t.Context(), []wire.Binding{creation(2)})
	_, _ = f.Create(t.Context(), nodeapi.Request{Name: "other", To: c})
	if name := get(m, object.Name.At(2, object.SpareInstance, a, c)); name.Octets != "other" {
		t.Errorf("%+v", name)
	}
}

func TestALongTableIsKeptForAWalkButNotForAGet(t *testing.T) {
	f := withLSPs(200)
	m := f.mib()
	if n := len(walk(m)); f.listings > n/100 {
		t.Errorf("%d listings for %d variables", f.listings, n)
	}
	f.lsps[0].State = nodeapi.Down
	m.LSPChanged(t.Context(), f.lsps[0], false)
	if got := get(m, object.OperStatus.At(1, 0, a, c)); got.Number != object.Down {
		t.Errorf("%+v", got)
	}
}

// BenchmarkWalk shows that a step costs about as much in a long table as in a short one.
func BenchmarkWalk(bench *testing.B) {
	for _, n := range []int{100, 5000} {
		bench.Run(fmt.Sprint(n, " LSPs"), func(bench *testing.B) {
			m, steps := withLSPs(n).mib(), 0
			for bench.Loop() {
				steps += len(walk(m))
			}
			bench.ReportMetric(float64(bench.Elapsed().Nanoseconds())/float64(steps), "ns/variable")
		})
	}
}

func FuzzSet(f *testing.F) {
	f.Add(wire.AppendBindings(nil, append(hop(1, b, object.HopType, wire.Int(object.Strict)), creation(2), tunnel(2, object.HopList, wire.Unsigned(1)))))
	f.Add(wire.AppendBindings(nil, []wire.Binding{
		tunnel(1, object.TunnelStatus, wire.Int(object.Destroy)), creation(3), tunnel(3, object.Recovery, wire.Int(2)), tunnel(3, object.ResourcePointer, wire.Pointer(object.MaxRate.At(1))),
	}))
	f.Fuzz(func(t *testing.T, encoded []byte) {
		bindings, _ := wire.ParseBindings(encoded)
		m := withLSPs(1).mib()
		before := walk(m)
		status, blamed := m.Set(t.Context(), bindings)
		after := walk(m)
		same := slices.EqualFunc(before, after, func(x, y wire.Binding) bool { return slices.Equal(x.Name, y.Name) && x.Value.Equal(y.Value) })
		if status != wire.NoError && (!same || blamed < 1 || blamed > len(bindings)) {
			t.Errorf("status %d at %d:\n%s", status, blamed, cmp.Diff(before, after))
		}
	})
}
