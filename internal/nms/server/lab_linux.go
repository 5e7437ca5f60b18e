package server

import (
	"context"
	"fmt"

	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/nms/api"
)

// rewire has the lab's supervisor cut or mend, and returns how many wires that changed.
func (l lab) rewire(ctx context.Context, r api.FibreRequest, cut bool) (int, error) {
	fault := &control.Fault{A: r.Ends[0], B: r.Ends[1], Port: r.Port}
	request := control.Request{Mend: fault}
	if cut {
		request = control.Request{Cut: fault}
	}
	conn, err := control.Dial(string(l))
	if err != nil {
		return 0, fmt.Errorf("cannot reach the lab's supervisor: %w", err)
	}
	defer conn.Close()
	if err := conn.Send(request); err != nil {
		return 0, err
	}
	reply, _, err := control.Await(ctx, conn)
	return len(reply.Wires), err
}
