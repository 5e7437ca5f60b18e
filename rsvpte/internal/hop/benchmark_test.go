package hop

import (
	"testing"

	"github.com/lightloom/lightloom/rsvpte/wire"
)

// BenchmarkLSP sets up and tears down an LSP over one hop, 1000 times in a second
// of virtual time. The baseline only encodes and parses the three messages.
func BenchmarkLSP(b *testing.B) {
	var lsps [][3]wire.Message
	for i := range 1 << 16 {
		lsps = append(lsps, [...]wire.Message{path(i, "x"), resv(i), pathTear(i)})
	}
	b.Run("baseline", func(b *testing.B) {
		b.ReportAllocs()
		for i := 0; b.Loop(); i++ {
			for _, m := range lsps[i%len(lsps)] {
				raw, _ := wire.Marshal(m)
				if _, err := wire.Parse(raw); err != nil {
					b.Fatal(err)
				}
			}
		}
	})
	for _, c := range []struct {
		name string
		cfg  Config
	}{{"plain", Config{Plain: true}}, {"reliable", Config{}}, {"signed", Config{Keys: []Key{oldKey}}}} {
		b.Run(c.name, func(b *testing.B) {
			n := newPair(b, c.cfg, c.cfg)
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				n.now = n.now.Add(ms)
				for step, m := range lsps[i%len(lsps)] {
					from, to := n.a, n.b
					if step == 1 {
						from, to = to, from
					}
					from.Tick(n.now)
					n.must(from.Send(n.now, to.cfg.Router, m))
					if got := to.Receive(n.now, from.Flush(n.now).Datagrams[0]); len(got) != 1 {
						b.Fatalf("%d messages arrived", len(got))
					}
				}
				n.a.Forget(session(i), sender)
				n.b.Forget(session(i), sender)
			}
		})
	}
}
