package labfile

import "github.com/lightloom/lightloom/internal/yamlfile"

// Ring says that the lab is a ring of a special kind.
type Ring string

// Unidirectional sends all traffic from each link's first end to its second, and
// keeps the opposite fibres for protection.
const Unidirectional Ring = "unidirectional"

// Choices implements yamlfile.Choice.
func (Ring) Choices() []string { return []string{string(Unidirectional)} }

func (c *checker) checkRing() {
	if c.Ring == "" || len(c.faults) > 0 {
		return
	}
	if c.Grid.Flexible {
		c.failf(yamlfile.At("ring"), "a unidirectional ring needs a fixed grid")
	}
	next := map[string]string{}
	for _, l := range c.Links {
		next[l.Ends[0]] = l.Ends[1]
	}
	first, steps := c.Nodes[0].Name, 1
	for at := next[first]; at != first && steps <= len(c.Nodes); at = next[at] {
		steps++
	}
	if steps != len(c.Nodes) || len(c.Links) != len(c.Nodes) || steps < 3 {
		c.failf(yamlfile.At("ring"), "the links of a unidirectional ring go once round three or more nodes, each from its first end to its second")
	}
}
