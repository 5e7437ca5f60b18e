package network

import (
	"cmp"
	"context"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/audit"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

const (
	// parallelism is how many nodes one request reads at once.
	parallelism = 32
	// readTime is how long a node has for each answer. One that failed the last
	// time has only briefTime, so that it holds nothing up; seek gives it the
	// full time in the background.
	readTime  = 2 * time.Second
	briefTime = 150 * time.Millisecond
	// The pause between tries to reach a lost node doubles within these bounds.
	firstPause, longestPause = 100 * time.Millisecond, 3 * time.Second
)

// member is a node of the configuration, and what it last said.
type member struct {
	config.NMSNode
	client *jsonhttp.Client

	status nodeapi.Status
	links  []nodeapi.Link
	// heads are the LSPs that start here, by name.
	heads map[string]nodeapi.LSP
	// edits counts requests that changed heads, so that a listing which began
	// before one cannot undo it.
	edits uint64
	// lost is why the last read failed.
	lost    error
	seeking bool
}

func (m *member) name() string {
	if m.status.RouterID == 0 {
		return cmp.Or(m.Name, m.Address)
	}
	return cmp.Or(m.status.Name, m.Name, m.status.RouterID.String())
}

// parts is a set of things that a node can be asked for.
type parts uint8

const (
	status parts = 1 << iota
	lsps
	links
	crossConnects
	ted
	neighbours
	alarms
)

// report is a node's answer. If it failed, it has the status, links and
// head-end LSPs that were last known, and nothing else.
type report struct {
	audit.Node
	member     *member
	name       string
	neighbours []nodeapi.Neighbour
	alarms     []nodeapi.Alarm
	err        error
}

// survey reads all nodes, and returns their reports in the configuration's order.
func (n *Network) survey(ctx context.Context, want parts) []report {
	reports := make([]report, len(n.members))
	var group errgroup.Group
	group.SetLimit(parallelism)
	for i, m := range n.members {
		group.Go(func() error {
			reports[i] = n.read(ctx, m, want, briefTime)
			return nil
		})
	}
	_ = group.Wait() // each report has its own error
	return reports
}

// read asks a node, and brings its cache up to date. A node that is lost has
// only the time ifLost, and may have restarted, so its cache is filled afresh.
func (n *Network) read(ctx context.Context, m *member, want parts, ifLost time.Duration) report {
	limit := readTime
	n.mu.Lock()
	edits := m.edits
	if m.lost != nil {
		limit = ifLost
	}
	if m.lost != nil || m.heads == nil {
		want |= status | lsps
	}
	n.mu.Unlock()

	r := m.fetch(ctx, want, limit)

	n.mu.Lock()
	defer n.mu.Unlock()
	if r.err != nil {
		if ctx.Err() == nil {
			n.lose(m, r.err)
		}
		return m.lastKnown(r.err, want)
	}
	if want&status != 0 {
		m.status, n.names = r.Status, nil
		if m.lost != nil {
			n.log.Info("a node answers", zap.String("node", m.name()))
		}
		m.lost = nil
	}
	if want&links != 0 {
		m.links = r.Links
	}
	if want&lsps != 0 && edits == m.edits {
		m.heads = map[string]nodeapi.LSP{}
		for _, l := range r.LSPs {
			if l.Role == nodeapi.Head {
				m.heads[l.Name] = l
			}
		}
	}
	r.Status, r.name = m.status, m.name()
	return r
}

func (m *member) lastKnown(err error, want parts) report {
	r := report{member: m, name: m.name(), err: err, Node: audit.Node{Status: m.status, Links: m.links}}
	if want&lsps != 0 {
		for _, l := range m.heads {
			r.LSPs = append(r.LSPs, l)
		}
	}
	return r
}

func (m *member) fetch(ctx context.Context, want parts, limit time.Duration) report {
	r := report{member: m}
	wants := func(p parts) bool { return want&p != 0 && r.err == nil }
	if wants(status) {
		r.Status, r.err = get[nodeapi.Status](ctx, m.client, nodeapi.StatusPath, limit)
		limit = readTime // it is there, then
	}
	if wants(lsps) {
		r.LSPs, r.err = get[[]nodeapi.LSP](ctx, m.client, nodeapi.LSPsPath, limit)
	}
	if wants(links) {
		r.Links, r.err = get[[]nodeapi.Link](ctx, m.client, nodeapi.LinksPath, limit)
	}
	if wants(crossConnects) {
		r.CrossConnects, r.err = get[[]gmpls.CrossConnect](ctx, m.client, nodeapi.XCPath, limit)
	}
	if wants(ted) {
		r.TED, r.err = get[nodeapi.TED](ctx, m.client, nodeapi.TEDPath, limit)
	}
	if wants(neighbours) {
		r.neighbours, r.err = get[[]nodeapi.Neighbour](ctx, m.client, nodeapi.NeighboursPath, limit)
	}
	if wants(alarms) {
		r.alarms, r.err = get[[]nodeapi.Alarm](ctx, m.client, nodeapi.AlarmsPath, limit)
	}
	return r
}

func get[T any](ctx context.Context, c *jsonhttp.Client, path string, limit time.Duration) (T, error) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	return jsonhttp.Get[T](ctx, c, path)
}

// lose notes that a node does not answer, and has it sought. The caller holds mu.
func (n *Network) lose(m *member, err error) {
	if m.lost == nil {
		n.log.Info("a node does not answer", zap.String("node", m.name()), zap.Error(err))
	}
	m.lost = err
	if !m.seeking && n.life.Err() == nil {
		m.seeking = true
		n.background.Go(func() { n.seek(m) })
	}
}

// seek tries a lost node until it answers. Nothing else runs in an idle NMS.
func (n *Network) seek(m *member) {
	stillLost := func() bool {
		n.mu.Lock()
		defer n.mu.Unlock()
		m.seeking = m.lost != nil
		return m.seeking
	}
	for pause := firstPause; wait(n.life, pause) && stillLost(); pause = min(2*pause, longestPause) {
		n.read(n.life, m, status|lsps, readTime)
	}
}

// wait reports false if the context ends first.
func wait(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
