package supervisor

import (
	"slices"
	"syscall"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/lab/fabric"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/plan"
)

// change does something to the fabric, and returns the wires that it touched.
type change func() ([]*fabric.Wire, error)

func (s *supervisor) rewire(c change) (reply control.Reply, err error) {
	err = s.locked(func() error {
		wires, err := c()
		reply.Wires = describeWires(wires)
		return err
	})
	return reply, err
}

func describeWires(wires []*fabric.Wire) []control.Wire {
	described := make([]control.Wire, len(wires))
	for i, w := range wires {
		described[i] = control.Wire{Kind: string(w.Kind), Cut: w.Cut()}
		for j, e := range w.Now() {
			described[i].Ends[j] = control.End{Member: e.Member, Interface: e.Interface}
		}
	}
	return described
}

func (s *supervisor) between(f control.Fault, kinds ...plan.WireKind) ([]*fabric.Wire, error) {
	wires, err := s.fabric.Between(f.A, f.B, kinds...)
	if err != nil || f.Port == 0 {
		return wires, err
	}
	for _, w := range wires {
		for _, e := range w.Now() {
			if e.Member == f.A && e.Port == f.Port {
				return []*fabric.Wire{w}, nil
			}
		}
	}
	return nil, cli.BadInputf("port %d of %q does not lead to %q", f.Port, f.A, f.B)
}

func (s *supervisor) cut(f control.Fault) change {
	return func() ([]*fabric.Wire, error) {
		kind := plan.Fibre
		switch {
		case f.A == "":
			return nil, cli.BadInputf("name the node at which to cut")
		case f.Control || s.plan.OutsideRouter(f.A) != nil || s.plan.OutsideRouter(f.B) != nil:
			kind = plan.Control
		case s.fabric.IsHost(f.A) || s.fabric.IsHost(f.B):
			kind = plan.Client
		}
		wires, err := s.between(f, kind)
		for i := 0; i < len(wires) && err == nil; i++ {
			err = s.fabric.Cut(wires[i], f.A, f.OneWay)
		}
		return wires, err
	}
}

func (s *supervisor) mend(f control.Fault) change {
	return func() ([]*fabric.Wire, error) {
		kinds := []plan.WireKind{plan.Fibre, plan.Control, plan.Client}
		if f.Control {
			kinds = []plan.WireKind{plan.Control}
		}
		wires, err := s.between(f, kinds...)
		wires = slices.DeleteFunc(wires, func(w *fabric.Wire) bool { return !w.Cut() })
		for i := 0; i < len(wires) && err == nil; i++ {
			err = s.fabric.Mend(wires[i])
		}
		return wires, err
	}
}

func (s *supervisor) swap(r control.Swap) change {
	return func() ([]*fabric.Wire, error) {
		if r.Node == "" {
			return nil, cli.BadInputf("name the node whose fibres to swap")
		}
		return s.fabric.Swap(r.Node, r.Ports)
	}
}

func (s *supervisor) plug(link labfile.Link) change {
	return func() ([]*fabric.Wire, error) {
		next, err := s.plan.Plug(link)
		if err != nil {
			return nil, cli.BadInput(err)
		}
		wires, err := s.fabric.Extend(next)
		if err != nil {
			return nil, err
		}
		s.plan = next
		for r := range s.captures {
			if err := s.tap(r, wires); err != nil {
				s.log.Warn("a capture misses the new wires", zap.Error(err))
			}
		}
		for _, d := range s.daemons {
			if !slices.Contains(link.Ends, d.Name) {
				continue
			}
			if err := s.configure(d); err != nil {
				return nil, err
			}
			if d.child.Running() {
				d.child.Signal(syscall.SIGHUP)
			}
		}
		return wires, s.lab.WriteFile(control.LabFile, next.Lab.YAML())
	}
}
