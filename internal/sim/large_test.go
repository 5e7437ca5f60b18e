package sim_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/sim"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

// A network of this size gathers its OSPF output while it starts.
func TestALargeRingConvergesAndSignals(t *testing.T) {
	const size = 60
	lab := &labfile.Lab{Name: "ring"}
	for i := range size {
		lab.Nodes = append(lab.Nodes, yamlfile.Entry[labfile.Node]{Name: fmt.Sprint(i)})
		lab.Links = append(lab.Links, labfile.Link{Ends: []string{fmt.Sprint(i), fmt.Sprint((i + 1) % size)}})
	}
	s := start(t, lab, lab.Validate(), 1, sim.Conditions{Delay: time.Millisecond, Jitter: time.Millisecond})
	var reply node.Reply
	nodes := s.Plan().Nodes
	s.Create(nodes[0], nodeapi.Request{Name: "far", To: nodes[size/2].Config.RouterID}, func(r node.Reply) { reply = r })
	if s.Run(5 * time.Second); len(reply.LSP.Route) != size/2 || len(s.Audit()) > 0 {
		t.Errorf("got %+v, and the audit finds %v", reply, s.Audit())
	}
}
