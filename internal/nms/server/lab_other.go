//go:build !linux

package server

import (
	"context"

	"github.com/lightloom/lightloom/internal/nms/api"
)

func (lab) rewire(context.Context, api.FibreRequest, bool) (int, error) { return 0, errNoLab }
