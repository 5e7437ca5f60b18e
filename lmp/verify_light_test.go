package lmp

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// moveShutters is a device. It and the far one take 20 ms between them.
func (n *node) moveShutters(events []Event) {
	w := n.net
	for i, event := range events {
		s, ok := event.(Shutter)
		if to, whole := w.fibres[end{n, s.Port}]; ok && whole {
			w.queue.Set(&task{run: func() { to.node.do(func() { to.node.SetLight(w.now, to.id, !s.Shut) }) }}, w.now.Add(20*ms+time.Duration(i)))
		}
	}
}

func transparentPair(t *testing.T, seed uint64) (w *network, a, b *node) {
	w, a, b = pair(t, 2)
	w.rand = rand.New(rand.NewPCG(seed, 0))
	for i, ends := range [][2]*node{{a, b}, {b, a}} {
		ends[0].config.Rand = rand.New(rand.NewPCG(seed, uint64(i)))
		for j, p := range ends[0].config.Ports {
			ends[0].config.Ports[j] = Port{ID: p.ID, NoVerify: true, Shuttered: true, Expect: end{ends[1], p.ID}.linkID()}
		}
	}
	return w, a, b
}

func TestVerificationByLossOfLight(t *testing.T) {
	for seed := range uint64(200) {
		w, a, b := transparentPair(t, seed)
		w.loss, w.jitter = float64(seed%3)/10, time.Duration(seed%4)*50*ms
		w.start()
		a.wantLinks("")
		w.run(3 * time.Second)
		w.loss, w.jitter = 0, 0
		w.run(15 * time.Second)
		a.wantLinks("1>2/1[1:1] 2>2/2[2:2]")
		b.wantLinks("1>1/1[1:1] 2>1/2[2:2]")
		w.wantAlarms()
	}
}

func TestLossOfLightFindsSwappedFibres(t *testing.T) {
	passed := 0
	for seed := range uint64(100) {
		w, a, b := transparentPair(t, seed)
		w.fibres = map[end]end{{a, 1}: {b, 2}, {b, 2}: {a, 1}, {a, 2}: {b, 1}, {b, 1}: {a, 2}}
		w.start()
		w.run(20 * time.Second)
		if a.links() != "" && b.links() != "" || !slices.ContainsFunc(slices.Concat(a.Alarms(), b.Alarms()), func(a Alarm) bool { return a.Kind == Miswired }) {
			passed++
		}
	}
	if passed > 0 {
		t.Errorf("%d of 100 swaps passed", passed)
	}
}

func TestAPortThatCannotBeDarkenedIsTrusted(t *testing.T) {
	w, a, b := transparentPair(t, 1)
	b.config.Ports[0].Shuttered = false
	clear(w.fibres)
	w.start()
	a.do(func() { a.ShutterRefused(w.now, 1) })
	w.run(10 * time.Second)
	a.wantLinks("1>2/1[1:1]")
}
