package equipment

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lightloom/lightloom/dataplane"
	"github.com/lightloom/lightloom/gmpls"
)

// Trial is where Check may make connections.
type Trial struct {
	// West and East are line ports, and Client is an add/drop port.
	West, East, Client gmpls.InterfaceID
	// Slot is the channel to use, unless the device switches whole fibres only.
	Slot gmpls.Slot
}

// Outcome is the result of one step of Check.
type Outcome struct {
	Step   string  `json:"step"`
	Ms     float64 `json:"ms"`
	Passed bool    `json:"passed"`
	Error  string  `json:"error,omitempty"`
}

// Check runs the part of the conformance suite that needs one device and no
// traffic. It refuses ends that are in use, reads the device back after each
// step, stops at the first that fails, and removes what it has made.
func (s *Switch) Check(ctx context.Context, t Trial) (outcomes []Outcome, err error) {
	if s.Lacks(dataplane.Channels) {
		t.Slot = gmpls.Slot{}
	}
	type crossConnects = []gmpls.CrossConnect
	west, east, client := gmpls.End{Port: t.West, Slot: t.Slot}, gmpls.End{Port: t.East, Slot: t.Slot}, gmpls.End{Port: t.Client}
	var (
		add, drop         = gmpls.CrossConnect{In: client, Out: west}, gmpls.CrossConnect{In: west, Out: client}
		bridge, selector  = gmpls.CrossConnect{In: client, Out: east}, gmpls.CrossConnect{In: east, Out: client}
		eastward, back    = gmpls.CrossConnect{In: west, Out: east}, gmpls.CrossConnect{In: east, Out: west}
		everything        = dataplane.Change{Disconnect: crossConnects{add, drop, bridge, selector, eastward, back}}
		bridged, noBridge = crossConnects{add, bridge, selector}, error(nil)
	)
	var before crossConnects
	err = s.use(ctx, func() error {
		h, err := s.read(ctx)
		before = h.feeds().sorted()
		used := h.taken()
		for _, x := range before {
			used = append(used, x.In, x.Out)
		}
		for _, e := range []gmpls.End{west, east, client} {
			if slices.ContainsFunc(used, meets(e)) {
				return fmt.Errorf("%s is in use, and the check needs it free", e)
			}
		}
		return err
	})
	if err != nil {
		return nil, s.named(err)
	}
	defer func() { err = s.Apply(context.WithoutCancel(ctx), everything)[0] }()
	bridging := "a bridge feeds two outputs"
	if s.Lacks(dataplane.Bridges) {
		bridging, bridged, noBridge = "a bridge is refused", crossConnects{add, selector}, dataplane.ErrBridgeFull
	}
	connect := func(all ...gmpls.CrossConnect) dataplane.Change { return dataplane.Change{Connect: all} }
	for _, step := range []struct {
		name    string
		change  dataplane.Change
		refusal error
		leaves  crossConnects
	}{
		{"a client is added and dropped", connect(add, drop), nil, crossConnects{add, drop}},
		{"connecting again changes nothing", connect(add, drop), nil, crossConnects{add, drop}},
		{"a selector takes another input", connect(selector), nil, crossConnects{add, selector}},
		{"removing what is not there changes nothing", dataplane.Change{Disconnect: crossConnects{drop}}, nil, crossConnects{add, selector}},
		{bridging, connect(bridge), noBridge, bridged},
		{"all is removed", everything, nil, nil},
		{"a lightpath passes through, both ways", connect(eastward, back), nil, crossConnects{eastward, back}},
		{"one way is removed, and the other stays", dataplane.Change{Disconnect: crossConnects{back}}, nil, crossConnects{eastward}},
		{"nothing is left", everything, nil, nil},
	} {
		start := time.Now()
		err := s.Apply(ctx, step.change)[0]
		o := Outcome{Step: step.name, Ms: float64(time.Since(start).Microseconds()) / 1000}
		if errors.Is(err, step.refusal) {
			err = s.holds(ctx, slices.Concat(before, step.leaves))
		} else if err == nil {
			err = errors.New("it was not refused")
		}
		if o.Passed = err == nil; err != nil {
			o.Error = err.Error()
			return append(outcomes, o), nil
		}
		outcomes = append(outcomes, o)
	}
	return outcomes, nil
}

func (s *Switch) holds(ctx context.Context, want []gmpls.CrossConnect) error {
	got, err := s.CrossConnects(ctx)
	if slices.SortFunc(want, gmpls.CrossConnect.Compare); err == nil && !slices.Equal(got, want) {
		return fmt.Errorf("the device has %v, and should have %v", got, want)
	}
	return err
}
