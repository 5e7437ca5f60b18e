package ospfte

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/lightloom/lightloom/gmpls"
)

// Reachable reports whether the last SPF run found a router. This router
// always counts as reachable, and has no ReachabilityChanged event.
func (e *Engine) Reachable(router gmpls.RouterID) bool {
	_, found := slices.BinarySearch(e.spf.reachable, router)
	return found || router == e.cfg.Router
}

// Routes returns the routing table, in order of prefix.
func (e *Engine) Routes() []Route {
	routes := append([]Route{}, e.spf.routes...)
	for k := range routes {
		routes[k].NextHops = slices.Clone(routes[k].NextHops)
	}
	return routes
}

// isLocal reports whether the host reaches a prefix without OSPF.
func (e *Engine) isLocal(p netip.Prefix) bool {
	return p == netip.PrefixFrom(e.cfg.Router.Addr(), 32) || slices.ContainsFunc(e.ifaces, func(i *iface) bool {
		return i.state != InterfaceDown && i.Address.IsValid() && (p == i.Address.Masked() || p == netip.PrefixFrom(i.addr, 32))
	})
}

// publishRoutes keeps the best of the paths to each prefix, and reports how
// the table has changed.
func (e *Engine) publishRoutes(paths []Route) {
	slices.SortFunc(paths, func(a, b Route) int { return cmp.Or(a.Prefix.Compare(b.Prefix), cmp.Compare(a.Cost, b.Cost)) })
	routes := paths[:0]
	for _, p := range paths {
		switch last := len(routes) - 1; {
		case !p.Prefix.IsValid() || e.isLocal(p.Prefix):
		case slices.ContainsFunc(p.NextHops, func(h NextHop) bool { return !h.Gateway.IsValid() }): // attached
		case last < 0 || routes[last].Prefix != p.Prefix:
			routes = append(routes, p)
		case routes[last].Cost == p.Cost:
			routes[last].NextHops = mergeHops(routes[last].NextHops, p.NextHops)
		}
	}
	diff(e.spf.routes, routes, func(a, b Route) int { return a.Prefix.Compare(b.Prefix) }, func(was, is *Route) {
		switch {
		case is == nil:
			e.emit(RouteRemoved{Prefix: was.Prefix})
		case was == nil || !slices.Equal(was.NextHops, is.NextHops):
			e.emit(RouteUpdated{Route: *is})
		}
	})
	e.spf.routes = routes
}

func (e *Engine) publishReachable(found []gmpls.RouterID) {
	slices.Sort(found)
	diff(e.spf.reachable, found, cmp.Compare, func(was, is *gmpls.RouterID) {
		if was == nil || is == nil {
			e.emit(ReachabilityChanged{Router: *cmp.Or(was, is), Reachable: is != nil})
		}
	})
	e.spf.reachable = found
}

// diff walks two sorted lists together. An element that one lacks is nil.
func diff[T any](before, after []T, compare func(a, b T) int, visit func(was, is *T)) {
	for len(before) > 0 || len(after) > 0 {
		switch {
		case len(after) == 0 || len(before) > 0 && compare(before[0], after[0]) < 0:
			visit(&before[0], nil)
			before = before[1:]
		case len(before) == 0 || compare(before[0], after[0]) > 0:
			visit(nil, &after[0])
			after = after[1:]
		default:
			visit(&before[0], &after[0])
			before, after = before[1:], after[1:]
		}
	}
}
