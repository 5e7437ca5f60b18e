package member

import (
	"fmt"
	"net"
	"slices"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/lab/capture"
	"github.com/lightloom/lightloom/internal/plan"
)

// Sources lists the member's wires, under the names that a namespace lab gives
// them. Lightpaths are left out, but for a host's own and those on the fibres
// to the nodes given. With management, its other interfaces are added.
func (m *Member) Sources(fibresTo []string, management bool) ([]capture.Source, error) {
	whole, planned := map[string]bool{}, map[string]plan.Wire{}
	for _, w := range m.plan.Wires {
		for _, end := range w.Ends {
			if end.Member == m.Name {
				planned[end.Interface] = w
			}
		}
	}
	for _, name := range fibresTo {
		far, err := Find(m.plan, name)
		if err != nil {
			return nil, cli.BadInput(err)
		}
		found := false
		for name, w := range planned {
			if w.Kind == plan.Fibre && far != m.Member && slices.ContainsFunc(w.Ends[:], func(e plan.End) bool { return e.Member == far.Name }) {
				whole[name], found = true, true
			}
		}
		if !found {
			return nil, cli.BadInputf("no fibre joins %q to %q", m.Name, far.Name)
		}
	}
	present, err := net.Interfaces()
	if err != nil {
		return nil, err
	}
	var sources []capture.Source
	for _, i := range present {
		switch w, isWire := planned[i.Name]; {
		case isWire && (w.Kind != plan.Client || m.host(m.Name) != nil):
			a, b := w.Ends[0], w.Ends[1]
			sources = append(sources, capture.Source{
				Name:  fmt.Sprintf("%s/%s - %s/%s", a.Member, a.Interface, b.Member, b.Interface),
				Index: i.Index, Untagged: w.Kind == plan.Fibre && !whole[i.Name],
			})
		case !isWire && management && i.Flags&(net.FlagLoopback|net.FlagUp) == net.FlagUp:
			sources = append(sources, capture.Source{Name: m.Name + "/" + i.Name, Index: i.Index})
		}
	}
	if len(sources) == 0 {
		return nil, fmt.Errorf("%q has no wire to record (--management records its IP network)", m.Name)
	}
	return sources, nil
}
