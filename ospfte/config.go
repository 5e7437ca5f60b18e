package ospfte

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/ospfte/wire"
)

// Config describes a router.
type Config struct {
	Router gmpls.RouterID
	// Area is the one area that all interfaces are in. Zero is the backbone.
	Area wire.AreaID
	// Grid gives meaning to the channel sets of TE links, in both directions.
	// With the zero Grid, every set is empty.
	Grid gmpls.Grid
	// NoTransit is for a router that does not forward, such as a PCE. It
	// advertises its links at the maximum metric (RFC 6987).
	NoTransit bool
	Limits    Limits
	// Rand spreads hellos and refreshes in time. Nil means a source seeded
	// with the router id.
	Rand *rand.Rand
}

// Limits bound what other routers can make an engine hold. Zero means the default.
type Limits struct {
	// Neighbours is counted over all interfaces. The default is 256.
	Neighbours int
	// LSAs is the size of the database. The default is 50,000.
	LSAs int
	// DatabaseBytes is the sum of the LSAs' lengths. The default is 32 MiB.
	DatabaseBytes int
}

func (c Config) withDefaults() (Config, error) {
	if c.Router == 0 {
		return c, errors.New("OSPF needs a router id")
	}
	if c.Grid != (gmpls.Grid{}) {
		if err := c.Grid.Validate(); err != nil {
			return c, fmt.Errorf("OSPF grid: %w", err)
		}
	}
	l := &c.Limits
	if min(l.Neighbours, l.LSAs, l.DatabaseBytes) < 0 {
		return c, errors.New("an OSPF limit cannot be negative")
	}
	*l = Limits{cmp.Or(l.Neighbours, 256), cmp.Or(l.LSAs, 50_000), cmp.Or(l.DatabaseBytes, 32<<20)}
	if c.Rand == nil {
		c.Rand = rand.New(rand.NewPCG(uint64(c.Router), 89))
	}
	return c, nil
}

// NetworkType says what an interface is attached to (RFC 2328, section 1.2).
type NetworkType uint8

// Network types.
const (
	PointToPoint NetworkType = iota
	Broadcast
)

func (t NetworkType) String() string {
	if t == Broadcast {
		return "broadcast"
	}
	return "point-to-point"
}

// MarshalText writes "point-to-point" or "broadcast".
func (t NetworkType) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads "point-to-point" or "broadcast".
func (t *NetworkType) UnmarshalText(text []byte) error {
	for _, known := range []NetworkType{PointToPoint, Broadcast} {
		if string(text) == known.String() {
			*t = known
			return nil
		}
	}
	return fmt.Errorf("network type %q is neither point-to-point nor broadcast", text)
}

// Interface describes a control interface. Values are comparable.
type Interface struct {
	ID   gmpls.InterfaceID
	Name string
	// MTU is the largest IP datagram. Zero means 1500.
	MTU int
	// Address is the interface's address with its prefix length. Without one
	// the interface is unnumbered, and its packets come from the router id.
	Address netip.Prefix
	Network NetworkType
	// Priority ranks the router in the election on a broadcast network. As in
	// the RFC, zero means that it never becomes Designated Router.
	Priority uint8
	// Cost is the OSPF metric. Zero means 10.
	Cost uint16
	// Key authenticates packets. The zero Key is no authentication.
	Key wire.Key
	// Timers are FastTimers where they are zero.
	Timers Timers
}

// The smallest MTU is the datagram that every IPv4 host must accept.
const minMTU = 576

