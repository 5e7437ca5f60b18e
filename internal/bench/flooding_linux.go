package bench

import (
	"sync"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/lab/capture"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// flooding follows the LSAs of TE links through a capture, so that no router is asked anything.
type flooding struct {
	routers map[gmpls.RouterID]bool

	mu sync.Mutex
	// first is the time of the routers' first hello.
	first     time.Time
	ends      map[int]map[gmpls.RouterID]bool // by wire
	instances map[instance]*spread
}

type instance struct {
	wire.LSAKey
	sequence wire.Sequence
}

// spread says when each router was first sent an instance, and first sent it.
type spread struct {
	began     time.Time
	got, sent map[gmpls.RouterID]time.Time
}

func newFlooding(routers map[gmpls.RouterID]bool) *flooding {
	return &flooding{routers: routers, ends: map[int]map[gmpls.RouterID]bool{}, instances: map[instance]*spread{}}
}

func ospfOf(frame []byte) []byte {
	const ethernet, ipv4, protocol = 14, "\x08\x00", 9
	if len(frame) <= ethernet+protocol || string(frame[ethernet-2:ethernet]) != ipv4 || frame[ethernet+protocol] != wire.Protocol {
		return nil
	}
	return frame[min(ethernet+4*int(frame[ethernet]&0xf), len(frame)):]
}

func (f *flooding) see(frame capture.Frame) {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch m, _ := wire.Parse(ospfOf(frame.Data)); m := m.(type) {
	case *wire.Hello:
		if !f.routers[m.Router] {
			return
		}
		if f.first.IsZero() {
			f.first = frame.At
		}
		if f.ends[frame.Wire] == nil {
			f.ends[frame.Wire] = map[gmpls.RouterID]bool{}
		}
		f.ends[frame.Wire][m.Router] = true
	case *wire.LinkStateUpdate:
		for _, lsa := range m.LSAs {
			if f.routers[lsa.Router] && isLink(lsa) {
				f.note(instance{lsa.LSAKey, lsa.Sequence}, m.Router, frame)
			}
		}
	}
}

func isLink(lsa wire.LSA) bool {
	if kind, _ := lsa.ID.Opaque(); lsa.Type != wire.LSOpaqueArea || kind != wire.OpaqueTE || lsa.Age >= wire.MaxAge {
		return false
	}
	te, err := wire.ParseTE(lsa.Body)
	return err == nil && te.Link != nil
}

func (f *flooding) note(i instance, sender gmpls.RouterID, frame capture.Frame) {
	s := f.instances[i]
	if s == nil {
		s = &spread{frame.At, map[gmpls.RouterID]time.Time{}, map[gmpls.RouterID]time.Time{}}
		f.instances[i] = s
	}
	for router := range f.ends[frame.Wire] {
		times := s.got
		if router == sender {
			times = s.sent
		}
		if times[router].IsZero() {
			times[router] = frame.At
		}
	}
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// reached returns when the last router had, of that many links, an instance that
// began after a time. It is zero until they all have. With acted, a router that
// floods an instance on has it only then, and not when it arrives.
func (f *flooding) reached(after time.Time, links int, acted bool) (last time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for router := range f.routers {
		earliest := map[wire.LSAKey]time.Time{}
		for i, s := range f.instances {
			at := s.got[router]
			if sent := s.sent[router]; !sent.IsZero() && (acted || at.IsZero() || sent.Before(at)) {
				at = sent
			}
			if had, ok := earliest[i.LSAKey]; s.began.After(after) && !at.IsZero() && (!ok || at.Before(had)) {
				earliest[i.LSAKey] = at
			}
		}
		if len(earliest) < links {
			return time.Time{}
		}
		for _, at := range earliest {
			last = later(last, at)
		}
	}
	return last
}

func (f *flooding) firstPacket() time.Time {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.first
}
