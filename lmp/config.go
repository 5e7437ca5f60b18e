package lmp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/lightloom/lightloom/gmpls"
)

// UDPPort is the port that LMP messages are sent from and to.
const UDPPort = 701

// Limits that no configuration changes.
const (
	// MaxPortID leaves room for a channel beside the port in an Interface_Id.
	MaxPortID gmpls.InterfaceID = 1<<22 - 1
	// MaxBundle is the most ports in one TE link; its LinkSummary fits a datagram.
	MaxBundle = 256
)

// Mode says whether an engine speaks more than the RFC.
type Mode string

// Modes.
const (
	// Strict is RFC 4204 alone.
	Strict Mode = "strict"
	// Extended (LMP-e) also exchanges each port's control wavelength and fibre
	// properties, with the neighbours that do the same.
	Extended Mode = "extended"
)

// Config is all that an engine is told. It holds nothing about far ends unless
// a Port says so.
type Config struct {
	Router gmpls.RouterID
	Grid   gmpls.Grid
	Mode   Mode // Strict unless given
	Timers Timers

	Interfaces []Interface
	// Peers are neighbours across a routed network. Each must list the other.
	Peers []netip.Addr
	Ports []Port

	// MaxNeighbours is 64 unless given. There may be four times as many
	// discovered control channels.
	MaxNeighbours int
	// FeedDark reports whether this node has no light to send on a channel of a
	// port: the cross-connect's input is dark, or there is no cross-connect. It
	// must not call the engine. Nil means that every output is lit.
	FeedDark func(port gmpls.InterfaceID, channel gmpls.Channel) bool
	// Rand picks Verify_Ids, and must not be seeded alike on two nodes. Nil
	// means a source seeded with the router id and the time of the first input.
	Rand *rand.Rand
}

// Timers holds the protocol's intervals. A zero field means its default.
type Timers struct {
	// Hello (1 s) and HelloDead (four Hellos) are proposed in Config messages.
	Hello, HelloDead time.Duration
	// MinHello (10 ms) is the shortest HelloInterval accepted from a neighbour.
	MinHello time.Duration
	// Retransmit (25 ms) is Ri of section 10. It doubles up to MaxRetransmit (8 s).
	Retransmit, MaxRetransmit time.Duration
	// Verify (20 ms) is the time between Test messages, and VerifyDead (1 s) how
	// long a neighbour's are waited for.
	Verify, VerifyDead time.Duration
	// VerifyRetry (250 ms) is the pause before lit ports that nobody answered for
	// are tested again. It doubles up to MaxVerifyRetry (64 s).
	VerifyRetry, MaxVerifyRetry time.Duration
	// Correlate (50 ms) is how long a node that is told of a dark channel waits
	// for its own input to go dark, before it blames the span.
	Correlate time.Duration
}

// Interface is a control interface, on which neighbours are discovered.
type Interface struct {
	ID gmpls.InterfaceID
	// Down starts the interface down; see [Engine.SetInterface].
	Down bool
	// Shared keeps looking for neighbours after the first. Without it, further
	// ones are found by the Config messages that they send when they start.
	Shared bool
	// Broadcast sends Config to 255.255.255.255 in place of 224.0.0.1.
	Broadcast bool
	// Passive waits for a neighbour's Config (events 1b and 12b).
	Passive bool
}

// Port is a pair of fibres: one data link in each direction.
type Port struct {
	ID gmpls.InterfaceID
	// Link is the id of the port's TE link, and equals ID unless given. Ports
	// with the same Link are a bundle (RFC 4201).
	Link gmpls.InterfaceID
	// Dark starts the port without light; see [Engine.SetLight].
	Dark bool

	// Switching and Encoding are lambda unless given.
	Switching gmpls.SwitchingType
	Encoding  gmpls.Encoding
	// Bandwidth, if given, is the most that one LSP can reserve. The two ends
	// settle on the lower of their values.
	Bandwidth gmpls.Bandwidth

	Fibre             gmpls.Fibre
	ControlWavelength gmpls.Label

	// Expect, if given, is the router and port that the fibre should lead to; a
	// zero port means any. Finding another raises a Miswired alarm.
	Expect gmpls.LinkID
	// NoVerify takes Expect on trust and sends no Test, as a transparent switch
	// must. ExpectLink is then the far TE link's id, if that is not the far port's.
	NoVerify   bool
	ExpectLink gmpls.InterfaceID
	// Shuttered has such a port verified by loss of light, with [Shutter] events.
	Shuttered bool
}

