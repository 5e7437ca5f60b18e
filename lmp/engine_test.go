package lmp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/lmp/wire"
)

// Whatever is cut, swapped or restarted while messages are lost, repeated and
// reordered, the links end up as the fibres lie.
func TestConvergesUnderChaos(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, n := newNetwork(t, 3)
		w.rand = rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		w.loss, w.duplication, w.jitter = 0.2, 0.2, 30*ms
		shared := rapid.Bool().Draw(t, "shared")
		if shared {
			w.control(n...)
		}
		for i, a := range n {
			if !shared {
				w.control(a, n[(i+1)%3])
			}
			w.fibre(a, n[(i+1)%3])
			w.fibre(a, n[(i+1)%3])
		}
		w.start()
		cut := map[end]end{}
		var mend []end
		for range rapid.IntRange(0, 8).Draw(t, "steps") {
			w.run(time.Duration(rapid.IntRange(0, 3000).Draw(t, "pause")) * ms)
			x := n[rapid.IntRange(0, 2).Draw(t, "node")]
			at := end{x, gmpls.InterfaceID(rapid.IntRange(1, 4).Draw(t, "port"))}
			to, whole := w.fibres[at]
			switch action := rapid.SampledFrom([]string{"cut", "swap", "restart", "blink"}).Draw(t, "action"); {
			case action == "restart":
				for i := range x.config.Ports {
					x.config.Ports[i].Dark = x.ports[i].Dark
				}
				x.start()
			case action == "swap" && len(cut) == 0:
				w.swap(at, end{x, at.id%4 + 1})
			case action == "blink":
				for _, lit := range []bool{false, true} {
					x.do(func() { x.SetChannelLight(w.now, at.id, 2, lit) })
					w.run(70 * ms)
				}
			case whole:
				cut[at], mend = to, append(mend, at)
				w.cut(at)
			default:
				w.plug(at, cut[at])
				delete(cut, at)
			}
		}
		if rapid.Bool().Draw(t, "look before mending") {
			w.wantLinksAsFibresLie()
			w.loss = 0.2
		}
		for _, from := range mend {
			if to, ok := cut[from]; ok {
				w.plug(from, to)
			}
		}
		w.wantLinksAsFibresLie()
		w.wantAlarms()
	})
}

// wantLinksAsFibresLie lets the network settle, with no more loss after a while.
func (w *network) wantLinksAsFibresLie() {
	w.run(10 * time.Second)
	w.loss = 0
	w.run(90 * time.Second)
	for _, x := range w.nodes {
		var want []string
		for _, p := range x.config.Ports {
			near := end{x, p.ID}
			if far, ok := w.fibres[near]; ok && w.fibres[far] == near {
				want = append(want, fmt.Sprintf("%d>%d/%d[%[1]d:%[3]d]", p.ID, far.node.config.Router&0xff, far.id))
			}
		}
		x.wantLinks(strings.Join(want, " "))
		if tasks := x.tasks.Len(); len(want) == len(x.ports) && tasks > 2*len(x.channels) {
			w.t.Fatalf("%d timers are running\n%s", tasks, x.log())
		}
	}
}

// conversation has a start, a cut, a restart and a shutdown.
func conversation(t failer) *network {
	w, a, b := pair(t, 2)
	a.config.Mode, b.config.Mode = Extended, Extended
	a.config.Ports[0].Bandwidth, b.config.Ports[0].Bandwidth = 40*gmpls.Gbps, 8*gmpls.Gbps
	w.start()
	w.cut(end{a, 2})
	w.shine([]*node{b}, false)
	w.run(2 * time.Second)
	a.start()
	w.run(time.Second)
	b.do(func() { b.Shutdown(w.now) })
	w.run(time.Second)
	return w
}

func TestRunsRepeatExactly(t *testing.T) {
	if !reflect.DeepEqual(conversation(t).capture, conversation(t).capture) {
		t.Error("two runs sent different messages")
	}
}

func TestTsharkReadsAConversation(t *testing.T) {
	w := conversation(t)
	c := judge.Write(t, judge.LMP, w.capture...)
	c.Clean(t)
	rows := c.Fields(t, "lmp", "lmp.msg")
	if len(rows) != len(w.capture) {
		t.Fatalf("tshark found %d of %d messages", len(rows), len(w.capture))
	}
	for i, row := range rows {
		if want := fmt.Sprint(w.capture[i].Payload[3]); row[0] != want {
			t.Errorf("frame %d has type %s, want %s", i+1, row[0], want)
		}
	}
	got := c.Fields(t, "lmp.msg == 14", "lmp.te_link.local_unnum", "lmp.data_link.remote_unnum", "lmp.data_link_switching", "lmp.wavelength")[0]
	if want := []string{"1", "1", "150", fmt.Sprintf("%d,%d", 0x22000002, 0x22000009)}; !slices.Equal(got, want) {
		t.Errorf("the first LinkSummary has %q, want %q", got, want)
	}
}

func TestBadConfiguration(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"no router id":    func(c *Config) { c.Router = 0 },
		"spacing":         func(c *Config) { c.Grid = gmpls.Grid{} },
		`mode "loose"`:    func(c *Config) { c.Mode = "loose" },
		"HelloDead":       func(c *Config) { c.Timers.HelloDead = time.Second },
		"timer Hello is":  func(c *Config) { c.Timers.Hello = time.Hour },
		"port 1 is given": func(c *Config) { c.Ports = []Port{{ID: 1}, {ID: 1}} },
		"port id 0":       func(c *Config) { c.Ports = []Port{{}} },
		"needs the far":   func(c *Config) { c.Ports = []Port{{ID: 1, NoVerify: true}} },
		"not finite":      func(c *Config) { c.Ports = []Port{{ID: 1, Fibre: gmpls.Fibre{Km: math.NaN()}}} },
		"interface 1 is":  func(c *Config) { c.Interfaces = []Interface{{ID: 1}, {ID: 1}} },
		"not a unicast":   func(c *Config) { c.Peers = []netip.Addr{allHosts} },
	} {
		cfg := Config{Router: 1, Grid: testGrid}
		spoil(&cfg)
		if _, err := New(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// FuzzReceive has one neighbour say anything. The link to the other must stand.
func FuzzReceive(f *testing.F) {
	seeds := map[wire.Type][]byte{}
	w := conversation(f)
	for _, d := range w.capture {
		seeds[wire.Type(d.Payload[3])] = d.Payload
	}
	for t := wire.TypeConfig; t <= wire.TypeChannelStatusResponse; t++ {
		f.Add(seeds[t], seeds[wire.TypeLinkSummary])
	}
	f.Fuzz(func(t *testing.T, first, second []byte) {
		w, n := line(t, 3)
		x := n[1]
		for _, b := range [][]byte{first, second} {
			x.inject(n[0].config.Router.Addr(), b)
			x.do(func() { x.ReceiveTest(w.now, 1, b) })
			w.run(ms)
		}
		w.run(6 * time.Second)
		n[2].wantLinks("1>2/2[1:2]")
	})
}

func BenchmarkDiscovery(b *testing.B) {
	for b.Loop() {
		line(b, 2)
	}
}
