package network

import (
	"context"

	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nodeapi"
	"github.com/lightloom/lightloom/internal/pce/translate"
)

var errNoPCE = refusal(nodeapi.Refused, "the NMS knows of no PCE: give one as \"pce\" in its configuration")

// order has the PCE compute and pass an order on to the head end. Like command,
// it waits for the outcome even if the caller goes away.
func (n *Network) order(d demand, action translate.Action, r nodeapi.Request) error {
	if n.pce == nil {
		return errNoPCE
	}
	ctx, cancel := context.WithTimeout(n.life, signalTime)
	defer cancel()
	_, err := n.pce.Order(ctx, d.from.grid, translate.Order{
		Action: action, Name: r.Name, Request: r.Question(d.from.id, d.from.grid),
		Ends: translate.Ends{FromPort: r.FromPort, ToPort: r.ToPort, OneWay: r.Unidirectional},
	})
	return err
}

// Reroute has the PCE move an LSP, which its head end has delegated.
func (n *Network) Reroute(ctx context.Context, name string, r api.RerouteRequest) (api.LSP, error) {
	l, err := n.LSP(ctx, name)
	if err != nil {
		return l, err
	}
	wanted := api.PathRequest{From: l.From, To: l.To, Unidirectional: l.Unidirectional, Through: r.Through, Avoid: r.Avoid, Method: r.Method}
	d, err := n.resolve(ctx, wanted)
	if err == nil {
		err = n.order(d, translate.Move, d.request(name, wanted))
	}
	if err != nil {
		return api.LSP{}, err
	}
	return n.LSP(ctx, name)
}
