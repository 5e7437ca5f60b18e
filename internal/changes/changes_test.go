package changes

import (
	"context"
	"fmt"
	"maps"
	"testing"

	"pgregory.net/rapid"

	"github.com/lightloom/lightloom/internal/nodeapi"
)

// However far behind a follower is, applying its answer gives it the node's LSPs.
func TestFollowersCatchUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var f Feed
		node := map[string]uint16{}
		look := func(context.Context) (s State, _ error) {
			for name, id := range node {
				s.Heads = append(s.Heads, nodeapi.LSP{Name: name, LSPID: id})
			}
			return s, nil
		}
		marks, views := [2]nodeapi.Mark{}, [2]map[string]uint16{{}, {}}
		name := rapid.SampledFrom([]string{"a", "b", "c"})
		for range 20 {
			switch who := rapid.IntRange(0, 4).Draw(t, "step"); who {
			case 2:
				node[name.Draw(t, "name")]++
			case 3:
				delete(node, name.Draw(t, "name"))
			case 4:
				for i := range rapid.SampledFrom([]int{0, 0, 0, 0, 0, 0, 0, maxGone + 1}).Draw(t, "burst") {
					node[fmt.Sprint(i)] = 1
				}
				_, _, _ = f.since(t.Context(), nodeapi.Mark{}, look)
				maps.DeleteFunc(node, func(name string, _ uint16) bool { return name < "a" })
			default:
				c, _, _ := f.since(t.Context(), marks[who], look)
				if marks[who] = c.Mark; c.Whole {
					clear(views[who])
				}
				for _, name := range c.Gone {
					delete(views[who], name)
				}
				for _, l := range c.LSPs {
					views[who][l.Name] = l.LSPID
				}
				if again, _, _ := f.since(t.Context(), c.Mark, look); !maps.Equal(views[who], node) || again.Mark != c.Mark || len(again.LSPs)+len(again.Gone) > 0 {
					t.Fatalf("the follower has %v of %v, and then gets %+v", views[who], node, again)
				}
			}
		}
	})
}
