package host

import (
	"time"

	"golang.org/x/sys/unix"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/oam"
)

const (
	repeatEvery = time.Second
	probeEvery  = 50 * time.Millisecond
	// A wire is dark once this many probes in a row have had no echo. Counting
	// probes, and not time, means that a starved process raises no false alarm.
	probesLost = 6
)

// Receive takes a maintenance frame that came in on a port. A Forwarder that
// answers probes by itself need not pass them on.
func (s *Switch) Receive(id gmpls.InterfaceID, signal oam.Signal) {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.ports[id]
	switch {
	case p == nil:
	case signal == oam.Signal{Kind: oam.Probe}:
		s.send(id, oam.Signal{Kind: oam.Echo})
	case signal == oam.Signal{Kind: oam.Echo}:
		p.unanswered = 0
		s.setCarrier(p)
	default:
		s.fabric.Receive(id, signal)
	}
}

func (s *Switch) send(id gmpls.InterfaceID, signal oam.Signal) {
	if p := s.ports[id]; p != nil && p.link.Running {
		// A frame that is lost is made good by the next repeat, or by ageing.
		_ = unix.Sendto(s.socket, signal.Frame(), 0, &unix.SockaddrLinklayer{Ifindex: p.link.Index})
	}
}

func (s *Switch) probe(p *port) {
	s.setCarrier(p)
	p.unanswered = min(p.unanswered+1, probesLost)
	s.send(p.ID, oam.Signal{Kind: oam.Probe})
}

// AwaitEchoes returns once every wire that is probed has answered, or has had as
// long as it takes to find a wire dark.
func (s *Switch) AwaitEchoes() {
	silent := func() bool {
		s.mu.RLock()
		defer s.mu.RUnlock()
		for _, p := range s.ports {
			if p.Heartbeat && p.link.Running && p.unanswered == probesLost {
				return true
			}
		}
		return false
	}
	const step = time.Millisecond
	poll := time.NewTicker(step)
	defer poll.Stop()
	for left := probesLost * probeEvery; left > 0 && silent(); left -= step {
		<-poll.C
	}
}

func (s *Switch) keepTime() {
	repeat := time.NewTicker(repeatEvery)
	defer repeat.Stop()
	probe := time.NewTicker(probeEvery)
	probe.Stop() // until there is a port that needs it
	defer probe.Stop()
	for {
		select {
		case <-s.stop:
			return
		case <-s.wake:
			probe.Reset(probeEvery)
		case <-repeat.C:
			s.mu.Lock()
			s.fabric.Repeat()
			s.fabric.Age()
			s.mu.Unlock()
		case <-probe.C:
			s.mu.Lock()
			for _, p := range s.ports {
				if p.Heartbeat {
					s.probe(p)
				}
			}
			s.mu.Unlock()
		}
	}
}
