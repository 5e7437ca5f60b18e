package network

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/audit"
	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

const (
	// parallelism is how many nodes one request reads at once.
	parallelism = 32
	// readTime is how long a node has for each answer. One that failed the last
	// time has only briefTime, so that it holds nothing up; follow gives it the
	// full time in the background.
	readTime  = 2 * time.Second
	briefTime = 150 * time.Millisecond
)

// parts is a set of things that a node can be asked for.
type parts uint8

const (
	status parts = 1 << iota
	lsps
	links
	crossConnects
	ted
)

// report is what a node says. If it could not be read, it has what was last known.
type report struct {
	audit.Node
	member     *member
	name       string
	domain     string
	neighbours []nodeapi.Neighbour
	alarms     []nodeapi.Alarm
	err        error
}

// each does something for some members at once, and returns the results in their order.
func each[T any](members []*member, do func(*member) T) []T {
	results := make([]T, len(members))
	var group errgroup.Group
	group.SetLimit(parallelism)
	for i, m := range members {
		group.Go(func() error {
			results[i] = do(m)
			return nil
		})
	}
	_ = group.Wait() // none fails
	return results
}

// survey reads all nodes afresh, for what is not followed or must not be taken on trust.
func (n *Network) survey(ctx context.Context, want parts) []report {
	shelf := tedShelf{byDigest: map[nodeapi.Digest]*shelvedTED{}}
	return each(n.members, func(m *member) report {
		r := n.read(ctx, m, want, briefTime)
		if want&ted == 0 || r.err != nil {
			return r
		}
		held, err := shelf.read(ctx, m.client)
		if err != nil {
			return n.unread(ctx, m, err)
		}
		r.TED = *held
		return r
	})
}

// read asks a node for all but its TED. One that is lost has only the time
// ifLost to show that it is back.
func (n *Network) read(ctx context.Context, m *member, want parts, ifLost time.Duration) report {
	known := n.reportOf(m)
	if known.err != nil || known.Status.RouterID == 0 {
		err := n.refresh(ctx, m, ifLost)
		if known = n.reportOf(m); err != nil {
			known.err = err
			return known
		}
	}
	r := report{member: m, name: known.name, domain: known.domain, Node: audit.Node{Status: known.Status}}
	wants := func(p parts) bool { return want&p != 0 && r.err == nil }
	if wants(status) {
		r.Status, r.err = get[nodeapi.Status](ctx, m.client, nodeapi.StatusPath, readTime)
	}
	if wants(lsps) {
		r.LSPs, r.err = get[[]nodeapi.LSP](ctx, m.client, nodeapi.LSPsPath, readTime)
	}
	if wants(lsps) && r.Status.Domain != 0 {
		r.Crossings, r.err = get[[]nodeapi.Crossing](ctx, m.client, nodeapi.CrossingsPath, readTime)
	}
	if wants(links) {
		r.Links, r.err = get[[]nodeapi.Link](ctx, m.client, nodeapi.LinksPath, readTime)
	}
	if wants(crossConnects) {
		r.CrossConnects, r.err = get[[]gmpls.CrossConnect](ctx, m.client, nodeapi.XCPath, readTime)
	}
	if r.err != nil {
		return n.unread(ctx, m, r.err)
	}
	return r
}

// unread returns what was last known of a node that has failed to answer.
func (n *Network) unread(ctx context.Context, m *member, err error) report {
	known := n.reportOf(m)
	if known.err = err; ctx.Err() == nil {
		n.lose(m, err)
	}
	return known
}

func (n *Network) reportOf(m *member) report {
	n.mu.Lock()
	defer n.mu.Unlock()
	return m.remembered()
}

func get[T any](ctx context.Context, c *jsonhttp.Client, path string, limit time.Duration) (T, error) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	return jsonhttp.Get[T](ctx, c, path)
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