func (c Config) withDefaults() (Config, error) {
	c.Mode = cmp.Or(c.Mode, Strict)
	c.MaxNeighbours = cmp.Or(c.MaxNeighbours, 64)
	switch {
	case c.Router == 0:
		return c, errors.New("no router id")
	case c.Mode != Strict && c.Mode != Extended:
		return c, fmt.Errorf("mode %q is neither %q nor %q", c.Mode, Strict, Extended)
	case c.MaxNeighbours < 0:
		return c, fmt.Errorf("a limit of %d neighbours is negative", c.MaxNeighbours)
	}
	err := c.Grid.Validate()
	if err == nil {
		c.Timers, err = c.Timers.withDefaults()
	}
	return c, err
}

func (t Timers) withDefaults() (Timers, error) {
	const (
		ms      = time.Millisecond
		onWire  = math.MaxUint16 * ms
		longest = 24 * time.Hour
	)
	hello := cmp.Or(t.Hello, time.Second)
	for _, f := range []struct {
		name           string
		value          *time.Duration
		fallback, most time.Duration
	}{
		{"Hello", &t.Hello, hello, onWire},
		{"HelloDead", &t.HelloDead, min(4*hello, onWire), onWire},
		{"MinHello", &t.MinHello, min(10*ms, hello), hello},
		{"MaxRetransmit", &t.MaxRetransmit, max(8*time.Second, t.Retransmit), longest},
		{"Retransmit", &t.Retransmit, 25 * ms, longest},
		{"Verify", &t.Verify, 20 * ms, onWire},
		{"VerifyDead", &t.VerifyDead, time.Second, onWire},
		{"MaxVerifyRetry", &t.MaxVerifyRetry, max(64*time.Second, t.VerifyRetry), longest},
		{"VerifyRetry", &t.VerifyRetry, 250 * ms, longest},
		{"Correlate", &t.Correlate, 50 * ms, longest},
	} {
		*f.value = cmp.Or(*f.value, f.fallback)
		if *f.value < ms || *f.value > f.most {
			return t, fmt.Errorf("timer %s is %s, which is not between %s and %s", f.name, *f.value, ms, f.most)
		}
	}
	if t.HelloDead.Truncate(ms) <= t.Hello.Truncate(ms) {
		return t, fmt.Errorf("timer HelloDead (%s) must be longer than Hello (%s)", t.HelloDead, t.Hello)
	}
	return t, nil
}

func (p Port) withDefaults() (Port, error) {
	p.Link, p.Shuttered = cmp.Or(p.Link, p.ID), p.Shuttered && p.NoVerify
	p.ExpectLink = cmp.Or(p.ExpectLink, p.Expect.Interface)
	p.Switching = cmp.Or(p.Switching, gmpls.SwitchingLambda)
	p.Encoding = cmp.Or(p.Encoding, gmpls.EncodingLambda)
	switch {
	case p.ID == 0 || p.ID > MaxPortID:
		return p, fmt.Errorf("port id %d is not between 1 and %d", p.ID, MaxPortID)
	case p.NoVerify && (p.Expect.Router == 0 || p.Expect.Interface == 0):
		return p, fmt.Errorf("port %d is not to be verified, so it needs the far router and port", p.ID)
	case !plausible(p.Fibre.Km, p.Fibre.Attenuation, p.Fibre.PMD, float64(p.Bandwidth)):
		return p, fmt.Errorf("port %d has a bandwidth or fibre property that is negative or not finite", p.ID)
	case p.ControlWavelength.Len() > 4:
		return p, fmt.Errorf("port %d has a control wavelength that is not a 32-bit label", p.ID)
	}
	return p, nil
}

// plausible reports whether all values could be physical quantities.
func plausible(values ...float64) bool {
	for _, v := range values {
		if v < 0 || math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}
