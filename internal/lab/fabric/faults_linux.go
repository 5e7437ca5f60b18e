package fabric

import (
	"fmt"
	"slices"

	"github.com/vishvananda/netlink"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/netif"
	"github.com/lightloom/lightloom/internal/plan"
)

// Cut reports whether the wire is cut in either direction.
func (w *Wire) Cut() bool { return w.down != [2]bool{} || w.severed != [2]bool{} }

// Swapped reports whether the wire is on other ports than the planned ones.
func (w *Wire) Swapped() bool { return w.now != w.Ends }

// Now returns the ends that the wire is on.
func (w *Wire) Now() [2]plan.End { return w.now }

// side returns which end a member has, or -1.
func (w *Wire) side(member string) int {
	return slices.IndexFunc(w.Ends[:], func(e plan.End) bool { return e.Member == member })
}

// Between returns the wires of those kinds between two members. An empty name
// stands for any member. It is an error if there are none.
func (f *Fabric) Between(a, b string, kinds ...plan.WireKind) ([]*Wire, error) {
	for _, name := range []string{a, b} {
		if _, err := f.Namespace(name); name != "" && err != nil {
			return nil, err
		}
	}
	var wires []*Wire
	for _, w := range f.Wires {
		if slices.Contains(kinds, w.Kind) && (a == "" || w.side(a) >= 0) && (b == "" || a != b && w.side(b) >= 0) {
			wires = append(wires, w)
		}
	}
	what, hint := "fibre", ""
	if kinds[0] == plan.Control {
		if what = "control wire"; f.inFibre {
			hint = " (this lab's control channels are in its fibres)"
		}
	}
	switch {
	case len(wires) > 0 || a == "":
		return wires, nil
	case b == "":
		return nil, cli.BadInputf("%q has no %s%s", a, what, hint)
	}
	return nil, cli.BadInputf("there is no %s between %q and %q%s", what, a, b, hint)
}

// IsHost reports whether a member is a host.
func (f *Fabric) IsHost(member string) bool {
	_, ok := f.hosts[member]
	return ok
}

// Cut cuts a wire at a member's end: both ways, or only the way that leaves it.
func (f *Fabric) Cut(w *Wire, at string, oneWay bool) error {
	i := w.side(at)
	err := f.spaces[at].Do(func() error {
		if oneWay {
			w.severed[i] = true
			return netif.Sever(w.Index[i])
		}
		w.down[i] = true
		return netlink.LinkSetDown(device(w.Index[i]))
	})
	if err != nil {
		return fmt.Errorf("cut %s of %q: %w", w.now[i].Interface, at, err)
	}
	return nil
}

// Mend undoes every cut of a wire.
func (f *Fabric) Mend(w *Wire) error {
	// The carrier comes first, or the news that light is back would be lost.
	if err := f.undo(w, &w.down, func(index int) error { return netlink.LinkSetUp(device(index)) }); err != nil {
		return err
	}
	return f.undo(w, &w.severed, netif.Splice)
}

func (f *Fabric) undo(w *Wire, done *[2]bool, undo func(index int) error) error {
	for i, e := range w.now {
		if !done[i] {
			continue
		}
		if err := f.spaces[e.Member].Do(func() error { return undo(w.Index[i]) }); err != nil {
			return fmt.Errorf("mend %s of %q: %w", e.Interface, e.Member, err)
		}
		done[i] = false
	}
	return nil
}

// Swap pulls the fibres out of two of a node's ports and plugs each into the
// other port, by exchanging the interfaces' names. It returns the two.
func (f *Fabric) Swap(node string, ports [2]gmpls.InterfaceID) ([]*Wire, error) {
	fibres, err := f.Between(node, "", plan.Fibre)
	if err != nil {
		return nil, err
	}
	if ports[0] == ports[1] {
		return nil, cli.BadInputf("give two ports, and not port %d twice", ports[0])
	}
	var pair []*Wire
	for _, port := range ports {
		at := slices.IndexFunc(fibres, func(w *Wire) bool { return w.now[w.side(node)].Port == port })
		if at < 0 {
			return nil, cli.BadInputf("%q has no fibre on port %d (its ports are 1 to %d)", node, port, len(fibres))
		}
		pair = append(pair, fibres[at])
	}
	a, b := &pair[0].now[pair[0].side(node)], &pair[1].now[pair[1].side(node)]
	first, second := device(pair[0].Index[pair[0].side(node)]), device(pair[1].Index[pair[1].side(node)])
	steps := []func() error{
		func() error { return netlink.LinkSetDown(first) },
		func() error { return netlink.LinkSetDown(second) },
		func() error { return netlink.LinkSetName(first, "unplugged") },
		func() error { return netlink.LinkSetName(second, a.Interface) },
		func() error { return netlink.LinkSetName(first, b.Interface) },
		func() error { *a, *b = *b, *a; return nil },
	}
	for _, w := range pair {
		if i := w.side(node); !w.down[i] {
			steps = append(steps, func() error { return netlink.LinkSetUp(device(w.Index[i])) })
		}
	}
	if err := f.spaces[node].Do(func() error { return inOrder(steps...) }); err != nil {
		return nil, fmt.Errorf("swap the fibres of %q: %w", node, err)
	}
	return pair, nil
}
