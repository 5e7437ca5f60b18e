package labfile

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/importer"
	"github.com/lightloom/lightloom/internal/textfile"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

// Import reads a lab file, or a topology in any format of package importer.
func Import(file textfile.File) (*Lab, error) {
	network, err := importer.Read(file)
	if errors.Is(err, importer.ErrLabFile) {
		if err := textfile.CheckSize(file.Name, len(file.Text), textfile.MaxSize); err != nil {
			return nil, err
		}
		return Parse(file)
	} else if err != nil {
		return nil, err
	}
	l := &Lab{Version: Version, Name: nameOf(file), Source: filepath.Base(file.Name) + " (" + network.Format + ")", Notes: network.Notes}
	for _, n := range network.Nodes {
		l.Nodes = append(l.Nodes, yamlfile.Entry[Node]{Name: n.Name, Value: Node{Lat: n.Lat, Lon: n.Lon}})
	}
	usual := medianMetric(network.Links)
	for _, given := range network.Links {
		link := Link{Ends: []string{l.Nodes[given.Ends[0]].Name, l.Nodes[given.Ends[1]].Name}, Span: config.Span{Km: given.Km}}
		if !given.Measured {
			link.Metric = usual // a metric of 1 would draw every route to the link
		}
		l.Links = append(l.Links, link)
	}
	if err := l.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	return l, nil
}

// medianMetric is nil where no link has a length.
func medianMetric(links []importer.Link) *gmpls.Metric {
	var metrics []gmpls.Metric
	for _, l := range links {
		if l.Measured {
			metrics = append(metrics, config.Span{Km: l.Km}.Cost())
		}
	}
	if slices.Sort(metrics); len(metrics) == 0 {
		return nil
	}
	return &metrics[len(metrics)/2]
}