func (c Interface) withDefaults() (Interface, error) {
	c.MTU = min(cmp.Or(c.MTU, 1500), math.MaxUint16)
	c.Cost = cmp.Or(c.Cost, 10)
	c.Name = cmp.Or(c.Name, fmt.Sprint(c.ID))
	c.Timers = c.Timers.withDefaults()
	var err error
	switch {
	case c.ID == 0:
		err = errors.New("it has no id")
	case c.MTU < minMTU:
		err = fmt.Errorf("an MTU of %d is less than %d", c.MTU, minMTU)
	case c.Network > Broadcast:
		err = fmt.Errorf("network type %d is not known", c.Network)
	case c.Address.IsValid() && !c.Address.Addr().Is4():
		err = fmt.Errorf("%s is not an IPv4 address", c.Address)
	case c.Network == Broadcast && !c.Address.IsValid():
		err = errors.New("a broadcast network needs an address")
	case c.Cost == maxLinkMetric:
		err = fmt.Errorf("a cost of %d is kept for routers that carry no transit traffic", c.Cost)
	default:
		err = cmp.Or(c.Key.Validate(), c.Timers.validate())
	}
	if err != nil {
		return c, fmt.Errorf("OSPF interface %s: %w", c.Name, err)
	}
	return c, nil
}

// Validate says why AddInterface would refuse the interface, if it would.
func (c Interface) Validate() error {
	_, err := c.withDefaults()
	return err
}

// Timers are the timers of one interface (RFC 2328, appendices B and C.3).
type Timers struct {
	// Hello is whole seconds, or less than one, which goes on the wire as zero.
	Hello time.Duration
	// Dead is whole seconds. Zero means five hellos, rounded up.
	Dead time.Duration
	// Wait is how long a broadcast interface listens before the first
	// election. Zero means a hello interval and a quarter.
	Wait time.Duration
	// Retransmit doubles while a neighbour is silent, up to 5 s.
	Retransmit time.Duration
	// AckDelay is how long acknowledgements are gathered. Zero means a tenth of Retransmit.
	AckDelay time.Duration
	// MinLSInterval is the least time between two instances of one LSA being
	// flooded out of this interface, whoever originated them. Other interfaces
	// are not held back.
	MinLSInterval time.Duration
	// MinLSArrival is the least time between two instances of one LSA being
	// accepted from this interface.
	MinLSArrival time.Duration
}

// FastTimers returns the default timers, for neighbours that are also ours.
func FastTimers() Timers { return Timers{}.withDefaults() }

// RFCTimers returns the timers of RFC 2328, which other routers expect.
func RFCTimers() Timers {
	const s = time.Second
	return Timers{Hello: 10 * s, Dead: 40 * s, Wait: 40 * s, Retransmit: 5 * s, AckDelay: s, MinLSInterval: 5 * s, MinLSArrival: s}
}

func (t Timers) withDefaults() Timers {
	t.Hello = cmp.Or(t.Hello, 2*time.Second)
	t.Dead = cmp.Or(t.Dead, (5*t.Hello + time.Second - 1).Truncate(time.Second))
	t.Wait = cmp.Or(t.Wait, t.Hello+t.Hello/4)
	t.Retransmit = cmp.Or(t.Retransmit, 500*time.Millisecond)
	t.AckDelay = cmp.Or(t.AckDelay, t.Retransmit/10)
	return t
}

func (t Timers) validate() error {
	const longest = math.MaxUint16 * time.Second
	switch {
	case min(t.Hello, t.Retransmit) < time.Millisecond || min(t.Wait, t.AckDelay, t.MinLSInterval, t.MinLSArrival) < 0:
		return errors.New("timers cannot be negative, and hello and retransmit are at least 1ms")
	case max(t.Hello, t.Dead) > longest:
		return fmt.Errorf("hello and dead intervals are at most %s", longest)
	case t.Hello > time.Second && t.Hello%time.Second != 0:
		return fmt.Errorf("a hello interval of %s is neither whole seconds nor under one", t.Hello)
	case t.Dead%time.Second != 0 || t.Dead <= t.Hello:
		return fmt.Errorf("a dead interval of %s is not whole seconds and longer than the hello interval of %s", t.Dead, t.Hello)
	case t.AckDelay >= t.Retransmit:
		return fmt.Errorf("an acknowledgement delay of %s is not shorter than the retransmit interval of %s", t.AckDelay, t.Retransmit)
	}
	return nil
}
