package element

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"
)

const maxDepth = 64

// Parse reads a document. Every element gets its namespace, and text loses the
// white space round it.
func Parse(document []byte) (*Element, error) {
	type open struct {
		*Element
		prefixes int // in scope outside it
		text     []byte
	}
	var stack []open
	var prefixes []xml.Attr
	d := xml.NewDecoder(bytes.NewReader(document))
	// NETCONF is in UTF-8 whatever a declaration says (RFC 6241, section 3).
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for {
		token, err := d.Token()
		if err != nil {
			return nil, fmt.Errorf("not well-formed XML: %w", err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			if len(stack) == maxDepth {
				return nil, fmt.Errorf("XML nested deeper than the limit of %d", maxDepth)
			}
			e := &Element{Space: t.Name.Space, Name: t.Name.Local}
			stack = append(stack, open{Element: e, prefixes: len(prefixes)})
			for _, a := range t.Attr {
				if a.Name.Space == "xmlns" {
					prefixes = append(prefixes, a)
				} else if a.Name.Local != "xmlns" {
					e.Attrs = append(e.Attrs, a)
				}
			}
		case xml.CharData:
			if len(stack) > 0 && len(stack[len(stack)-1].Children) == 0 {
				stack[len(stack)-1].text = append(stack[len(stack)-1].text, t...)
			}
		case xml.EndElement:
			e := stack[len(stack)-1]
			if len(e.Children) == 0 {
				e.setText(string(bytes.TrimSpace(e.text)), prefixes)
			}
			if stack, prefixes = stack[:len(stack)-1], prefixes[:e.prefixes]; len(stack) == 0 {
				return e.Element, nil
			}
			stack[len(stack)-1].Add(e.Element)
		}
	}
}

func (e *Element) setText(text string, prefixes []xml.Attr) {
	e.Text = text
	prefix, _, has := strings.Cut(text, ":")
	for _, a := range slices.Backward(prefixes) {
		if has && a.Name.Local == prefix {
			e.TextSpace = a.Value
			return
		}
	}
}
