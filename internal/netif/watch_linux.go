// Package netif follows the network interfaces of the process's namespace.
// What is done with them is left to its callers.
package netif

import (
	"context"
	"errors"
	"fmt"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Link is the state of a named interface. One that is gone has only its Name.
type Link struct {
	Name  string
	Index int
	MTU   int
	// Running means that it is up and has a carrier.
	Running bool
}

// Lookup returns the state of the interface of that name.
func Lookup(name string) Link {
	l, err := netlink.LinkByName(name)
	if err != nil {
		return Link{Name: name}
	}
	return linkOf(l)
}

func linkOf(l netlink.Link) Link {
	const running = unix.IFF_UP | unix.IFF_RUNNING | unix.IFF_LOWER_UP
	a := l.Attrs()
	return Link{Name: a.Name, Index: a.Index, MTU: a.MTU, Running: a.RawFlags&running == running}
}

// Watch calls changed for every interface that there is, before it returns,
// and then from one goroutine for every change, until stop is called. A renamed
// interface is one that went and one that came. Should the kernel refuse to go
// on, failed is called.
func Watch(changed func(Link), failed func(error)) (stop func(), err error) {
	ctx, cancel := context.WithCancel(context.Background())
	w := &watcher{changed: changed, known: map[int]Link{}}
	updates, end, err := w.subscribe(ctx)
	if err != nil {
		cancel()
		return nil, err
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		for {
			for u := range updates {
				if u.Family == unix.AF_UNSPEC { // not a bridge's news of its ports
					w.update(linkOf(u.Link), u.Header.Type == unix.RTM_DELLINK)
				}
			}
			end()
			if ctx.Err() != nil {
				return
			}
			// The socket overflowed, and news was lost.
			var err error
			if updates, end, err = w.subscribe(ctx); err != nil {
				failed(err)
				return
			}
		}
	}()
	return func() { cancel(); <-done }, nil
}

type watcher struct {
	changed func(Link)
	known   map[int]Link
}

func (w *watcher) subscribe(ctx context.Context) (<-chan netlink.LinkUpdate, context.CancelFunc, error) {
	ctx, end := context.WithCancel(ctx)
	updates := make(chan netlink.LinkUpdate, 16)
	if err := netlink.LinkSubscribe(updates, ctx.Done()); err != nil {
		end()
		return nil, nil, fmt.Errorf("watch interfaces: %w", err)
	}
	links, err := netlink.LinkList()
	for try := 0; errors.Is(err, netlink.ErrDumpInterrupted) && try < 100; try++ {
		links, err = netlink.LinkList()
	}
	if err != nil {
		end()
		return nil, nil, fmt.Errorf("list interfaces: %w", err)
	}
	present := map[int]bool{}
	for _, l := range links {
		present[l.Attrs().Index] = true
	}
	for index, l := range w.known {
		if !present[index] {
			w.update(l, true)
		}
	}
	for _, l := range links {
		w.update(linkOf(l), false)
	}
	return updates, end, nil
}

func (w *watcher) update(l Link, gone bool) {
	was, known := w.known[l.Index]
	if known && (gone || was.Name != l.Name) {
		delete(w.known, l.Index)
		w.changed(Link{Name: was.Name})
	}
	if !gone && l != was {
		w.known[l.Index] = l
		w.changed(l)
	}
}
