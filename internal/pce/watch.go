package pce

import (
	"errors"
	"time"

	"github.com/lightloom/lightloom/internal/metrics"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/trace"
	"github.com/lightloom/lightloom/pcep/wire"
)

// watch is what the server keeps for those who watch it.
type watch struct {
	tally metrics.Tally
	trace trace.PCEP
}

// Messages returns the latest that were about the LSPs of a name.
func (s *Server) Messages(name string) []nodeapi.Message {
	return s.watch.trace.Messages(name, s.cfg.TED().Grid)
}

// WriteMetrics has to follow the messages of other protocols.
func (s *Server) WriteMetrics(p *metrics.Page) {
	s.watch.tally.Write(p)
	p.Gauge("pcep_sessions", "Connections from PCEP clients.", len(s.Status().Sessions))
}

func (s *Server) names() map[string]bool {
	names := map[string]bool{}
	for _, l := range s.LSPs() {
		names[l.Name] = true
	}
	return names
}

func (s *session) noteReceived(now time.Time, m wire.Message) {
	s.server.watch.tally.Received(m.Type())
	s.noteMessage(now, false, m)
}

func (s *session) noteMessage(now time.Time, sent bool, m wire.Message) {
	if s.speaker == "" {
		open := s.engine.Peer()
		if open == nil {
			return
		}
		id, named := wire.FindTLV[wire.SpeakerEntityID](open.TLVs)
		if s.speaker = string(id); !named || id == "" {
			s.speaker = s.peer.Addr().String()
		}
	}
	s.server.watch.trace.Add(now, sent, s.speaker, &s.names, m, s.server.names)
}

// noteSent takes whole messages. Answers to requests that name no LSP are not decoded.
func (s *session) noteSent(stream []byte) {
	for len(stream) > 0 {
		length, err := wire.Length(stream)
		if err != nil || length == 0 || length > len(stream) {
			return
		}
		t := wire.MessageType(stream[1])
		if s.server.watch.tally.Sent(t); t != wire.TypePCRep || s.names.Awaiting() {
			if m, err := wire.Parse(stream[:length]); err == nil {
				s.noteMessage(time.Now(), true, m)
			}
		}
		stream = stream[length:]
	}
}

// noteComputed counts a computation that began at a time.
func (s *Server) noteComputed(began time.Time, err error) {
	s.watch.tally.Compute.Observe(time.Since(began))
	if errors.Is(err, route.NoChannel) {
		s.watch.tally.Blocked(nodeapi.NoChannel)
	} else if err != nil {
		s.watch.tally.Blocked(nodeapi.NoRoute)
	}
}
