package pce

import (
	"errors"
	"math"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/zap"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/internal/pcc"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/wire"
)

type requestCase struct {
	name    string
	objects wire.Objects
	want    string
}

func requestCases() []requestCase {
	type o = wire.Objects
	const plain = "PCRep #1 links=2 channel=1"
	label, v6 := ring().Grid.Label, netip.MustParseAddr("2001:db8::1")
	with := func(objects ...wire.Object) o { return append(o{rp(1), ends(1, 3)}, objects...) }
	restricted := func(tlvs ...wire.TLV) o {
		all := slices.Concat(wire.TLVs{wire.EndpointAddress{Addr: node(1).Addr()}}, tlvs, wire.TLVs{wire.UnnumberedEndpoint{Router: node(3), Interface: 9}})
		return o{rp(1), &wire.GeneralizedEndPoints{Header: mandatory, TLVs: all}}
	}
	set := func(a wire.Action, channels ...gmpls.Channel) (s wire.LabelSet) {
		for _, c := range channels {
			s.Labels = append(s.Labels, label(c))
		}
		s.Action = a
		return s
	}
	avoid := func(loose bool, nodes ...int) *wire.XRO {
		x := &wire.XRO{Header: mandatory}
		for _, n := range nodes {
			s := wire.NodeSubobject(node(n))
			s.Attribute, s.Loose = wire.AttributeNode, loose
			x.Subobjects = append(x.Subobjects, s)
		}
		return x
	}
	bitmap := wire.WavelengthSet{Action: wire.Bitmap, Labels: []gmpls.Label{label(2)}, Bits: 4, Map: []byte{0x30, 0, 0, 0}}
	return []requestCase{
		{"plain", with(), plain},
		{"more than nine hops", o{rp(1), ends(2, 16)}, "PCRep #1 links=14 channel=0"},
		{"unknown source", o{rp(1), ends(99, 3)}, "PCRep #1 no-path=0x4"},
		{"unknown destination", o{rp(1), ends(1, 99)}, "PCRep #1 no-path=0x2"},
		{"no route", o{rp(1), ends(1, 31)}, "PCRep #1 no-path=0x0"},
		{"one end", o{rp(1), ends(1, 1)}, "PCRep #1 no-path=0x0"},
		{"second END-POINTS", with(ends(1, 31)), plain},

		{"metric", with(&wire.Metric{Type: wire.MetricTE, Computed: true}), plain + " metric=20"},
		{"bound met", with(&wire.Metric{Header: mandatory, Type: wire.MetricTE, Bound: true, Value: 20}), plain},
		{"bound is a float", with(&wire.Metric{Header: mandatory, Type: wire.MetricTE, Bound: true, Value: 19.5}), "PCRep #1 no-path=0x0 metric=19.5"},
		{"IRO", with(&wire.IRO{Header: mandatory, Subobjects: []wire.Subobject{wire.NodeSubobject(node(20))}}), "PCRep #1 links=28 channel=0"},
		{"XRO", with(avoid(false, 2)), "PCRep #1 links=28 channel=0"},
		{"XRO that blocks", with(avoid(false, 2, 20)), "PCRep #1 no-path=0x0 XRO"},
		{"XRO that wishes", with(avoid(true, 2, 20)), plain},
		{"objective", o{&wire.RP{Header: mandatory, ID: 1, SupplyOF: true}, ends(1, 3), &wire.OF{Header: mandatory, Objective: wire.ObjectiveMinCost}}, plain + " OF"},
		{"empty constraints", with(&wire.Bandwidth{Header: mandatory}, &wire.LSPA{Header: mandatory, SetupPriority: 4}), plain},

		{"labels allowed", restricted(set(wire.InclusiveList, 6), set(wire.InclusiveList, 5)), "PCRep #1 links=2 channel=5"},
		{"labels forbidden", restricted(set(wire.ExclusiveList, 1, 2)), "PCRep #1 links=2 channel=3"},
		{"label ranges", restricted(set(wire.InclusiveRange, 2, 6), set(wire.ExclusiveRange, 1, 3)), "PCRep #1 links=2 channel=4"},
		{"no label", restricted(set(wire.ExclusiveRange, 0, 7)), "PCRep #1 no-path=0x20100"},
		{"no wavelength", with(&wire.WA{Header: mandatory, Explicit: true, TLVs: wire.TLVs{wire.WavelengthRestrictions{{}}}}), "PCRep #1 no-path=0x100"},
		{"wavelengths", with(&wire.WA{Header: mandatory, Explicit: true, TLVs: wire.TLVs{wire.WavelengthRestrictions{{Allowed: bitmap}}}}), "PCRep #1 links=2 channel=4"},

		{"unknown TLV", o{&wire.RP{Header: mandatory, ID: 1, TLVs: wire.TLVs{wire.RawTLV{Type: 65000, Value: []byte{1}}}}, ends(1, 3)}, plain},
		{"vendor object", with(&wire.RawObject{Class: 34, Type: 1, Body: []byte{0, 0, 0x7e, 0xd9}}), plain},
		{"optional and not honoured", with(&wire.LoadBalancing{}, &wire.OF{Objective: 999}), plain},

		{"RP without P", o{&wire.RP{ID: 1}, ends(1, 3)}, "PCErr #1 10/1"},
		{"END-POINTS without P", o{rp(1), &wire.EndPoints{}}, "PCErr #1 10/1"},
		{"no END-POINTS", o{rp(1)}, "PCErr #1 6/3"},
		{"no RP", o{ends(1, 3)}, "PCErr 6/1"},
		{"request 0", o{rp(0), ends(1, 3)}, "PCErr #0 8/0"},
		{"IPv6", o{rp(1), &wire.EndPoints{Header: mandatory, Source: v6, Destination: v6}}, "PCErr #1 4/2"},
		{"unknown class", with(&wire.RawObject{Header: mandatory, Class: 250, Type: 1}), "PCErr #1 3/1"},
		{"unknown type", with(&wire.RawObject{Header: mandatory, Class: wire.ClassMetric, Type: 9}), "PCErr #1 3/2"},
		{"malformed object", with(&wire.RawObject{Class: wire.ClassMetric, Type: 1}), "PCErr #1 10/11"},
		{"malformed RP", o{&wire.RawObject{Class: wire.ClassRP, Type: 1}, ends(1, 3)}, "PCErr 10/11"},
		{"load balancing", with(&wire.LoadBalancing{Header: mandatory}), "PCErr #1 4/1"},
		{"unknown objective", with(&wire.OF{Header: mandatory, Objective: 999}), "PCErr #1 4/4"},
		{"unknown metric", with(&wire.Metric{Header: mandatory, Type: 99}), "PCErr #1 4/4"},
		{"XRO of an AS", with(&wire.XRO{Header: mandatory, Subobjects: []wire.Subobject{{Type: wire.SubobjectAS, AS: 64496}}}), "PCErr #1 4/4"},
		{"re-optimisation without RRO", o{&wire.RP{Header: mandatory, ID: 1, Reoptimise: true}, ends(1, 3), &wire.Bandwidth{Rate: gmpls.Gbps}}, "PCErr #1 6/2"},
		{"SVEC", append(o{&wire.SVEC{Header: mandatory, Requests: []wire.RequestID{1}}}, with()...), plain},
		{"bandwidth that is no number", with(&wire.Bandwidth{Header: mandatory, Rate: gmpls.Bandwidth(math.NaN())}), "PCErr #1 10/11"},
		{"too much bandwidth", with(&wire.Bandwidth{Header: mandatory, Rate: 11 * gmpls.Gbps}), "PCRep #1 no-path=0x0 BANDWIDTH"},
		{"colours", with(&wire.LSPA{Header: mandatory, IncludeAny: 4}), "PCRep #1 no-path=0x0 LSPA"},
		{"bound of no hops", with(&wire.Metric{Header: mandatory, Type: wire.MetricHops, Bound: true}), "PCRep #1 no-path=0x0 metric=0"},
		{"least load", with(&wire.OF{Header: mandatory, Objective: wire.ObjectiveMinLoad}), "PCRep #1 links=28 channel=0"},
		{"re-optimisation", o{&wire.RP{Header: mandatory, ID: 1, Reoptimise: true}, ends(1, 3), &wire.RRO{Subobjects: []wire.Subobject{
			{Type: wire.SubobjectUnnumbered, Link: ring().Links[0].Local}, {Type: wire.SubobjectLabel, Label: label(0)},
		}}}, "PCRep #1 links=2 channel=0"},
		{"segment routing", o{&wire.RP{Header: mandatory, ID: 1, TLVs: wire.TLVs{wire.SetupSegmentRouting}}, ends(1, 3)}, "PCErr 21/1 #1 21/1"},
		{"tree", o{rp(1), &wire.GeneralizedEndPoints{Header: mandatory, Type: 1}}, "PCErr #1 4/7"},
		{"signal class", restricted(wire.RawTLV{Type: 11}), "PCErr #1 4/8"},
		{"old label", restricted(wire.LabelSet{Old: true, Labels: []gmpls.Label{label(1)}}), "PCErr #1 10/28"},
		{"old loose label", restricted(wire.LabelSet{Old: true, Loose: true}), "PCErr #1 10/29"},
		{"old labels", restricted(wire.LabelSet{Old: true}), "PCErr #1 10/30"},
		{"label sets in the answer", with(&wire.WA{Header: mandatory}), "PCErr #1 27/2"},
	}
}

