package daemon

import (
	"go.uber.org/zap"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/pce/feed"
)

func listenToOSPF(cfg config.PCE, log *zap.Logger) (source, error) { return feed.Start(cfg, log) }
