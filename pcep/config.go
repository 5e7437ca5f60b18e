package pcep

import (
	"cmp"
	"fmt"
	"time"

	"github.com/lightloom/lightloom/pcep/wire"
)

// Role says which end of a session an engine is.
type Role uint8

// Roles.
const (
	PCC Role = iota
	PCE
)

// None is the Keepalive that sends no Keepalives and asks for no dead timer.
const None time.Duration = -1

const (
	defaultKeepalive  = 30 * time.Second
	defaultMaxUnknown = 5
	longestTimer      = 255 * time.Second
	// establishWait is the StartTLSWait, OpenWait and KeepWait timer.
	establishWait = time.Minute
)

// Config is one end of a session. The zero value is a PCC with RFC 5440's timers.
type Config struct {
	Role Role
	// Keepalive is the longest that this end stays silent: 30 s by default.
	// DeadTimer is how long the peer should bear its silence: four times that by
	// default. Both are whole seconds, up to 255.
	Keepalive, DeadTimer time.Duration
	// MinKeepalive and MaxKeepalive, where not zero, bound both ends' Keepalive.
	// A peer outside them is offered the nearest value.
	MinKeepalive, MaxKeepalive time.Duration
	// SessionID should be one more than in the last session with this peer.
	SessionID uint8
	// Capabilities are the TLVs of this end's Open.
	Capabilities wire.TLVs
	// TLS begins with StartTLS, and refuses a peer that does not (RFC 8253).
	TLS bool
	// MaxUnknownMessages and MaxUnknownRequests close the session when that many
	// come within a minute: 5 by default.
	MaxUnknownMessages, MaxUnknownRequests int
	// Reuse saves allocation. An Output's Messages then last only until the next
	// Receive, and its Bytes until the next call of any method.
	Reuse bool
}

func (c Config) resolve() (Config, error) {
	if c.Keepalive == None {
		c.Keepalive, c.DeadTimer = 0, 0
	} else {
		c.Keepalive = cmp.Or(c.Keepalive, c.nearest(defaultKeepalive))
		c.DeadTimer = cmp.Or(c.DeadTimer, deadTimerFor(c.Keepalive))
	}
	for _, d := range []time.Duration{c.Keepalive, c.DeadTimer, c.MinKeepalive, c.MaxKeepalive} {
		if d < 0 || d > longestTimer || d%time.Second != 0 {
			return c, fmt.Errorf("a PCEP timer is a whole number of seconds up to 255, not %s", d)
		}
	}
	switch {
	case c.DeadTimer < c.Keepalive:
		return c, fmt.Errorf("a dead timer of %s would expire between Keepalives %s apart", c.DeadTimer, c.Keepalive)
	case c.MaxKeepalive != 0 && c.MinKeepalive > c.MaxKeepalive:
		return c, fmt.Errorf("no keepalive is at least %s and at most %s", c.MinKeepalive, c.MaxKeepalive)
	case c.MaxUnknownMessages < 0 || c.MaxUnknownRequests < 0:
		return c, fmt.Errorf("the limits on unknown messages and requests cannot be %d and %d", c.MaxUnknownMessages, c.MaxUnknownRequests)
	}
	c.MaxUnknownMessages = cmp.Or(c.MaxUnknownMessages, defaultMaxUnknown)
	c.MaxUnknownRequests = cmp.Or(c.MaxUnknownRequests, defaultMaxUnknown)
	_, err := wire.Marshal(&wire.Open{Objects: wire.Objects{&wire.OpenObject{TLVs: c.Capabilities}}})
	return c, err
}

// nearest returns the acceptable keepalive that is closest to one, of which
// zero stands for never.
func (c Config) nearest(keepalive time.Duration) time.Duration {
	if c.MaxKeepalive != 0 && (keepalive == 0 || keepalive > c.MaxKeepalive) {
		return c.MaxKeepalive
	}
	if keepalive == 0 {
		return 0
	}
	return max(keepalive, c.MinKeepalive)
}

func deadTimerFor(keepalive time.Duration) time.Duration { return min(4*keepalive, longestTimer) }
