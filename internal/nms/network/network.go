// Package network is the NMS's view of a network: it reads the nodes, joins what
// they report, and hands requests to head ends and the PCE. It stores nothing,
// and all that it caches it can read again. HTTP routes are left to package server.
package network

import (
	"context"
	"sync"

	"go.uber.org/zap"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/pce/translate"
	"github.com/lightloom/lightloom/internal/route"
	"github.com/lightloom/lightloom/internal/snmp/manager"
)

// PCE computes paths. An error that is no route.Blocked means that it gave no answer.
type PCE interface {
	Compute(context.Context, gmpls.Grid, route.Request) (route.Path, error)
	ComputeSet(context.Context, gmpls.Grid, []route.Request, route.Diversity) ([]route.Path, error)
	Order(context.Context, gmpls.Grid, translate.Order) (translate.Report, error)
}

// Network is safe for concurrent use.
type Network struct {
	log     *zap.Logger
	members []*member
	pce     PCE
	pceAPI  *jsonhttp.Client
	agents  map[*member]*manager.Client // nil without SNMP
	// over is how a lightpath is asked for, where its request does not say.
	over api.Over

	// life ends on Close, and with it the goroutines in background.
	life       context.Context
	stop       context.CancelFunc
	background sync.WaitGroup
	// filled is closed once every node has been tried.
	filled chan struct{}

	// mu guards what follows and the members' caches. It is never held over I/O.
	mu     sync.Mutex
	names  *directory // nil when it has to be built again
	claims map[string]*claim
}

// Open starts to read the nodes of a configuration, which need not be running
// yet. The token opens their APIs. The PCE may be nil.
func Open(cfg config.NMS, token string, pce PCE, log *zap.Logger) *Network {
	n := &Network{log: log, pce: pce, over: api.Over(cfg.Over), filled: make(chan struct{}), claims: map[string]*claim{}}
	n.life, n.stop = context.WithCancel(context.Background())
	for _, node := range cfg.Nodes {
		n.members = append(n.members, &member{NMSNode: node, client: jsonhttp.NewClient("http://"+node.Address, token)})
	}
	if cfg.PCEAPI != "" {
		n.pceAPI = jsonhttp.NewClient("http://"+cfg.PCEAPI, token)
	}
	n.background.Go(func() {
		defer close(n.filled)
		n.survey(n.life, status|lsps)
	})
	return n
}

// Close stops all work.
func (n *Network) Close() {
	n.mu.Lock()
	n.stop()
	n.mu.Unlock()
	n.background.Wait()
	for _, m := range n.members {
		m.client.Close()
	}
	if n.pceAPI != nil {
		n.pceAPI.Close()
	}
}
