package pce

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/lightloom/lightloom/pcep/wire"
)

// letters are messages that other sessions have for this one's peer. Each
// answers or carries an order, so maxOrders bounds them.
type letters struct {
	any     atomic.Bool
	mu      sync.Mutex
	waiting []wire.Message
}

// post has the session send a message. Any goroutine may call it.
func (s *session) post(m wire.Message) {
	s.letters.mu.Lock()
	s.letters.waiting = append(s.letters.waiting, m)
	s.letters.any.Store(true)
	s.letters.mu.Unlock()
	// This ends the session's read. An error means that the session has ended.
	_ = s.tcp.SetReadDeadline(time.Unix(1, 0))
}

// sendLetters reports whether there were any. It must come between setting the
// socket's deadline and reading, or a letter could be left waiting.
func (s *session) sendLetters(now func() time.Time) bool {
	if !s.letters.any.Load() {
		return false
	}
	s.letters.mu.Lock()
	waiting := s.letters.waiting
	s.letters.waiting = nil
	s.letters.any.Store(false)
	s.letters.mu.Unlock()
	for _, m := range waiting {
		_ = s.engine.Send(now(), m) // a session that is down needs none
	}
	return true
}
