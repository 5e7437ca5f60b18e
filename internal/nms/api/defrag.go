package api

import (
	"context"

	"github.com/lightloom/lightloom/internal/defrag"
	"github.com/lightloom/lightloom/internal/jsonhttp"
)

// DefragPath gives a defrag.Plan, and takes a POST of one of its moves.
const DefragPath = Prefix + "/defrag"

// DefragPlan asks how the lightpaths could be packed, and changes nothing.
func (c *Client) DefragPlan(ctx context.Context) (defrag.Plan, error) {
	return jsonhttp.Get[defrag.Plan](ctx, c.http, DefragPath)
}

// Retune makes one move of a plan.
func (c *Client) Retune(ctx context.Context, m defrag.Move) (LSP, error) {
	return jsonhttp.Post[LSP](ctx, c.http, DefragPath, m)
}
