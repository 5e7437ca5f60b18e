package network

import (
	"context"

	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/pce/translate"
)

var errNoPCE = refusal(nodeapi.Refused, "the NMS knows of no PCE: give one as \"pce\" in its configuration")

// order has the PCE compute and pass an order on to the head end. Like command,
// it waits for the outcome even if the caller goes away.
func (n *Network) order(head place, action translate.Action, r nodeapi.Request) error {
	if n.pce == nil {
		return errNoPCE
	}
	ctx, cancel := context.WithTimeout(n.life, signalTime)
	defer cancel()
	_, err := n.pce.Order(ctx, head.grid, translate.Order{
		Action: action, Name: r.Name, Request: r.Question(head.id, head.grid), Service: r.Service,
		Ends: translate.Ends{FromPort: r.FromPort, ToPort: r.ToPort, OneWay: r.Unidirectional},
	})
	return err
}
