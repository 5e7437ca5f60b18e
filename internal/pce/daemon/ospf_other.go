//go:build !linux

package daemon

import (
	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
)

func listenToOSPF(config.PCE, *zap.Logger) (source, error) {
	return nil, cli.BadInputf("learning the network from OSPF needs Linux (elsewhere, give a --topology)")
}
