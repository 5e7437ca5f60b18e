package lmp

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/timer"
	"github.com/lightloom/lightloom/lmp/wire"
)

const ms = time.Millisecond

var testGrid = gmpls.CentredGrid(0, 8)

// failer is what testing.T and rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// network runs engines under virtual time.
type network struct {
	t     failer
	now   time.Time
	rand  *rand.Rand
	queue timer.Queue[*task]
	nodes []*node
	// segments are control networks; fibres map a transmitter to its receiver.
	segments [][]end
	fibres   map[end]end

	loss, duplication float64
	jitter            time.Duration
	// filter, unless nil, may change a message, and drops it by returning false.
	filter  func(from *node, d *gmpls.Datagram, m wire.Message) bool
	capture []gmpls.Datagram
}

type node struct {
	*Engine // nil while stopped
	net     *network
	config  Config
	events  []Event
	timer   task
	wakeUps int
	// feeds maps an output port to the input port that feeds all its channels.
	feeds map[gmpls.InterfaceID]gmpls.InterfaceID
}

type end struct {
	node *node
	id   gmpls.InterfaceID
}

func (e end) linkID() gmpls.LinkID {
	return gmpls.LinkID{Router: e.node.config.Router, Interface: e.id}
}

func newNetwork(t failer, size int) (*network, []*node) {
	w := &network{t: t, now: time.Unix(1_700_000_000, 0), rand: rand.New(rand.NewPCG(1, 2)), fibres: map[end]end{}}
	for i := range size {
		n := &node{net: w, config: Config{Router: gmpls.RouterID(10<<24 + i + 1), Grid: testGrid}}
		n.config.FeedDark = func(out gmpls.InterfaceID, c gmpls.Channel) bool {
			in := n.port(n.feeds[out])
			return in != nil && (in.Dark || in.darkChannels.Has(c))
		}
		n.timer.run = func() { n.wakeUps++; n.Tick(w.now); n.flush() }
		w.nodes = append(w.nodes, n)
	}
	return w, w.nodes
}

// pair returns two nodes with a control wire and some fibres, not yet started.
func pair(t failer, fibres int) (w *network, a, b *node) {
	w, n := newNetwork(t, 2)
	w.control(n...)
	for range fibres {
		w.fibre(n[0], n[1])
	}
	return w, n[0], n[1]
}

// line returns started nodes in a row. A middle node's port 1 faces left.
func line(t failer, size int) (*network, []*node) {
	w, n := newNetwork(t, size)
	for i := range size - 1 {
		w.control(n[i], n[i+1])
		w.fibre(n[i], n[i+1])
	}
	w.start()
	return w, n
}

// control joins nodes by a segment. A node's control interfaces count from 101.
func (w *network) control(nodes ...*node) {
	var segment []end
	for _, n := range nodes {
		id := gmpls.InterfaceID(101 + len(n.config.Interfaces))
		n.config.Interfaces = append(n.config.Interfaces, Interface{ID: id, Shared: len(nodes) > 2})
		segment = append(segment, end{n, id})
	}
	w.segments = append(w.segments, segment)
}

// newPort adds a port to a node's configuration. Ports count from 1.
func (n *node) newPort() end {
	id := gmpls.InterfaceID(len(n.config.Ports) + 1)
	n.config.Ports = append(n.config.Ports, Port{ID: id})
	return end{n, id}
}

func (w *network) fibre(a, b *node) {
	x, y := a.newPort(), b.newPort()
	w.fibres[x], w.fibres[y] = y, x
}

// cut breaks the fibre that leaves from an end.
func (w *network) cut(from end) {
	to := w.fibres[from]
	delete(w.fibres, from)
	to.node.do(func() { to.node.SetLight(w.now, to.id, false) })
}

func (w *network) plug(from, to end) {
	w.fibres[from] = to
	to.node.do(func() { to.node.SetLight(w.now, to.id, true) })
}

// start starts every node and lets 50 ms pass.
func (w *network) start() {
	for _, n := range w.nodes {
		n.start()
	}
	w.run(50 * ms)
}

func (n *node) start() {
	cfg := n.config
	var err error
	if n.Engine, err = New(cfg); err != nil {
		n.net.t.Fatalf("%v", err)
	}
	n.events = nil
	n.do(func() { n.Tick(n.net.now) })
}

func (n *node) kill() {
	n.Engine = nil
	n.net.queue.Stop(&n.timer)
}

func (n *node) do(input func()) {
	if n.Engine != nil {
		input()
		n.flush()
	}
}

func (n *node) flush() {
	w := n.net
	out := n.Flush(w.now)
	n.events = append(n.events, out.Events...)
	n.moveShutters(out.Events)
	for _, d := range out.Datagrams {
		if w.passes(n, &d) {
			w.route(n, d)
		}
	}
	for _, d := range out.Tests {
		if to, ok := w.fibres[end{n, d.Interface}]; ok && w.passes(n, &d) {
			w.deliver(to.node, func() { to.node.ReceiveTest(w.now, to.id, d.Payload) })
		}
	}
	w.queue.Stop(&n.timer)
	if at := n.Deadline(); !at.IsZero() {
		w.queue.Set(&n.timer, at)
	}
}

