package equipment

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/suggest"
)

// Port gives the controller the use of a device's port.
type Port struct {
	ID   gmpls.InterfaceID
	Kind dataplane.Kind
	// In and Out name the terminals where light enters and leaves. Out is the
	// same as In unless given.
	In, Out string
}

// ports translates between the controller's numbers and the device's names.
type ports struct {
	all         []Port // by id
	byID        map[gmpls.InterfaceID]Port
	byIn, byOut map[string]Port
}

func newPorts(given []Port) (ports, error) {
	ps := ports{byID: map[gmpls.InterfaceID]Port{}, byIn: map[string]Port{}, byOut: map[string]Port{}}
	for _, p := range given {
		p.Out = cmp.Or(p.Out, p.In)
		if p.ID == 0 || p.In == "" {
			return ps, errors.New("a port needs an id and a name")
		}
		if other := cmp.Or(ps.byID[p.ID], ps.byIn[p.In], ps.byOut[p.Out]); other.ID != 0 {
			return ps, fmt.Errorf("ports %d (%q) and %d (%q) have an id or a name in common", other.ID, other.In, p.ID, p.In)
		}
		ps.all, ps.byID[p.ID], ps.byIn[p.In], ps.byOut[p.Out] = append(ps.all, p), p, p, p
	}
	slices.SortFunc(ps.all, func(a, b Port) int { return cmp.Compare(a.ID, b.ID) })
	return ps, nil
}

// match checks that the device has the ports, and reports whether it tells of
// every line port's light by itself.
func (ps ports) match(found Inventory) (notifies bool, err error) {
	names := make([]string, len(found.Ports))
	for i, t := range found.Ports {
		names[i] = t.Name
	}
	notifies = true
	for _, p := range ps.all {
		for _, name := range []string{p.In, p.Out} {
			i := slices.Index(names, name)
			if i < 0 {
				return false, fmt.Errorf("it has no port %q%s", name, suggest.Hint(name, names))
			}
			t := found.Ports[i]
			if t.Kind != "" && t.Kind != p.Kind {
				return false, fmt.Errorf("its port %q is of the kind %q, and is configured as %q", name, t.Kind, p.Kind)
			}
			notifies = notifies && (t.Notifies || p.Kind != dataplane.Line || name != p.In)
		}
	}
	return notifies, nil
}

// end is a port's part in a connection. An add/drop port is used whole.
func (p Port) end(slot gmpls.Slot) gmpls.End {
	if p.Kind == dataplane.AddDrop {
		return gmpls.End{Port: p.ID}
	}
	return gmpls.End{Port: p.ID, Slot: slot}
}

func (ps ports) connection(x gmpls.CrossConnect) Connection {
	return Connection{From: ps.byID[x.In.Port].In, To: ps.byID[x.Out.Port].Out, Slot: cmp.Or(x.In.Slot, x.Out.Slot), Ours: true}
}

// holding is a device's connections in the controller's terms.
type holding struct {
	ours map[gmpls.CrossConnect]Connection
	// takenIn and takenOut are the ends that other people use.
	takenIn, takenOut []gmpls.End
}

// divide counts a connection with our mark as somebody else's if it has a port
// that we were not given: another controller may share the device.
func (ps ports) divide(all []Connection) holding {
	h := holding{ours: map[gmpls.CrossConnect]Connection{}}
	for _, c := range all {
		from, to := ps.byIn[c.From], ps.byOut[c.To]
		if c.Ours && from.ID != 0 && to.ID != 0 {
			h.ours[gmpls.CrossConnect{In: from.end(c.Slot), Out: to.end(c.Slot)}] = c
			continue
		}
		if from.ID != 0 {
			h.takenIn = append(h.takenIn, from.end(c.Slot))
		}
		if to.ID != 0 {
			h.takenOut = append(h.takenOut, to.end(c.Slot))
		}
		// On some switches a terminal can be used either way round.
		if p := ps.byOut[c.From]; p.ID != 0 && from.ID == 0 {
			h.takenOut = append(h.takenOut, p.end(c.Slot))
		}
		if p := ps.byIn[c.To]; p.ID != 0 && to.ID == 0 {
			h.takenIn = append(h.takenIn, p.end(c.Slot))
		}
	}
	return h
}

func (h holding) taken() []gmpls.End {
	return slices.Compact(slices.SortedFunc(slices.Values(slices.Concat(h.takenIn, h.takenOut)), gmpls.End.Compare))
}

func (h holding) feeds() feeds {
	f := feeds{}
	for x := range h.ours {
		f[x.Out] = x.In
	}
	return f
}

// feeds gives each output its input.
type feeds map[gmpls.End]gmpls.End

func (f feeds) sorted() []gmpls.CrossConnect {
	all := make([]gmpls.CrossConnect, 0, len(f))
	for out, in := range f {
		all = append(all, gmpls.CrossConnect{In: in, Out: out})
	}
	slices.SortFunc(all, gmpls.CrossConnect.Compare)
	return all
}

// do makes a change that has been checked.
func (f feeds) do(c dataplane.Change) {
	for _, x := range c.Disconnect {
		if f[x.Out] == x.In {
			delete(f, x.Out)
		}
	}
	for _, x := range c.Connect {
		f[x.Out] = x.In
	}
}
