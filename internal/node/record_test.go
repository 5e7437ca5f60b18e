package node_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/lightloom/lightloom/internal/node"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

func TestACommandThatCannotBeStoredIsNotAcknowledged(t *testing.T) {
	now, cfg := time.Unix(1e9, 0), node.Config{Rand: rand.New(rand.NewPCG(1, 1))}
	cfg.RouterID = 1
	cfg.Records = []node.Record{{Request: nodeapi.Request{Name: "a", To: 2, Service: nodeapi.Service{Protect: nodeapi.Restore}}}}
	n, err := node.New(now, cfg)
	if err != nil {
		t.Fatal(err)
	}
	n.Switch(now, 1, nodeapi.Switch{Name: "a", Command: nodeapi.Lockout})
	for _, w := range n.Flush(now).Writes {
		n.Written(now, w, errors.New("the disk is full"))
	}
	if r := n.Flush(now).Replies; len(r) != 1 || r[0].Err == nil || !strings.Contains(r[0].Err.Message, "the disk is full") {
		t.Errorf("got %+v", r)
	}
}
