// Package element is XML as YANG uses it: a tree of named elements with text at
// the leaves. It knows no model. A nil *Element is an element that is missing,
// and can be searched like any other.
package element

import (
	"bytes"
	"encoding/xml"
	"slices"
	"strings"
)

// Base is the namespace of NETCONF itself, in both its versions.
const Base = "urn:ietf:params:xml:ns:netconf:base:1.0"

// Element is one element.
type Element struct {
	// Space is the namespace. An empty one is the parent's.
	Space, Name string
	Text        string
	// TextSpace is the namespace of the prefix with which an identity's Text begins.
	TextSpace string
	Attrs     []xml.Attr
	Children  []*Element
}

// New returns an element with those of the children that are not nil.
func New(name string, children ...*Element) *Element { return (&Element{Name: name}).Add(children...) }

// Leaf returns an element with text.
func Leaf(name, text string) *Element { return &Element{Name: name, Text: text} }

// Identity returns a leaf that names an identity of the module with that namespace.
func Identity(name, space, identity string) *Element {
	return &Element{Name: name, Text: "id:" + identity, TextSpace: space}
}

// Add appends the children that are not nil, and returns e.
func (e *Element) Add(children ...*Element) *Element {
	for _, c := range children {
		if c != nil {
			e.Children = append(e.Children, c)
		}
	}
	return e
}

// In sets the namespace, and returns e.
func (e *Element) In(space string) *Element {
	e.Space = space
	return e
}

// With adds an attribute, and returns e.
func (e *Element) With(space, name, value string) *Element {
	e.Attrs = append(e.Attrs, xml.Attr{Name: xml.Name{Space: space, Local: name}, Value: value})
	return e
}

// Do gives the element an operation of edit-config, and returns it.
func (e *Element) Do(operation string) *Element { return e.With(Base, "operation", operation) }

// Attr returns the value of an attribute, in any namespace.
func (e *Element) Attr(name string) string {
	if i := slices.IndexFunc(e.Attrs, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
		return e.Attrs[i].Value
	}
	return ""
}

// Find follows names down the tree, to the first child of each name.
func (e *Element) Find(path ...string) *Element {
	if e == nil || len(path) == 0 {
		return e
	}
	for _, c := range e.Children {
		if c.Name == path[0] {
			return c.Find(path[1:]...)
		}
	}
	return nil
}

// All returns the entries of the list at the end of a path.
func (e *Element) All(path ...string) (all []*Element) {
	if e = e.Find(path[:len(path)-1]...); e == nil {
		return nil
	}
	for _, c := range e.Children {
		if c.Name == path[len(path)-1] {
			all = append(all, c)
		}
	}
	return all
}

// Value returns the text at the end of a path, or "".
func (e *Element) Value(path ...string) string {
	if e = e.Find(path...); e == nil {
		return ""
	}
	return e.Text
}

// Local is Value without an identity's prefix.
func (e *Element) Local(path ...string) string {
	text := e.Value(path...)
	return text[strings.LastIndexByte(text, ':')+1:]
}

// Clone returns a copy that shares no element with e.
func (e *Element) Clone() *Element {
	c := *e
	c.Attrs, c.Children = slices.Clone(e.Attrs), make([]*Element, len(e.Children))
	for i, child := range e.Children {
		c.Children[i] = child.Clone()
	}
	return &c
}

// Bytes returns the element as XML, with all text escaped.
func (e *Element) Bytes() []byte {
	var b bytes.Buffer
	e.write(&b, "", "")
	return b.Bytes()
}

// String returns the element as indented XML.
func (e *Element) String() string {
	var b bytes.Buffer
	e.write(&b, "", "\n")
	return b.String()
}

func (e *Element) write(b *bytes.Buffer, space, newline string) {
	attr := func(name, value string) {
		b.WriteString(" " + name + `="`)
		_ = xml.EscapeText(b, []byte(value)) // a buffer takes all
		b.WriteByte('"')
	}
	b.WriteByte('<')
	b.WriteString(e.Name)
	if e.Space != "" && e.Space != space {
		space = e.Space
		attr("xmlns", space)
	}
	text := e.Text
	if e.TextSpace != "" {
		attr("xmlns:"+text[:max(strings.IndexByte(text, ':'), 0)], e.TextSpace)
	}
	for i, a := range e.Attrs {
		if name := a.Name.Local; a.Name.Space == "" {
			attr(name, a.Value)
		} else {
			prefix := "nc" + strings.Repeat("x", i)
			attr("xmlns:"+prefix, a.Name.Space)
			attr(prefix+":"+name, a.Value)
		}
	}
	if text == "" && len(e.Children) == 0 {
		b.WriteString("/>")
		return
	}
	b.WriteByte('>')
	_ = xml.EscapeText(b, []byte(text))
	inner := newline
	if newline != "" {
		inner += "  "
	}
	for _, c := range e.Children {
		b.WriteString(inner)
		c.write(b, space, inner)
	}
	if len(e.Children) > 0 {
		b.WriteString(newline)
	}
	b.WriteString("</")
	b.WriteString(e.Name)
	b.WriteByte('>')
}
