package bench

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/lightloom/lightloom/internal/labfile"
)

// bareLoop simulates k-shortest first-fit and nothing else, with one word for
// each link. It shares no code with the study, and returns its blocking.
func bareLoop(network *labfile.Lab, requests int) float64 {
	type lightpath struct {
		route []int
		bit   uint64
	}
	routes, random := allShortest(network), rand.New(rand.NewPCG(1, 2))
	free := slices.Repeat([]uint64{1<<network.Grid.Resolve().Channels - 1}, len(network.Links))
	var up []lightpath
	blocked := 0
	for offered := 0; offered < requests; {
		// Holding times have no memory, so any lightpath is as likely as another to be the next to end.
		if i := random.IntN(studyLoad + len(up)); i < len(up) {
			for _, l := range up[i].route {
				free[l] |= up[i].bit
			}
			up[i], up = up[len(up)-1], up[:len(up)-1]
			continue
		}
		offered, blocked = offered+1, blocked+1
		for _, route := range routes[random.IntN(len(routes))] {
			common := ^uint64(0)
			for _, l := range route {
				common &= free[l]
			}
			if bit := common & -common; bit != 0 {
				for _, l := range route {
					free[l] &^= bit
				}
				up, blocked = append(up, lightpath{route, bit}), blocked-1
				break
			}
		}
	}
	return float64(blocked) / float64(requests)
}

// allShortest tries every route of every pair of nodes.
func allShortest(network *labfile.Lab) (pairs [][][]int) {
	km := func(route []int) (sum float64) {
		for _, l := range route {
			sum += network.Links[l].Km
		}
		return sum
	}
	for _, from := range network.Nodes.Names() {
		found := map[string][][]int{}
		var walk func(nodes []string, route []int)
		walk = func(nodes []string, route []int) {
			for i, l := range network.Links {
				if end := slices.Index(l.Ends, nodes[len(nodes)-1]); end >= 0 && !slices.Contains(nodes, l.Ends[1-end]) {
					to, longer := l.Ends[1-end], append(slices.Clip(route), i)
					found[to] = append(found[to], longer)
					walk(append(nodes, to), longer)
				}
			}
		}
		walk([]string{from}, nil)
		for _, to := range network.Nodes.Names() {
			if all := found[to]; all != nil {
				slices.SortStableFunc(all, func(a, b []int) int { return cmp.Or(cmp.Compare(km(a), km(b)), len(a)-len(b)) })
				pairs = append(pairs, all[:min(studyRoutes, len(all))])
			}
		}
	}
	return pairs
}
