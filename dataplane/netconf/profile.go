// Package netconf drives ROADMs and optical switches through NETCONF over SSH.
// It owns the session, the transaction, and one Profile for each model. Making
// a dataplane.Switch of a session is left to package equipment.
package netconf

import (
	"math"
	"strconv"

	"github.com/lightloom/lightloom/dataplane/equipment"
	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/gmpls"
)

// Model is a YANG model that there is a profile for.
type Model struct {
	Name string
	// Namespace is that of its main module, and Since the oldest revision that will do.
	Namespace, Since string
	// Stream has its notifications. It is empty if the model has none of use.
	Stream string
	// Filters select what each method of the Profile is given.
	Inventory, Connections, Dark []*element.Element
	// New returns the profile of one session.
	New func(Power) Profile
}

// Models returns the models that come with the package.
func Models() []Model { return []Model{OpenROADM(), OpenConfig(), Polatis()} }

// Profile translates between a model's data and connections. It does no I/O.
// Each method gets the <data> of a reply, and Inventory is called first.
type Profile interface {
	Inventory(data *element.Element) (equipment.Inventory, error)
	// Connections gets configuration alone.
	Connections(data *element.Element) []equipment.Connection
	Dark(data *element.Element) []equipment.Input
	// Edits gets what Connections got, and returns the contents of each
	// edit-config in turn. It marks what it makes as ours. An empty edit may
	// still have something of ours to tidy away.
	Edits(data *element.Element, edit equipment.Edit) ([][]*element.Element, error)
}

// Shutter is a Profile whose devices can darken an output.
type Shutter interface {
	// Shut returns the operation that does so, or undoes it.
	Shut(port string, shut bool) *element.Element
}

// mark begins the name of all that the profiles make.
const mark = "lightloom-"

// Power says how strong a channel is to leave a ROADM.
type Power struct {
	// Mode is OpenROADM's control mode: "power" unless given, or "gainLoss".
	Mode string
	// TargetDBm has the power of a channel at some outputs, by the port's name.
	TargetDBm map[string]float64
	// SpanLossDB, unless zero, stands in where the device reports no span loss.
	SpanLossDB float64
}

// launch returns the power for a channel into a span. The Open ROADM MSA has a
// channel of 50 GHz arrive at -9 dBm, and leave at no more than +2 dBm. A wider
// one has the same power per hertz.
func launch(spanLossDB float64, width gmpls.Frequency) (dBm float64) {
	return min(spanLossDB-9, 2) + 10*math.Log10(width.GHz()/50)
}

func decibels(v float64) string { return strconv.FormatFloat(v, 'f', 2, 64) }

// frequency reads a decimal number of some unit. What is no number is zero.
func frequency(text string, unit gmpls.Frequency) gmpls.Frequency {
	v, err := strconv.ParseFloat(text, 64)
	if v *= float64(unit); err != nil || !(v > 0 && v < float64(1000*gmpls.THz)) {
		return 0
	}
	return gmpls.Frequency(math.Round(v))
}

func inUnits(f, unit gmpls.Frequency) string {
	return strconv.FormatFloat(float64(f)/float64(unit), 'f', -1, 64)
}

func edges(s gmpls.Slot) (lower, upper gmpls.Frequency) {
	return s.Centre - s.Width/2, s.Centre + s.Width/2
}

// between returns the slot with those edges. If they make no sense it is the
// whole spectrum, so that nothing is put on top of what cannot be read.
func between(lower, upper gmpls.Frequency) gmpls.Slot {
	if lower == 0 || upper <= lower {
		return gmpls.Slot{}
	}
	return gmpls.Slot{Centre: (lower + upper) / 2, Width: upper - lower}
}

// empties returns elements with no content, which in a filter select all below them.
func empties(names ...string) []*element.Element {
	all := make([]*element.Element, len(names))
	for i, name := range names {
		all[i] = element.New(name)
	}
	return all
}
