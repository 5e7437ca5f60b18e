package pce

import "time"

// crowd is the number of sessions above which they compute on borrowed
// goroutines. A computation grows the stack that it runs on, and that stays grown.
const crowd = 256

// borrow runs a session's answers on another goroutine, and waits for that. It
// starts one if none is idle, so that no session waits for another's computation.
func (s *Server) borrow(session *session) {
	session.lent.Add(1)
	select {
	case s.lenders <- session:
	default:
		go s.lend(session)
	}
	session.lent.Wait()
}

// lend ends at the first tick that finds it idle.
func (s *Server) lend(session *session) {
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for {
		session.drain(time.Now())
		session.lent.Done()
		select {
		case session = <-s.lenders:
		case <-tick.C:
			return
		}
	}
}
