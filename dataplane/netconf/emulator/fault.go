package emulator

import (
	"slices"
	"strconv"
	"time"

	"github.com/lightloom/lightloom/dataplane/netconf/element"
)

// FaultKind is a way to go wrong.
type FaultKind string

// Kinds of fault.
const (
	// Refuse answers with an rpc-error, and does nothing.
	Refuse FaultKind = "refuse"
	// Hang does nothing, and never answers again in that session.
	Hang FaultKind = "hang"
	// CutShort does what was asked, sends half of the reply and ends the session.
	CutShort FaultKind = "cut-short"
)

// Fault strikes once, at a request that would change the running datastore.
type Fault struct {
	Kind FaultKind
	// After is the number of such requests that go well first.
	After int
}

// Misbehave returns the emulator's own operation, which sets its next fault, its
// switching time, or both. A negative time leaves that as it is.
func Misbehave(f Fault, switching time.Duration) *element.Element {
	return leaves("misbehave", "fault", string(f.Kind), "after", strconv.Itoa(f.After), "switching-time", switching.String()).In("urn:lightloom:emulator")
}

func (d *Device) misbehave(op *element.Element) error {
	kind := FaultKind(op.Value("fault"))
	if !slices.Contains([]FaultKind{"", Refuse, Hang, CutShort}, kind) {
		return refuse("invalid-value", "a fault is %s, %s or %s, and not %q", Refuse, Hang, CutShort, kind)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	after, _ := strconv.Atoi(op.Value("after")) // none unless given
	d.fault = Fault{kind, after}
	if switching, err := time.ParseDuration(op.Value("switching-time")); err == nil && switching >= 0 {
		d.cfg.Switching = switching
	}
	return nil
}

// strikes returns the fault that a request meets, if any.
func (d *Device) strikes(rpc *element.Element) (kind FaultKind) {
	if rpc.Find("commit") == nil && rpc.Find("edit-config", "target", "running") == nil {
		return ""
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.fault.After--; d.fault.After < 0 {
		kind, d.fault = d.fault.Kind, Fault{}
	}
	return kind
}
