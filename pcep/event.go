package pcep

import (
	"fmt"
	"time"

	"github.com/lightloom/lightloom/pcep/wire"
)

// Event is something that the engine's owner may have to act on. It reads as a
// log line.
type Event interface {
	fmt.Stringer
	event()
}

// SessionUp says that both ends have accepted the other's Open.
type SessionUp struct{ Peer *wire.OpenObject }

// SessionDown says that the engine has finished. Its owner writes the Output's
// Bytes and closes the connection.
type SessionDown struct{ Reason string }

// BeginTLS asks the owner to write the Output's Bytes, shake hands with TLS,
// and call Secured.
type BeginTLS struct{}

// Overloaded tells a PCC to hold back its requests until Relieved.
type Overloaded struct {
	// For is zero where the PCE gave no estimate.
	For time.Duration
}

// Relieved says that the PCE is no longer overloaded.
type Relieved struct{}

// Cancelled names requests that the peer has given up.
type Cancelled struct{ Requests []wire.RequestID }

func (SessionUp) event()   {}
func (SessionDown) event() {}
func (BeginTLS) event()    {}
func (Overloaded) event()  {}
func (Relieved) event()    {}
func (Cancelled) event()   {}

func (e SessionUp) String() string {
	return fmt.Sprintf("session up: the peer has keepalive %s and dead timer %s", e.Peer.Keepalive, e.Peer.DeadTimer)
}

func (e SessionDown) String() string { return "session down: " + e.Reason }
func (BeginTLS) String() string      { return "both ends have sent StartTLS" }
func (Relieved) String() string      { return "the PCE is no longer overloaded" }
func (e Cancelled) String() string   { return fmt.Sprintf("the peer cancelled requests %v", e.Requests) }

func (e Overloaded) String() string {
	if e.For == 0 {
		return "the PCE is overloaded"
	}
	return fmt.Sprintf("the PCE is overloaded for %s", e.For)
}