// Each case shares its message with a plain request, which must not suffer.
func TestRequests(t *testing.T) {
	server := serve(t, Config{})
	var heard []gmpls.Datagram
	for _, c := range requestCases() {
		t.Run(c.name, func(t *testing.T) {
			p := open(t, server.address, wire.GMPLSCapability(0))
			p.request(append(c.objects, rp(2), ends(2, 3))...)
			p.expect(c.want, "PCRep #2 links=1 channel=0")
			heard = append(heard, p.heard...)
		})
	}
	judge.Write(t, judge.PCEP, heard...).Clean(t)
}

func TestGMPLSMustBeAdvertised(t *testing.T) {
	p := open(t, serve(t, Config{}).address)
	p.request(rp(1), &wire.GeneralizedEndPoints{Header: mandatory})
	p.expect("PCErr #1 10/31")
}

func TestPriorityAndCancellation(t *testing.T) {
	p := open(t, serve(t, Config{}).address)
	p.send(&wire.PCReq{Objects: wire.Objects{rp(1), ends(2, 3), rp(2), ends(2, 3), &wire.RP{Header: mandatory, ID: 3, Priority: 7}, ends(2, 3)}},
		&wire.PCNtf{Objects: wire.Objects{&wire.RP{ID: 1}, &wire.Notification{Notice: wire.NoticePCCCancels}}})
	p.expect("PCRep #3 links=1 channel=0", "PCRep #2 links=1 channel=0")
}

