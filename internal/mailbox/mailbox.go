// Package mailbox hands work from one goroutine to another without ever making
// the sender wait. It is for work whose amount is bounded at its source, such
// as the results of operations in flight; packets go through bounded channels.
package mailbox

import (
	"context"
	"sync"
)

// Box is a queue with any number of senders and one receiver.
type Box[T any] struct {
	mu    sync.Mutex
	items []T
	ready chan struct{}
}

// New returns an empty box.
func New[T any]() *Box[T] { return &Box[T]{ready: make(chan struct{}, 1)} }

// Put adds items.
func (b *Box[T]) Put(items ...T) {
	if len(items) == 0 {
		return
	}
	b.mu.Lock()
	b.items = append(b.items, items...)
	b.mu.Unlock()
	select {
	case b.ready <- struct{}{}:
	default:
	}
}

// Ready has a value when there may be something to take.
func (b *Box[T]) Ready() <-chan struct{} { return b.ready }

// Take empties the box, and returns what was in it, oldest first.
func (b *Box[T]) Take() []T {
	b.mu.Lock()
	defer b.mu.Unlock()
	items := b.items
	b.items = nil
	return items
}

// Serve calls handle with each batch until ctx ends, and then with what is left.
func (b *Box[T]) Serve(ctx context.Context, handle func([]T)) {
	for open := true; open; {
		select {
		case <-b.ready:
		case <-ctx.Done():
			open = false
		}
		if items := b.Take(); len(items) > 0 {
			handle(items)
		}
	}
}
