package emulator

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/gmpls"
)

// refusal becomes an rpc-error.
type refusal struct{ tag, message string }

func (r *refusal) Error() string { return r.message }

func refuse(tag, format string, args ...any) error {
	return &refusal{tag, fmt.Sprintf(format, args...)}
}

// editor applies the config of an edit-config (RFC 6241, section 7.2).
type editor struct {
	keys map[string][]string
	// known are the other names that may be written. Nil allows all.
	known []string
}

func (ed editor) same(a, b *element.Element) bool {
	keys, isList := ed.keys[a.Name]
	if a.Name != b.Name || isList && len(keys) == 0 && a.Text != b.Text { // a list with no keys is a leaf-list
		return false
	}
	return !slices.ContainsFunc(keys, func(key string) bool { return a.Value(key) != b.Value(key) })
}

// edit returns a changed copy of an element, which shares what has not changed.
func (ed editor) edit(old, change *element.Element, inherited string) (*element.Element, error) {
	edited := &element.Element{Space: old.Space, Name: old.Name, Text: change.Text, TextSpace: change.TextSpace, Children: slices.Clone(old.Children)}
	for _, c := range change.Children {
		keys, isList := ed.keys[c.Name]
		if ed.known != nil && !isList && !slices.Contains(ed.known, c.Name) {
			return nil, refuse("unknown-element", "there is no %q to configure", c.Name)
		}
		what := c.Name
		for _, key := range keys {
			if what += fmt.Sprintf(" %q", c.Value(key)); c.Find(key) == nil && len(c.Children) > 0 {
				return nil, refuse("missing-element", "an entry of %s has no %s", c.Name, key)
			}
		}
		at := slices.IndexFunc(edited.Children, func(e *element.Element) bool { return ed.same(e, c) })
		operation, base := cmp.Or(c.Attr("operation"), inherited), &element.Element{Space: c.Space, Name: c.Name}
		switch {
		case !slices.Contains([]string{"merge", "replace", "create", "delete", "remove", "none"}, operation):
			return nil, refuse("bad-attribute", "%q is not an operation", operation)
		case at >= 0 && operation == "create":
			return nil, refuse("data-exists", "%s exists", what)
		case at < 0 && (operation == "delete" || operation == "none" && isList):
			return nil, refuse("data-missing", "there is no %s", what)
		case operation == "delete" || operation == "remove":
			if at >= 0 {
				edited.Children = slices.Delete(edited.Children, at, at+1)
			}
			continue
		case operation == "none" && len(c.Children) == 0:
			continue
		case at >= 0 && operation != "replace":
			base = edited.Children[at]
		}
		child, err := ed.edit(base, c, operation)
		if err != nil {
			return nil, err
		}
		if at < 0 {
			edited.Add(child)
		} else {
			edited.Children[at] = child
		}
	}
	return edited, nil
}

// selected returns what a subtree filter leaves of an element, or nil (RFC 6241, section 6).
func selected(e, filter *element.Element) *element.Element {
	selects := false
	for _, f := range filter.Children {
		if f.Text == "" {
			selects = true
		} else if !slices.ContainsFunc(e.All(f.Name), func(c *element.Element) bool { return c.Text == f.Text }) {
			return nil
		}
	}
	if !selects {
		return e
	}
	kept := &element.Element{Space: e.Space, Name: e.Name}
	for _, c := range e.Children {
		for _, f := range filter.Children {
			if f.Name != c.Name || f.Space != c.Space && f.Space != "" && f.Space != element.Base && c.Space != "" {
				continue
			}
			if part := selected(c, f); part != nil {
				kept.Add(part)
				break
			}
		}
	}
	if len(kept.Children) == 0 {
		return nil
	}
	return kept
}

// leaves returns an element of leaves, given as names and texts in turn.
func leaves(name string, pairs ...string) *element.Element {
	e := element.New(name)
	for pair := range slices.Chunk(pairs, 2) {
		e.Add(element.Leaf(pair[0], pair[1]))
	}
	return e
}

// number returns NaN, which no comparison holds for, if a leaf is missing or no number.
func number(e *element.Element, path ...string) float64 {
	v, err := strconv.ParseFloat(e.Value(path...), 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

// lowestDBm is the target power that means no light.
const lowestDBm = -60

// slotOf takes a channel's edges in MHz.
func slotOf(name string, lower, upper float64) (gmpls.Slot, error) {
	const step = 6250 * gmpls.MHz
	low, high := gmpls.Frequency(math.Round(lower)), gmpls.Frequency(math.Round(upper))
	if !(lower > 180e6 && upper < 210e6 && lower < upper) || (low-gmpls.Anchor)%step != 0 || (high-low)%(2*step) != 0 {
		return gmpls.Slot{}, refuse("invalid-value", "the edges of %q are not those of a slot of the flexible grid", name)
	}
	return gmpls.Slot{Centre: (low + high) / 2, Width: high - low}, nil
}

func module(space, name, revision string) string {
	return space + "?" + strings.Join([]string{"module=" + name, "revision=" + revision}, "&")
}
