package groom

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Method is how to groom.
type Method struct {
	Model  Model  `json:"model,omitempty"`
	Policy Policy `json:"policy,omitempty"`
	// Weights replace those of the policy, in the integrated model.
	Weights *Weights `json:"weights,omitempty"`
}

// Model says whether the two layers are searched one at a time, or as one graph.
type Model string

// Models. Integrated is the default.
const (
	Integrated Model = "integrated"
	Separate   Model = "separate"
)

// Choices implements yamlfile.Choice.
func (Model) Choices() []string { return []string{string(Integrated), string(Separate)} }

// Policy says what to spend least of.
type Policy string

// Policies: fewest traffic hops, which is the default; lightpaths; wavelength-links.
const (
	MinTH Policy = "min-th"
	MinLP Policy = "min-lp"
	MinWL Policy = "min-wl"
)

// Choices implements yamlfile.Choice.
func (Policy) Choices() []string { return []string{string(MinTH), string(MinLP), string(MinWL)} }

// Weights are those of the auxiliary graph's edges, under the paper's names. One
// that is nil is the policy's.
type Weights struct {
	WavelengthLink *uint32 `json:"wle,omitempty"`
	Grooming       *uint32 `json:"grme,omitempty"`
	Transmitter    *uint32 `json:"txe,omitempty"`
	Receiver       *uint32 `json:"rxe,omitempty"`
	Lightpath      *uint32 `json:"lpe,omitempty"`
	Mux            *uint32 `json:"muxe,omitempty"`
	Demux          *uint32 `json:"dmxe,omitempty"`
	Bypass         *uint32 `json:"wbe,omitempty"`
}

// Cost is a sum of weights.
type Cost uint64

// Costs are weights with nothing left out.
type Costs struct{ WavelengthLink, Grooming, Transmitter, Receiver, Lightpath, Mux, Demux, Bypass Cost }

// table is the thesis's table 5-2.
var table = map[Policy]Costs{
	MinTH: {WavelengthLink: 10, Grooming: 1000, Transmitter: 20, Receiver: 20, Lightpath: 1},
	MinLP: {WavelengthLink: 10, Grooming: 20, Transmitter: 200, Receiver: 200, Lightpath: 1},
	MinWL: {WavelengthLink: 1000, Transmitter: 20, Receiver: 20, Lightpath: 1},
}

// Named returns the method with its defaults filled in.
func (m Method) Named() Method {
	m.Model, m.Policy = cmp.Or(m.Model, Integrated), cmp.Or(m.Policy, MinTH)
	return m
}

// Costs returns the weights that the integrated model uses.
func (m Method) Costs() Costs {
	c := table[m.Named().Policy]
	if w := m.Weights; w != nil {
		for to, given := range map[*Cost]*uint32{
			&c.WavelengthLink: w.WavelengthLink, &c.Grooming: w.Grooming, &c.Transmitter: w.Transmitter, &c.Receiver: w.Receiver,
			&c.Lightpath: w.Lightpath, &c.Mux: w.Mux, &c.Demux: w.Demux, &c.Bypass: w.Bypass,
		} {
			if given != nil {
				*to = Cost(*given)
			}
		}
	}
	return c
}

// Of returns what an answer weighs.
func (c Costs) Of(a Answer) Cost {
	sum := Cost(len(a)-1) * c.Grooming
	for _, h := range a {
		if links := Cost(len(h.Links)); h.Adjacency == nil {
			sum += c.Transmitter + links*c.WavelengthLink + (links-1)*c.Bypass + c.Receiver
		} else {
			sum += c.Mux + c.Lightpath + c.Demux
		}
	}
	return sum
}

// Validate says why a method cannot be used, if it cannot.
func (m Method) Validate() error {
	switch m = m.Named(); {
	case !slices.Contains(m.Model.Choices(), string(m.Model)):
		return fmt.Errorf("the model %q is none of %v", m.Model, m.Model.Choices())
	case !slices.Contains(m.Policy.Choices(), string(m.Policy)):
		return fmt.Errorf("the policy %q is none of %v", m.Policy, m.Policy.Choices())
	case m.Weights != nil && m.Model == Separate:
		return errors.New("weights are those of the integrated model's graph")
	case m.Costs().WavelengthLink == 0:
		return errors.New("wle must be at least 1, or a lightpath could go round in circles")
	}
	return nil
}
