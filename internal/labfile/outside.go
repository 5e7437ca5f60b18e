package labfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/suggest"
	"github.com/lightloom/lightloom/internal/yamlfile"
	"github.com/lightloom/lightloom/ospfte"
)

// Limits that come from the addresses which a lab has to give.
const (
	MaxOutside      = 250
	MaxOutsideWires = 4096
	MaxNumbered     = 8192
)

// Outside is a router that is not Lightloom's, in a namespace of its own.
type Outside struct {
	Program  Program        `json:"program,omitempty"`
	RouterID gmpls.RouterID `json:"router_id,omitempty"`
	Wires    []OutsideWire  `json:"wires,omitempty"`
}

// Program is what the lab runs in an outside router. It is one of a few names,
// so that no lab file can run a command of its own.
type Program string

// Programs. With none, users start their own.
const (
	FRR  Program = "frr"
	BIRD Program = "bird"
)

// Choices implements yamlfile.Choice.
func (Program) Choices() []string { return []string{string(FRR), string(BIRD)} }

// OutsideWire is a numbered control wire. Its settings hold for both ends.
type OutsideWire struct {
	// To is a node, or another outside router.
	To string `json:"to"`
	config.OSPFInterface
}

// Settle returns a wire's settings, with the lab's where it has none.
func (o OSPF) Settle(w OutsideWire) config.OSPFInterface {
	w.Timers, w.Auth = cmp.Or(w.Timers, o.Timers), cmp.Or(w.Auth, o.Auth)
	return w.OSPFInterface
}

// Intervals returns the hello and dead intervals that a node uses with those settings.
func Intervals(o config.OSPFInterface) (hello, dead time.Duration) {
	t := ospfte.FastTimers()
	if o.Timers == config.RFCTimers {
		t = ospfte.RFCTimers()
	}
	return cmp.Or(time.Duration(o.Hello), t.Hello), cmp.Or(time.Duration(o.Dead), 4*time.Duration(o.Hello), t.Dead)
}

// RefuseOutside is an error for a lab with outside routers, on behalf of
// something that cannot run them.
func (l *Lab) RefuseOutside(who string) error {
	if len(l.Outside) == 0 {
		return nil
	}
	return fmt.Errorf("%s cannot run outside routers such as %q (only \"lab up\" can): take \"outside\" out of the lab file", who, l.Outside[0].Name)
}

func (c *checker) checkOutside() {
	if len(c.Outside) > MaxOutside {
		c.failf(yamlfile.At("outside"), "a lab has at most %d outside routers, and this one has %d", MaxOutside, len(c.Outside))
		return
	}
	owner, programs, wired := map[gmpls.RouterID]string{}, map[string]Program{}, map[string]bool{}
	for name, n := range c.nodes {
		owner[n.RouterID] = name
	}
	wires := 0
	for _, o := range c.Outside {
		programs[o.Name], wires = o.Value.Program, wires+len(o.Value.Wires)
		for _, w := range o.Value.Wires {
			wired[o.Name], wired[w.To] = true, true
		}
	}
	if wires > MaxOutsideWires {
		c.failf(yamlfile.At("outside"), "outside routers have at most %d wires in all, and these have %d", MaxOutsideWires, wires)
		return
	}
	hosts := c.Hosts.Names()
	for _, o := range c.Outside {
		at := yamlfile.At("outside", o.Name)
		if c.checkName(at, "router", o.Name); slices.Contains(hosts, o.Name) {
			c.failf(at, "there is a host called %q already", o.Name)
		}
		if id := o.Value.RouterID; id != 0 {
			c.checkRouterID(at.Key("router_id"), id)
			if other, taken := owner[id]; taken {
				c.failf(at.Key("router_id"), "%q and %q have the same router id, %s", other, o.Name, id)
			}
			owner[id] = o.Name
		}
		if !wired[o.Name] {
			c.failf(at, "outside router %q needs a wire, such as \"wires: [{to: %s}]\"", o.Name, yamlfile.Quote(c.Nodes[0].Name))
		}
		for i, w := range o.Value.Wires {
			c.checkOutsideWire(at.Key("wires").Index(i), o.Name, w, programs)
		}
	}
}

func (c *checker) checkOutsideWire(at yamlfile.Path, from string, w OutsideWire, programs map[string]Program) {
	_, toNode := c.nodes[w.To]
	switch _, toOutside := programs[w.To]; {
	case w.To == from:
		c.failf(at.Key("to"), "a wire cannot have %q at both ends", from)
	case !toNode && !toOutside && len(c.faults) < maxFaults:
		c.failf(at.Key("to"), "%q is neither a node nor an outside router%s", w.To, suggest.Hint(w.To, append(c.Nodes.Names(), c.Outside.Names()...)))
	}
	c.check(at, "wire", usable(c.OSPF.Settle(w), programs[from] == FRR || programs[w.To] == FRR))
}

func usable(o config.OSPFInterface, withFRR bool) error {
	const most = 0xffff
	if err := o.Validate(); err != nil {
		return err
	}
	switch hello, dead := Intervals(o); {
	case dead <= hello || dead > most*time.Second:
		return fmt.Errorf("the dead time is %s, and must be longer than the hello time of %s and at most %ds", dead, hello, most)
	case o.Cost == most:
		return fmt.Errorf("cost is at most %d", most-1)
	case !withFRR || o.Auth == nil || o.Auth.Type == "simple":
		return nil
	case o.Auth.Type != "md5":
		return fmt.Errorf("FRR is set up with simple or md5 authentication only, and not %s", o.Auth.Type)
	case o.Auth.KeyID == 0:
		return errors.New("FRR needs a key_id from 1 to 255")
	}
	return nil
}
