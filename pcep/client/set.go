package client

import (
	"context"
	"errors"

	"github.com/lightloom/lightloom/pcep/wire"
)

// set is requests that travel in one PCReq, behind an SVEC. Its first call
// stands for all of them until they are sent.
type set struct {
	svec  wire.SVEC
	calls []*call
}

var errBrokenSet = errors.New("the session ended with a set half answered")

// RequestSet is Request for requests that are to be computed together (RFC 5440,
// section 7.13). The client fills in the SVEC's list. The error is the first that
// any of them meets.
func (c *Client) RequestSet(ctx context.Context, svec wire.SVEC, requests ...wire.Objects) ([]wire.Objects, error) {
	if len(requests) == 0 {
		return nil, nil
	}
	s := &set{svec: svec}
	for _, r := range requests {
		k := newCall(r)
		k.set, s.calls = s, append(s.calls, k)
	}
	if err := c.submit(ctx, s.calls[0]); err != nil {
		return nil, err
	}
	replies := make([]wire.Objects, len(requests))
	for i, k := range s.calls {
		var err error
		if replies[i], err = c.await(ctx, k); err != nil {
			for _, other := range s.calls[i+1:] {
				c.abandon(other, err)
			}
			return nil, err
		}
	}
	return replies, nil
}

// members returns the calls that are sent for one that is waiting.
func (k *call) members() []*call {
	switch {
	case k.set == nil:
		return []*call{k}
	case k.set.calls[0] == k:
		return k.set.calls
	}
	return nil
}

// numbered returns the set's SVEC, once its calls have their ids.
func (s *set) numbered() *wire.SVEC {
	svec := s.svec
	svec.Requests = nil
	for _, k := range s.calls {
		svec.Requests = append(svec.Requests, k.rp.ID)
	}
	return &svec
}
