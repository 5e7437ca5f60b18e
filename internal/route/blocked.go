package route

import (
	"errors"
	"strings"

	"github.com/lightloom/lightloom/internal/ted"
)

// Blocked is the error that says why a request has no answer.
type Blocked string

// Why a request is blocked.
const (
	UnknownSource      Blocked = "the source is not in the TED"
	UnknownDestination Blocked = "the destination is not in the TED"
	NoRoute            Blocked = "no route"
	NoChannel          Blocked = "no common channel"
	OutOfReach         Blocked = "no route within the reach of a modulation"
)

func (b Blocked) Error() string { return string(b) }

// ErrTooHard says that a request used up MaxSteps before it had an answer.
var ErrTooHard = errors.New("the computation reached its limit")

// Constraints is a set of kinds of constraint.
type Constraints uint8

// Kinds of constraint.
const (
	ByBandwidth Constraints = 1 << iota
	ByBound
	ByAttributes
	ByThrough
	ByAvoid
	ByOSNR
	ByChannels
	ByDiversity
)

// kinds has, for each kind in the order of its bit, the way to lift it from a
// request, which reports whether the request had it.
var kinds = [...]struct {
	words string
	lift  func(*Request) bool
}{
	{"the bandwidth", func(r *Request) bool { return zero(&r.Bandwidth) }},
	{"the bound on its metric or hops", func(r *Request) bool { return max(count(zero(&r.MaxMetric)), count(zero(&r.MaxHops))) > 0 }},
	{"the colours or protection", func(r *Request) bool { return zero(&r.Attributes) }},
	{"the list of nodes to pass", func(r *Request) bool { return empty(&r.Through) > 0 }},
	{"the list of what to avoid", func(r *Request) bool { return empty(&r.Avoid)+empty(&r.AvoidLinks)+empty(&r.AvoidSRLGs) > 0 }},
	{"the least OSNR", func(r *Request) bool { return zero(&r.MinOSNR) }},
	{"the choice of channels", func(r *Request) bool { return zero(&r.Forbidden) }},
	{"the diversity", func(*Request) bool { return false }},
}

func zero[T comparable](v *T) (was bool) {
	was, *v = *v != *new(T), *new(T)
	return was
}

func empty[T any](s *[]T) (had int) {
	had, *s = len(*s), nil
	return had
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (c Constraints) String() string {
	var words []string
	for i, kind := range kinds {
		if c&(1<<i) != 0 {
			words = append(words, kind.words)
		}
	}
	return strings.Join(words, " and ")
}

// Unmet is a Blocked that would not be without some of the request's constraints.
type Unmet struct {
	Blocked     Blocked
	Constraints Constraints
}

func (u Unmet) Error() string { return string(u.Blocked) + " meets " + u.Constraints.String() }

func (u Unmet) Unwrap() error { return u.Blocked }

// diagnose tells a lack of routes from a lack of channels, and names a set of
// constraints that cannot be met together, of which none can be spared.
func (f *Finder) diagnose(g *ted.Graph, r Request) error {
	cause := NoRoute
	if f.steps = 0; f.prepare(g, &r) == nil {
		f.anyChannel = true
		if _, ok := f.best(); ok {
			cause = NoChannel
		}
		if f.anyChannel = false; cause == NoChannel && f.outOfReach() {
			cause = OutOfReach
		}
	}
	var blamed Constraints
	for i, kind := range kinds {
		if without := r; !kind.lift(&without) {
			continue
		} else if _, err := f.find(g, &without); err == nil {
			blamed |= 1 << i
		} else {
			r = without
		}
	}
	if blamed == 0 {
		return cause
	}
	return Unmet{cause, blamed}
}

// outOfReach reports whether every route is too long for every modulation,
// with the regenerators that are free.
func (f *Finder) outOfReach() bool {
	farthest := f.formats[len(f.formats)-1]
	if farthest.reach == anyLength {
		return false
	}
	minOSNR := f.r.MinOSNR
	f.anyChannel, f.regenerating, f.r.MinOSNR = true, true, 0
	f.use(farthest)
	_, reached := f.best()
	f.anyChannel, f.regenerating, f.r.MinOSNR = false, false, minOSNR
	f.use(format{1, anyLength})
	return !reached
}
