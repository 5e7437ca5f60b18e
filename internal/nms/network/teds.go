package network

import (
	"context"
	"errors"
	"sync"

	"github.com/lightloom/lightloom/internal/jsonhttp"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// tedShelf has the TEDs that one survey has read. All nodes of a converged domain
// have the same, and reading each whole would cost the square of their number.
type tedShelf struct {
	mu       sync.Mutex
	byDigest map[nodeapi.Digest]*shelvedTED
}

type shelvedTED struct {
	done chan struct{}
	// ted stays nil if its node failed, or had another by the time that it was read.
	ted *nodeapi.TED
}

// read returns a node's TED, which other nodes may share.
func (s *tedShelf) read(ctx context.Context, node *jsonhttp.Client) (*nodeapi.TED, error) {
	digest, err := get[nodeapi.Digest](ctx, node, nodeapi.TEDDigestPath, readTime)
	if refusal, ok := errors.AsType[*nodeapi.Error](err); ok && refusal.Cause == nodeapi.Refused { // a version without digests
		return wholeTED(ctx, node)
	}
	if err != nil {
		return nil, err
	}
	place, first := s.place(digest)
	if !first {
		if <-place.done; place.ted != nil {
			return place.ted, nil
		}
		return wholeTED(ctx, node)
	}
	defer close(place.done)
	ted, err := wholeTED(ctx, node)
	if err == nil && ted.Digest() == digest {
		place.ted = ted
	}
	return ted, err
}

func (s *tedShelf) place(digest nodeapi.Digest) (_ *shelvedTED, first bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if first = s.byDigest[digest] == nil; first {
		s.byDigest[digest] = &shelvedTED{done: make(chan struct{})}
	}
	return s.byDigest[digest], first
}

func wholeTED(ctx context.Context, daemon *jsonhttp.Client) (*nodeapi.TED, error) {
	ted, err := get[nodeapi.TED](ctx, daemon, nodeapi.TEDPath, readTime)
	return &ted, err
}
