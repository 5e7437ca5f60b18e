package load

import (
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"time"

	"github.com/lightloom/lightloom/pcep"
	"github.com/lightloom/lightloom/pcep/wire"
)

var mandatory = wire.Header{Mandatory: true}

// patience is how long a server may take over a session's opening or an answer.
const patience = 10 * time.Second

// session drives an engine from one goroutine, without package client, so that
// the load's own cost hides as little of the server's as it can.
type session struct {
	cfg    Config
	random *rand.Rand
	conn   net.Conn
	engine *pcep.Engine
	buffer []byte

	rp      wire.RP
	ends    wire.EndPoints
	request wire.PCReq

	sentAt  time.Time
	waiting int

	answered, blocked, refused uint64
	latencies                  histogram
}

func dial(ctx context.Context, server string, cfg Config, random *rand.Rand) (*session, error) {
	engine, err := pcep.New(pcep.Config{Keepalive: pcep.None, Reuse: true})
	if err != nil {
		return nil, err
	}
	conn, err := (&net.Dialer{Timeout: patience}).DialContext(ctx, "tcp", server)
	if err != nil {
		return nil, err
	}
	s := &session{cfg: cfg, random: random, conn: conn, engine: engine, buffer: make([]byte, 4<<10)}
	s.rp, s.ends.Header = wire.RP{Header: mandatory, Bidirectional: true}, mandatory
	s.request.Objects = wire.Objects{&s.rp, &s.ends}
	now := time.Now()
	engine.Connected(now)
	err = errors.Join(conn.SetDeadline(now.Add(patience)), s.settle(now))
	for err == nil && engine.State() != pcep.Up {
		err = s.read()
	}
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	return s, nil
}

func (s *session) askUntil(end time.Time) error {
	err := s.conn.SetDeadline(end.Add(patience))
	for first := true; err == nil; first = false {
		if s.sentAt = time.Now(); !first && s.sentAt.After(end) {
			break
		}
		for s.waiting = 0; s.waiting < s.cfg.Window && err == nil; s.waiting++ {
			routers := s.cfg.Routers
			from := s.random.IntN(len(routers))
			to := (from + 1 + s.random.IntN(len(routers)-1)) % len(routers)
			s.rp.ID = max(s.rp.ID+1, 1)
			s.ends.Source, s.ends.Destination = routers[from].Addr(), routers[to].Addr()
			err = s.engine.Send(s.sentAt, &s.request)
		}
		for err = errors.Join(err, s.settle(s.sentAt)); err == nil && s.waiting > 0; {
			err = s.read()
		}
	}
	return err
}

func (s *session) read() error {
	n, err := s.conn.Read(s.buffer)
	if err != nil {
		return err
	}
	now := time.Now()
	s.engine.Receive(now, s.buffer[:n])
	return s.settle(now)
}

func (s *session) settle(now time.Time) (err error) {
	out := s.engine.Flush(now)
	for _, m := range out.Messages {
		for _, o := range m.Contents() {
			switch o.(type) {
			case *wire.RP:
				s.waiting--
				s.answered++
				if s.latencies.add(now.Sub(s.sentAt)); m.Type() != wire.TypePCRep {
					s.refused++
				}
			case *wire.NoPath:
				s.blocked++
			}
		}
	}
	if len(out.Bytes) > 0 {
		_, err = s.conn.Write(out.Bytes)
	}
	for _, event := range out.Events {
		if down, ok := event.(pcep.SessionDown); ok {
			return errors.New(down.Reason)
		}
	}
	return err
}

func (s *session) close() {
	now := time.Now()
	s.engine.Close(now, wire.CloseNoExplanation)
	_ = s.settle(now) // it reports the Close
	_ = s.conn.Close()
}
