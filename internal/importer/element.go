package importer

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"
)

// element is a value of XML, JSON or GML, so that one reader can serve all
// three. An XML attribute is a child like any other, and the items of a JSON
// array are children with no name. Names match in any letter case. A nil
// element has no children and no text.
type element struct {
	name, text string
	at         offset
	list       bool
	children   []*element
}

func (e *element) add(name, text string, at offset) *element {
	child := &element{name: name, text: strings.TrimSpace(text), at: at}
	e.children = append(e.children, child)
	return child
}

func (e *element) is(name string) bool { return e != nil && strings.EqualFold(e.name, name) }

// all yields the children that have any of the names.
func (e *element) all(names ...string) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		if e == nil {
			return
		}
		for _, child := range e.children {
			if slices.ContainsFunc(names, child.is) && !yield(child) {
				return
			}
		}
	}
}

// child returns the first that has the earliest of the names, and is not empty.
func (e *element) child(names ...string) *element {
	for _, name := range names {
		for child := range e.all(name) {
			if child.text != "" || child.list || len(child.children) > 0 {
				return child
			}
		}
	}
	return nil
}

// get returns the text of child.
func (e *element) get(names ...string) string {
	if child := e.child(names...); child != nil {
		return child.text
	}
	return ""
}

// flag reads a child that is true or false.
func (e *element) flag(name string) bool {
	return e.get(name) == "1" || strings.EqualFold(e.get(name), "true")
}

// items yields those of a JSON array.
func (e *element) items() iter.Seq[*element] { return e.all("") }

func (doc *document) parseXML() (*element, error) {
	in := xml.NewDecoder(strings.NewReader(doc.Text))
	in.Entity = xml.HTMLEntity
	in.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // package textfile has decoded it
	top := &element{}
	path, texts := []*element{top}, [][]byte{nil}
	for {
		at, last := offset(in.InputOffset()), len(path)-1
		token, err := in.Token()
		syntax, broken := errors.AsType[*xml.SyntaxError](err)
		switch {
		case errors.Is(err, io.EOF) && len(top.children) == 1:
			return top.children[0], nil
		case errors.Is(err, io.EOF), broken && strings.Contains(syntax.Msg, "unexpected EOF"):
			return nil, doc.cutShort("its XML does not close")
		case broken && len(top.children) == 1 && top.children[0].is("html"):
			return top.children[0], nil // a web page saved in place of the file
		case broken:
			return nil, doc.errorf(offset(in.InputOffset()), "this is not valid XML: %s", syntax.Msg)
		case err != nil:
			return nil, doc.errorf(at, "%v", err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			if last == 0 && len(top.children) > 0 {
				return nil, doc.errorf(at, "a second XML document starts here, and a file holds one")
			}
			e := path[last].add(t.Name.Local, "", at)
			for _, a := range t.Attr {
				e.add(a.Name.Local, a.Value, at)
			}
			doc.values += len(t.Attr)
			if err := doc.admit(at, len(path)); err != nil {
				return nil, err
			}
			path, texts = append(path, e), append(texts, nil)
		case xml.CharData:
			texts[last] = append(texts[last], t...)
		case xml.EndElement:
			path[last].text = strings.TrimSpace(string(texts[last]))
			path, texts = path[:last], texts[:last]
		}
	}
}

func (doc *document) parseJSON() (*element, error) {
	in := json.NewDecoder(strings.NewReader(doc.Text))
	in.UseNumber()
	root := &element{}
	if err := doc.jsonValue(in, root, 1); err != nil {
		return nil, err
	}
	if rest := strings.TrimSpace(doc.Text[in.InputOffset():]); rest != "" {
		return nil, doc.errorf(doc.end()-offset(len(rest)), "more follows the end of the JSON document, and a file holds one")
	}
	return root, nil
}

func (doc *document) jsonToken(in *json.Decoder) (json.Token, error) {
	token, err := in.Token()
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, doc.cutShort("its JSON does not close")
	} else if err != nil {
		return nil, doc.errorf(offset(in.InputOffset()), "this is not valid JSON: %v", err)
	}
	return token, nil
}

func (doc *document) jsonValue(in *json.Decoder, e *element, depth int) error {
	token, err := doc.jsonToken(in)
	if err != nil {
		return err
	}
	e.at = offset(in.InputOffset())
	if err := doc.admit(e.at, depth); err != nil {
		return err
	}
	switch t := token.(type) {
	case string:
		e.text = strings.TrimSpace(t)
	case json.Number:
		e.text = string(t)
	case bool:
		e.text = map[bool]string{true: "true", false: "false"}[t]
	case json.Delim:
		for e.list = t == '['; in.More(); {
			var key json.Token
			if !e.list {
				if key, err = doc.jsonToken(in); err != nil {
					return err
				}
			}
			name, _ := key.(string)
			if err := doc.jsonValue(in, e.add(name, "", 0), depth+1); err != nil {
				return err
			}
		}
		_, err = doc.jsonToken(in)
	}
	return err
}
