// Package importer reads the topology files of other tools. It finds the format
// from the content, and says all that it assumes or drops. Making a lab of the
// result is left to package labfile.
package importer

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/lightloom/lightloom/internal/textfile"
)

// Limits on a file.
const (
	MaxSize   = 16 << 20
	maxDepth  = 32
	maxValues = 2_000_000
)

// Network is a topology, whatever it was read from.
type Network struct {
	Format string
	// Nodes have unique, printable names.
	Nodes []Node
	Links []Link
	// Notes say what was assumed or dropped.
	Notes []string
}

// Node has a place only if the file gives a geographic one.
type Node struct {
	Name     string
	Lat, Lon *float64
}

// Link is a pair of fibres between two nodes, which it names by their places in Nodes.
type Link struct {
	Ends [2]int
	Km   float64
	// Measured is false where neither the file nor the coordinates give a length.
	Measured bool
}

// format is one kind of file.
type format struct {
	name string
	is   func(*document) bool
	read func(*document, *draft) error
}

// formats are asked in order.
var formats = []format{
	{"SNDlib native", isSNDlibNative, readSNDlibNative},
	{"SNDlib XML", isSNDlibXML, readSNDlibXML},
	{"Net2Plan", isNet2Plan, readNet2Plan},
	{"GraphML", isGraphML, readGraphML},
	{"GML", isGML, readGML},
	{"GNPy JSON", isGNPy, readGNPy},
	{"node-link JSON", isNodeLink, readNodeLink},
	{"edge list", isEdgeList, readEdgeList},
}

// Formats lists the names of the formats.
func Formats() (names []string) {
	for _, f := range formats {
		names = append(names, f.name)
	}
	return names
}

// ErrLabFile says that a file is in none of the formats, and may be a lab file.
var ErrLabFile = errors.New("the file is YAML, or JSON of no known kind")

// Read reads a topology.
func Read(file textfile.File) (*Network, error) {
	d, err := read(file, formats)
	if err != nil {
		return nil, err
	}
	return d.network()
}

func read(file textfile.File, formats []format) (*draft, error) {
	// An accent may be typed as one character or as two, and the name is the same.
	file.Text = norm.NFC.String(strings.ReplaceAll(file.Text, "\u00a0", " "))
	doc, err := open(file)
	if err != nil {
		return nil, err
	}
	for _, f := range formats {
		if f.is(doc) {
			d := &draft{doc: doc, format: f.name, notes: slices.Clone(file.Notes)}
			return d, f.read(doc, d)
		}
	}
	if doc.syntax == xmlSyntax {
		return nil, doc.errorf(doc.root.at, "this is XML of another kind, whose root is <%s>; the formats are %s", doc.root.name, strings.Join(Formats(), ", "))
	}
	return nil, fmt.Errorf("%s: %w", file.Name, ErrLabFile)
}