func TestOverload(t *testing.T) {
	p := open(t, serve(t, Config{MaxRequests: 1}).address)
	p.request(rp(1), ends(2, 3), rp(2), ends(2, 3), rp(3), ends(2, 3))
	p.expect("PCNtf #2 #3 2/1", "PCRep #1 links=1 channel=0", "PCNtf 2/2")
	judge.Write(t, judge.PCEP, p.heard...).Clean(t)
}

var anyPath = wire.LSPIdentifiers{Sender: netip.IPv4Unspecified(), ExtendedTunnelID: netip.IPv4Unspecified(), Endpoint: netip.IPv4Unspecified()}

func TestBadReportsLeaveTheSessionUp(t *testing.T) {
	address := serve(t, Config{}).address
	p := open(t, address, wire.StatefulUpdate)
	p.send(&wire.PCRpt{Objects: wire.Objects{
		&wire.SRP{ID: 1}, &wire.ERO{},
		&wire.LSP{ID: 2},
		&wire.LSP{ID: 3}, &wire.RawObject{Class: wire.ClassERO, Type: 1, Body: []byte{1, 0, 0, 0}},
		&wire.LSP{ID: 4, Remove: true, Created: true, TLVs: wire.TLVs{anyPath}}, &wire.ERO{},
		&wire.LSP{}, &wire.ERO{},
	}}, &wire.PCRep{}, &wire.PCReq{Objects: wire.Objects{rp(1), ends(2, 3)}})
	p.expect("PCErr SRP 6/8", "PCErr 6/9", "PCErr 10/11", "PCErr 2/0", "PCRep #1 links=1 channel=0")
	p.send(&wire.PCRpt{Objects: wire.Objects{&wire.LSP{ID: 5, Delegate: true, Sync: true, TLVs: wire.TLVs{anyPath, wire.SymbolicName("no lightpath")}}, &wire.ERO{}}})
	p.works()
	p.send(&wire.PCRpt{Objects: wire.Objects{&wire.LSP{}, &wire.ERO{}}})
	if m := p.next(); short(m) != "PCUpd SRP LSP ERO" || wire.Find[*wire.LSP](m.Contents()).ID != 5 || wire.Find[*wire.LSP](m.Contents()).Delegate {
		t.Errorf("after synchronisation, the delegation got %s", short(m))
	}
	judge.Write(t, judge.PCEP, p.heard...).Clean(t)
	stateless := open(t, address)
	stateless.send(&wire.PCRpt{Objects: wire.Objects{&wire.LSP{}}})
	stateless.expect("PCErr 19/5")
}

