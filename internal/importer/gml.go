package importer

import (
	"html"
	"regexp"
	"strings"
)

var gmlStart = regexp.MustCompile(`(?im)^\s*graph\s*\[`)

func isGML(doc *document) bool { return doc.syntax == plainSyntax && gmlStart.MatchString(doc.head()) }

func readGML(doc *document, d *draft) error {
	top, in := &element{}, gmlScanner{document: doc}
	if err := in.list(top, 0); err != nil {
		return err
	}
	graph, err := doc.only(top.all("graph"))
	if err != nil {
		return err
	}
	d.listing = listingOf(graph)
	return d.addGraph(graph.all("node"), graph.all("edge"))
}

type gmlScanner struct {
	*document
	at int
}

// next returns a bracket, a word or a string with its quotes, or nothing at the end.
func (s *gmlScanner) next() (string, offset) {
	for s.at < len(s.Text) {
		start, rest := s.at, s.Text[s.at:]
		length := 1
		switch rest[0] {
		case ' ', '\t', '\n':
			s.at++
			continue
		case '#':
			line, _, _ := strings.Cut(rest, "\n")
			s.at += len(line)
			continue
		case '[', ']':
		case '"':
			text, _, _ := strings.Cut(rest[1:], `"`)
			length = min(len(text)+2, len(rest))
		default:
			if length = strings.IndexAny(rest, " \t\n[]\""); length < 0 {
				length = len(rest)
			}
		}
		s.at += length
		return rest[:length], offset(start)
	}
	return "", s.end()
}

// list reads keys and values up to a closing bracket or, at depth 0, the end.
func (s *gmlScanner) list(into *element, depth int) error {
	for {
		key, at := s.next()
		switch {
		case key == "" && depth == 0, key == "]" && depth > 0:
			return nil
		case key == "":
			return s.cutShort("the %s of line %d does not close", clip(into.name), s.line(into.at))
		case strings.ContainsAny(key[:1], `[]"`):
			return s.errorf(at, "this is not valid GML: %s stands where a key should", clip(key))
		}
		err := s.admit(at, depth)
		switch value, _ := s.next(); {
		case err != nil:
		case value == "":
			err = s.cutShort("%s has no value", clip(key))
		case value == "]":
			err = s.errorf(at, "this is not valid GML: %s has no value", clip(key))
		case value == "[":
			err = s.list(into.add(key, "", at), depth+1)
		default:
			into.add(key, html.UnescapeString(strings.Trim(value, `"`)), at)
		}
		if err != nil {
			return err
		}
	}
}
