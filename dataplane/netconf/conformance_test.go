package netconf_test

import (
	"slices"
	"testing"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/dataplane/dataplanetest"
	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/internal/memorybench"
)

// bench puts an emulator and the driver in front of each switch.
type bench struct {
	*memorybench.Bench
	t     *testing.T
	model string
}

func (b bench) Switch(ports []dataplane.PortConfig) dataplane.Switch {
	return rigOn(b.t, b.model, b.Bench.Switch(ports)).open()
}

func TestConformance(t *testing.T) {
	eachModel(t, func(t *testing.T, model string) {
		dataplanetest.Run(t, func(t *testing.T) dataplanetest.Bench { return bench{memorybench.New(t), t, model} })
	})
}

var trial = equipment.Trial{West: west, East: east, Client: client, Slot: grid.Slot(3)}

func (r *rig) check(s *equipment.Switch) {
	r.Helper()
	outcomes, err := s.Check(r.Context(), trial)
	if err != nil || len(outcomes) == 0 || slices.ContainsFunc(outcomes, func(o equipment.Outcome) bool { return !o.Passed }) {
		r.Errorf("got %+v, error %v", outcomes, err)
	}
}

func TestEveryKindOfServerIsLeftAsItWasFound(t *testing.T) {
	eachModel(t, func(t *testing.T, model string) {
		for _, without := range [][]string{nil, {"base:1.1", "notification"}, {"writable-running"}, {"candidate", "rollback-on-error"}} {
			r := newRig(t, model, without...)
			r.netconf.Stepwise = len(without) == 1
			s := r.open()
			r.check(s)
			before := r.running() // now with the empty containers
			if r.check(s); r.running() != before || slices.Contains(without, "candidate") == (len(r.requests("commit")) > 0) {
				t.Errorf("without %v, and after %d commits, it has\n%s", without, len(r.requests("commit")), r.running())
			}
		}
	})
}
