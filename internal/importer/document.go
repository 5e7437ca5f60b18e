package importer

import (
	"fmt"
	"iter"
	"regexp"
	"strings"

	"github.com/lightloom/lightloom/internal/textfile"
)

type syntax int

const (
	plainSyntax syntax = iota
	xmlSyntax
	jsonSyntax
	yamlSyntax
)

// offset is a place in a document's text, in bytes.
type offset int

// document is a file, which has been parsed if it is XML or JSON.
type document struct {
	textfile.File
	syntax syntax
	root   *element
	values int
}

var (
	// JSON that is broken is ours to complain of only if it has a key that no lab file has.
	foreignJSON   = regexp.MustCompile(`(?i)"(directed|multigraph)"\s*:\s*(true|false)|"(nodes|elements|connections|edges)"\s*:\s*\[|"(target|network_name)"\s*:\s*["\d]`)
	commentedJSON = regexp.MustCompile(`^\s*(/[/*].*\s+)+\{`)
	yamlStart     = regexp.MustCompile(`^(\{|---\s*$|%YAML)`)
	yamlLine      = regexp.MustCompile(`^(- |[^{,;\t]*:(\s|$))`)
	labKey        = regexp.MustCompile(`(?i)^["']?(nodes|links)["']?\s*:\s*($|[{\[&#])`)
)

func open(file textfile.File) (doc *document, err error) {
	doc = &document{File: file}
	switch text := strings.TrimSpace(file.Text); {
	case strings.HasPrefix(text, "```"):
		err = doc.errorf(0, "the text is inside a Markdown fence: take out the lines of ```")
	case commentedJSON.MatchString(doc.head()):
		err = doc.errorf(0, "JSON cannot have comments: take out this one")
	case strings.HasPrefix(text, "<"):
		doc.syntax = xmlSyntax
		doc.root, err = doc.parseXML()
	case strings.HasPrefix(text, "{"), strings.HasPrefix(text, "["):
		doc.syntax = jsonSyntax
		if doc.root, err = doc.parseJSON(); err != nil && !foreignJSON.MatchString(doc.head()) {
			doc.syntax, err = yamlSyntax, nil
		}
	case !isGML(doc) && !isSNDlibNative(doc) && doc.looksLikeYAML():
		doc.syntax = yamlSyntax
	}
	return doc, err
}

// head is as much of the text as it takes to tell its format.
func (doc *document) head() string { return doc.Text[:min(len(doc.Text), 64<<10)] }

func (doc *document) looksLikeYAML() bool {
	all, like := 0, 0
	for line := range strings.Lines(doc.head()) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		if all == 0 && yamlStart.MatchString(line) || labKey.MatchString(line) {
			return true
		}
		if all++; yamlLine.MatchString(line) {
			like++
		}
	}
	return all == 0 || 2*like > all
}

// lines yields the lines that are not blank, without their ends.
func (doc *document) lines() iter.Seq2[offset, string] {
	return func(yield func(offset, string) bool) {
		at := 0
		for line := range strings.Lines(doc.Text) {
			if strings.TrimSpace(line) != "" && !yield(offset(at), strings.TrimSuffix(line, "\n")) {
				return
			}
			at += len(line)
		}
	}
}

func (doc *document) end() offset { return offset(len(strings.TrimRight(doc.Text, " \t\n"))) }

func (doc *document) line(at offset) int {
	return 1 + strings.Count(doc.Text[:min(int(at), len(doc.Text))], "\n")
}

func (doc *document) errorf(at offset, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", doc.Name, doc.line(at), fmt.Sprintf(format, args...))
}

func (doc *document) cutShort(format string, args ...any) error {
	return doc.errorf(doc.end(), "the file is cut short: "+format, args...)
}

// admit counts one more value, at a depth, against the limits.
func (doc *document) admit(at offset, depth int) error {
	if depth > maxDepth {
		return doc.errorf(at, "values are nested deeper than the limit of %d", maxDepth)
	}
	if doc.values++; doc.values > maxValues {
		return doc.errorf(at, "the file has more than the limit of %d values", maxValues)
	}
	return nil
}
