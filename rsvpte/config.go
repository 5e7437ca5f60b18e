package rsvpte

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// MaxHops is the most links that a route can have.
const MaxHops = 255

// Config is what an engine is told. A zero timer or limit means its default.
type Config struct {
	Router    gmpls.RouterID
	Grid      gmpls.Grid
	Resources Resources
	// Rand jitters refreshes and picks the first tunnel id.
	Rand *rand.Rand
	// Started tells this engine from an earlier one with the same random source.
	Started time.Time
	// Restarted says that the node may have run before, even if its device has no
	// cross-connects to show for it. Its neighbours may then still send light for its LSPs.
	Restarted bool

	// Refresh is the period R of RFC 2205, section 3.7: 30 s.
	Refresh time.Duration
	// Retry is the wait before an unanswered Path, or a failed disconnect, is
	// repeated: 25 ms. It doubles each time, up to 32 times its value.
	Retry time.Duration
	// SetupTimeout is how long a head end tries: 10 s.
	SetupTimeout time.Duration
	// SlowDevice is how long a Resv may wait for the device before the head end
	// is told that it can start on its own cross-connects: 2 ms.
	SlowDevice time.Duration
	// Device, unless empty, names a device that may hang. A set-up that still waits
	// for it shortly before SetupTimeout is refused in its name, since the head end
	// cannot tell whose device it waits for.
	Device string
	// MaxLSPs is the most LSPs that the node holds, in all roles: 16384. It
	// cannot be above 65535.
	MaxLSPs int

	// Guide is needed for loose hops, and for secondary LSPs to share channels.
	Guide Guide
	// Hello is the period of Hellos to the neighbours that share an LSP: 1 s.
	Hello time.Duration
	// The neighbours keep this node's LSPs for RestartTime while it is silent, or
	// for ever if that is zero, and for RecoveryTime once it is back: 60 s.
	RestartTime, RecoveryTime time.Duration
	// Plain does without the reliable delivery and summary refresh of RFC 2961.
	Plain bool
	// NoBridges is for a device that cannot feed two outputs from one input. Of two
	// LSPs that want that, the one with the better claim has it, as at a selector.
	NoBridges bool
	// ReportRecords asks for Recorded events. Without it there are none.
	ReportRecords bool
	// Packets makes the node a router. Its LSPs have MPLS labels and a bandwidth, and
	// its Grid is PacketGrid.
	Packets bool
	// UNI, unless nil, has the links between routers and the optical network.
	UNI *UNI
	// Integrity, unless nil, authenticates every message (RFC 2747).
	Integrity *Integrity
	// Border is nil in a network of one domain.
	Border *Border
}

// Integrity has the keys. The first signs, and all verify.
type Integrity struct{ Secrets []Secret }

// Secret is a key for the INTEGRITY object.
type Secret struct {
	ID    wire.KeyID
	Value []byte
}

func (c Config) withDefaults() (Config, error) {
	c.Refresh = cmp.Or(c.Refresh, 30*time.Second)
	c.Retry = cmp.Or(c.Retry, 25*time.Millisecond)
	c.SetupTimeout = cmp.Or(c.SetupTimeout, 10*time.Second)
	c.SlowDevice = cmp.Or(c.SlowDevice, 2*time.Millisecond)
	c.RecoveryTime = cmp.Or(c.RecoveryTime, time.Minute)
	c.MaxLSPs = cmp.Or(c.MaxLSPs, 16384)
	if c.Packets {
		c.Grid = PacketGrid()
	}
	switch {
	case c.Router == 0:
		return c, errors.New("the router id is missing")
	case c.Resources == nil:
		return c, errors.New("the book of resources is missing")
	case c.Border != nil && (c.Border.Domain == 0 || c.Border.DomainOf == nil || c.Border.Faces == nil):
		return c, errors.New("a border needs its domain and both its functions")
	case c.Rand == nil:
		return c, errors.New("the random source is missing")
	case c.Refresh < time.Millisecond || c.Refresh > 24*time.Hour:
		return c, fmt.Errorf("a refresh period of %s is not between 1ms and 24h", c.Refresh)
	case c.Retry < 0 || c.SetupTimeout < 0 || c.SlowDevice < 0:
		return c, errors.New("a timer is negative")
	case c.MaxLSPs < 0 || c.MaxLSPs > math.MaxUint16:
		return c, fmt.Errorf("a limit of %d LSPs is not between 1 and %d", c.MaxLSPs, math.MaxUint16)
	}
	return c, c.Grid.Validate()
}
