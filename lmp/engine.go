package lmp

import (
	"errors"
	"net/netip"
	"time"

	"github.com/lightloom/lightloom/gmpls"
)

// Engine is one node's LMP. Its procedures are not written yet: New refuses.
type Engine struct{}

// New returns an engine. It starts with its first input, so call Tick at once.
func New(cfg Config) (*Engine, error) { return nil, errors.ErrUnsupported }

// Receive takes a datagram from a control channel. Src and Dst are both needed.
func (e *Engine) Receive(now time.Time, d gmpls.Datagram) {}

// ReceiveTest takes a UDP payload that arrived in a port's fibre; any but a Test is ignored.
func (e *Engine) ReceiveTest(now time.Time, port gmpls.InterfaceID, payload []byte) {}

func (e *Engine) Tick(now time.Time)                                        {}
func (e *Engine) Flush(now time.Time) Output                                { return Output{} }
func (e *Engine) Deadline() time.Time                                       { return time.Time{} }
func (e *Engine) AddInterface(now time.Time, i Interface) error             { return nil }
func (e *Engine) SetInterface(now time.Time, id gmpls.InterfaceID, up bool) {}
func (e *Engine) RemoveInterface(now time.Time, id gmpls.InterfaceID)       {}
func (e *Engine) AddPeer(now time.Time, addr netip.Addr) error              { return nil }
func (e *Engine) AddPort(now time.Time, p Port) error                       { return nil }
func (e *Engine) RemovePort(now time.Time, id gmpls.InterfaceID)            {}
func (e *Engine) SetLight(now time.Time, id gmpls.InterfaceID, lit bool)    {}
func (e *Engine) SetChannelLight(now time.Time, id gmpls.InterfaceID, c gmpls.Channel, lit bool) {
}
func (e *Engine) SetAllocated(now time.Time, id gmpls.InterfaceID, allocated bool) {}
func (e *Engine) Shutdown(now time.Time)                                           {}
func (e *Engine) Stopped() bool                                                    { return true }
func (e *Engine) Status() Status                                                   { return Status{} }
func (e *Engine) Alarms() []Alarm                                                  { return nil }
func (e *Engine) Counters() Counters                                               { return Counters{} }
