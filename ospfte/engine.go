package ospfte

import (
	"time"

	"github.com/lightloom/lightloom/gmpls"
)

const maxLinkMetric = 0xffff

// Engine is one OSPF router. Its methods are declared here ahead of their bodies.
type Engine struct{}

// Output is what the inputs since the last Flush have caused.
type Output struct {
	Datagrams []gmpls.Datagram
	Events    []Event
}

func New(cfg Config) (*Engine, error) { _, err := cfg.withDefaults(); return &Engine{}, err }

// AddInterface adds an interface, which starts down, or reconfigures one, which keeps its up or down state.
func (e *Engine) AddInterface(now time.Time, cfg Interface) error             { return cfg.Validate() }
func (e *Engine) RemoveInterface(now time.Time, id gmpls.InterfaceID)         {}
func (e *Engine) SetInterfaceUp(now time.Time, id gmpls.InterfaceID, up bool) {}
func (e *Engine) Advertise(now time.Time, link gmpls.TELink) error            { return nil }
func (e *Engine) Withdraw(now time.Time, id gmpls.InterfaceID)                {}
func (e *Engine) SetNode(now time.Time, node gmpls.TENode) error              { return nil }
func (e *Engine) Shutdown(now time.Time)                                      {}
func (e *Engine) Receive(now time.Time, d gmpls.Datagram)                     {}
func (e *Engine) Tick(now time.Time)                                          {}
func (e *Engine) Flush(now time.Time) Output                                  { return Output{} }
func (e *Engine) Deadline() time.Time                                         { return time.Time{} }
func (e *Engine) Counters() Counters                                          { return Counters{} }
func (e *Engine) Reachable(router gmpls.RouterID) bool                        { return false }
func (e *Engine) Synchronised() bool                                          { return false }
func (e *Engine) Status() Status                                              { return Status{} }
func (e *Engine) Database(now time.Time) []LSAStatus                          { return nil }
func (e *Engine) Routes() []Route                                             { return nil }