func TestPCCGetsWhatTheFinderFinds(t *testing.T) {
	l := &tap{Listener: must(net.Listen("tcp", "127.0.0.1:0"))}
	server, states, grid := serveOn(t, Config{}, l), make(chan bool, 2), ring().Grid
	c := must(pcc.New(pcc.Settings{Address: server.address, Log: zap.NewNop(), State: func(up bool) { states <- up }}))
	defer c.Close()
	for i, r := range []route.Request{
		{From: node(1), To: node(3)},
		{From: node(1), To: node(3), Unidirectional: true, Through: []gmpls.RouterID{node(20), node(10)}},
		{From: node(1), To: node(3), Avoid: []gmpls.RouterID{node(2)}},
		{From: node(1), To: node(31)}, {From: node(99), To: node(1)}, {From: node(1), To: node(99)},
		{From: node(1), To: node(3), AvoidLinks: []gmpls.LinkID{ring().Links[0].Remote}, AvoidSRLGs: []gmpls.SRLG{9}, FewestHops: true},
		{From: node(1), To: node(3), Method: route.Method{Routing: "least-congested", Assignment: "most-used", K: 2}},
		{From: node(1), To: node(3), Method: route.Method{Routing: "least-congested", K: 1}},
		{From: node(1), To: node(3), MaxHops: 1}, {From: node(1), To: node(3), MaxMetric: 19}, {From: node(1), To: node(3), Bandwidth: 400 * gmpls.Gbps},
		{From: node(1), To: node(3), Attributes: route.Attributes{Protected: true}, Priority: 3},
		{From: node(1), To: node(3), Forbidden: gmpls.Channels(1, 2)},
		{From: node(1), To: node(3), Forbidden: grid.All().Without(6)},
		{From: node(1), To: node(3), Forbidden: grid.All()},
	} {
		if i == 13 { // tshark 4.0 has no generalized END-POINTS
			l.capture(t).Clean(t)
		}
		want, wantErr := new(route.Finder).Find(ring(), r)
		got, err := c.Compute(t.Context(), grid, r)
		if diff := cmp.Diff(want.Route, got.Route); diff != "" || got.Metric != want.Metric || !errors.Is(err, wantErr) {
			t.Errorf("%+v: got metric %d and %v, want %d and %v\n%s", r, got.Metric, err, want.Metric, wantErr, diff)
		}
	}
	rows := l.capture(t).Fields(t, "pcep.msg == 4", "pcep.subobj.unnumb_interfaceID.router_id", "pcep.subobj.label_control.label", "pcep.subobj.ipv4.ipv4", "pcep.obj.metric.metric_value")
	if diff := cmp.Diff([]string{"10.255.0.1,10.255.0.2", "22000003,22000003", "10.255.0.3", "20"}, rows[0]); diff != "" {
		t.Error(diff)
	}
	if server.stop(); !<-states || <-states {
		t.Error("the states were not up and then down")
	}
}

// sink is a connection that takes everything.
type sink struct{ net.Conn }

func (sink) Write(b []byte) (int, error)      { return len(b), nil }
func (sink) SetWriteDeadline(time.Time) error { return nil }

// unconnected returns a function that is one read of a session that is up.
func unconnected(server *Server) (*session, func([]byte)) {
	s := &session{server: server, tcp: sink{}, conn: sink{}, engine: must(pcep.New(server.cfg.Session))}
	read := func(b []byte) {
		s.turnStart = time.Now()
		s.engine.Receive(s.turnStart, b)
		s.settle(s.turnStart)
	}
	s.engine.Connected(time.Now())
	read(encode(&wire.Open{Objects: wire.Objects{&wire.OpenObject{TLVs: wire.TLVs{wire.GMPLSCapability(0), wire.StatefulUpdate}}}}, &wire.Keepalive{}))
	return s, read
}

// BenchmarkRequest has the whole of a request but for the socket, beside its
// computation alone.
func BenchmarkRequest(b *testing.B) {
	ring()
	b.Run("served", func(b *testing.B) {
		_, read := unconnected(must(New(Config{TED: ring})))
		request := encode(&wire.PCReq{Objects: wire.Objects{rp(1), ends(1, 4)}})
		for b.ReportAllocs(); b.Loop(); {
			read(request)
		}
	})
	b.Run("computed", func(b *testing.B) {
		var finder route.Finder
		for b.ReportAllocs(); b.Loop(); {
			must(finder.Find(ring(), route.Request{From: node(1), To: node(4)}))
		}
	})
}

func FuzzRequest(f *testing.F) {
	for _, c := range requestCases() {
		f.Add(encode(&wire.PCReq{Objects: c.objects})[wire.HeaderLength:], false)
	}
	server := must(New(Config{TED: ring}))
	f.Fuzz(func(t *testing.T, body []byte, report bool) {
		m := &wire.UnknownMessage{Code: wire.TypePCReq, Body: body[:min(len(body), 8000)]}
		if report {
			m.Code = wire.TypePCRpt
		}
		s, read := unconnected(server)
		read(encode(m))
		if sent := s.engine.Counters().Sent; !report && sent["PCRep"]+sent["PCErr"]+sent["Close"] == 0 {
			t.Error("a request got no answer")
		}
	})
}