func (w *network) passes(from *node, d *gmpls.Datagram) bool {
	d.Src = from.config.Router.Addr()
	m, err := wire.Parse(d.Payload)
	if err != nil {
		w.t.Fatalf("%s sent %x: %v", d.Src, d.Payload, err)
	}
	if w.filter != nil {
		if !w.filter(from, d, m) {
			return false
		}
		d.Payload = marshal(w.t, m)
	}
	w.capture = append(w.capture, *d)
	return true
}

func (w *network) route(from *node, d gmpls.Datagram) {
	var reach []end
	for _, segment := range w.segments {
		if slices.Contains(segment, end{from, d.Interface}) {
			reach = segment
		}
	}
	if d.Interface == 0 {
		for _, n := range w.nodes {
			reach = append(reach, end{node: n})
		}
	}
	for _, to := range reach {
		if to.node != from && (toAll(d.Dst) || d.Dst == to.node.config.Router.Addr()) {
			arrived := d
			arrived.Interface = to.id
			w.deliver(to.node, func() { to.node.Receive(w.now, arrived) })
		}
	}
}

func (w *network) deliver(to *node, input func()) {
	for again := w.rand.Float64() >= w.loss; again; again = w.rand.Float64() < w.duplication {
		delay := ms + time.Duration(w.rand.Int64N(int64(w.jitter)+1))
		w.queue.Set(&task{func() { to.do(input) }}, w.now.Add(delay))
	}
}

func (w *network) run(d time.Duration) {
	w.t.Helper()
	until := w.now.Add(d)
	for steps := 0; !w.queue.Next().IsZero() && !w.queue.Next().After(until); steps++ {
		if steps > 200_000 {
			w.t.Fatalf("the network does not come to rest")
		}
		if next := w.queue.Next(); next.After(w.now) {
			w.now = next
		}
		t, _ := w.queue.Pop(w.now)
		t.run()
	}
	w.now = until
}

func marshal(t failer, m wire.Message) []byte {
	b, err := wire.Marshal(m)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return b
}

// inject hands a message to a node's first control interface, and returns the replies.
func (n *node) inject(src netip.Addr, payload []byte) []wire.Message {
	before := len(n.net.capture)
	n.do(func() {
		n.Receive(n.net.now, gmpls.Datagram{Interface: 101, Src: src, Dst: n.config.Router.Addr(), Payload: payload})
	})
	var replies []wire.Message
	for _, d := range n.net.capture[before:] {
		m, _ := wire.Parse(d.Payload)
		replies = append(replies, m)
	}
	return replies
}

// links replays a node's events into a line such as "1>2/1[1:1] 2>3/1[2:1]!": the
// TE link, the far node and link, each port with its far port, and "!" if degraded.
func (n *node) links() string {
	known := map[gmpls.InterfaceID]string{}
	show := func(l TELink, mark string) {
		var ports []string
		for _, c := range l.Components {
			ports = append(ports, fmt.Sprintf("%d:%d", c.Port, c.RemotePort))
		}
		known[l.ID] = fmt.Sprintf("%d>%d/%d%v%s", l.ID, l.Remote.Router&0xff, l.Remote.Interface, ports, mark)
	}
	for _, v := range n.events {
		switch v := v.(type) {
		case TELinkUp:
			show(v.Link, "")
		case TELinkChanged:
			show(v.Link, "")
		case TELinkDegraded:
			show(v.Link, "!")
		case TELinkDown:
			delete(known, v.Link.ID)
		}
	}
	var lines []string
	for _, l := range known {
		lines = append(lines, l)
	}
	slices.Sort(lines)
	return strings.Join(lines, " ")
}

func (n *node) log() string {
	var b strings.Builder
	for _, v := range n.events {
		fmt.Fprintln(&b, v)
	}
	fmt.Fprintf(&b, "%+v", n.Status())
	return b.String()
}

func (n *node) wantLinks(want string) {
	n.net.t.Helper()
	if got := n.links(); got != want {
		n.net.t.Fatalf("%s has links %q, want %q\n%s", n.config.Router, got, want, n.log())
	}
}

// wantAlarms compares the keys of the alarms that stand in the whole network.
func (w *network) wantAlarms(want ...string) {
	w.t.Helper()
	var keys, logs []string
	for _, n := range w.nodes {
		if n.Engine == nil {
			continue
		}
		logs = append(logs, n.log())
		for _, a := range n.Alarms() {
			keys = append(keys, strings.ReplaceAll(a.Key(), "10.0.0.", ""))
		}
	}
	slices.Sort(keys)
	if keys = slices.Compact(keys); !slices.Equal(keys, want) {
		w.t.Fatalf("alarms %q, want %q\n%s", keys, want, strings.Join(logs, "\n\n"))
	}
}

func eventsOf[T Event](n *node) []T {
	var found []T
	for _, v := range n.events {
		if v, ok := v.(T); ok {
			found = append(found, v)
		}
	}
	return found
}

func wantCount[T Event](n *node, want int) {
	n.net.t.Helper()
	if got := len(eventsOf[T](n)); got != want {
		n.net.t.Fatalf("%s had %d of %T, want %d\n%s", n.config.Router, got, *new(T), want, n.log())
	}
}
