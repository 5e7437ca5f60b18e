package lmp

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
)

// teLink is one instance of section 11.2's machine.
type teLink struct {
	id    gmpls.InterfaceID
	ports []*port // by ascending id
	state teState
	agreement
	summaryDue bool

	published      TELink
	publishedState teState
}

// agreement is the part of a TE link that goes when its last port is unmapped.
type agreement struct {
	remote       gmpls.LinkID
	heardSummary latest
	// fixed makes the next LinkSummary non-negotiable (section 8).
	fixed bool
	// The neighbour's TE_LINK flags were missing link verification, or fault management.
	unverifiable, unmonitored bool
	// statuses counts ChannelStatus messages, which outdate a response on its way.
	statuses uint64
}

func compareLink(l *teLink, id gmpls.InterfaceID) int { return cmp.Compare(l.id, id) }

func (e *Engine) link(id gmpls.InterfaceID) *teLink {
	if i, ok := slices.BinarySearchFunc(e.links, id, compareLink); ok {
		return e.links[i]
	}
	return nil
}

func (e *Engine) newLink(id gmpls.InterfaceID) *teLink {
	l := &teLink{id: id, state: teDown, publishedState: teDown}
	i, _ := slices.BinarySearchFunc(e.links, id, compareLink)
	e.links = slices.Insert(e.links, i, l)
	return l
}

func (e *Engine) linksTo(n *neighbour) []*teLink {
	var links []*teLink
	for _, l := range e.links {
		if l.remote.Router == n.id {
			links = append(links, l)
		}
	}
	return links
}

func (l *teLink) leadsElsewhere(remote gmpls.LinkID) bool {
	return l.remote.Router != 0 && l.remote != remote
}

func (l *teLink) countDataLinks() {
	if slices.ContainsFunc(l.ports, func(p *port) bool { return p.verified }) {
		teLinkFSM.fire(&l.state, evDCUp)
	} else {
		teLinkFSM.fire(&l.state, evDCDown)
	}
}

func (l *teLink) view() TELink {
	v := TELink{ID: l.id, Remote: l.remote, Components: []Component{}}
	for _, p := range l.ports {
		if p.problem() == "" {
			v.Components = append(v.Components, Component{p.ID, p.far.port.Interface, p.fibre(), p.bandwidth})
		}
	}
	return v
}

// publishLink emits the difference between a TE link and what was last said of it.
func (e *Engine) publishLink(l *teLink) {
	now, state := l.view(), l.state
	if len(now.Components) == 0 {
		state = teDown
	}
	if l.publishedState != teDown && (state == teDown || now.Remote != l.published.Remote) {
		id := l.published.Components[0].Port
		reason := "removed"
		if p := e.port(id); p != nil {
			reason = cmp.Or(p.problem(), "it leads elsewhere")
		}
		e.emit(TELinkDown{l.published, fmt.Sprintf("port %d: %s", id, reason)})
		l.publishedState = teDown
	}
	switch {
	case state == teDown, state == l.publishedState && slices.Equal(now.Components, l.published.Components):
		return
	case state == teDegraded:
		e.emit(TELinkDegraded{now})
	case l.publishedState == teUp:
		e.emit(TELinkChanged{now})
	default:
		e.emit(TELinkUp{now})
	}
	now.Components = slices.Clone(now.Components)
	l.published, l.publishedState = now, state
}
