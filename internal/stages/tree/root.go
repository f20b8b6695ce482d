// Package tree finds spanning forests of low stretch, and measures that stretch.
// Graphs may be disconnected, and must have no negative edge unless stated.
package tree

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// Size returns the number of edges in t.
func Size(t *format.Tree) (edges int) {
	for _, member := range t.Member {
		if member {
			edges++
		}
	}
	return edges
}

// Rooted is a forest whose edges point to a root in each component.
type Rooted struct {
	// Order lists every vertex but the roots, children before parents.
	Order []int32
	// Parent and Weight describe the edge above each vertex, and are indexed like Order.
	Parent []int32
	Weight []float64
	// Stages cut the edges into consecutive parts, each of which is cut into runs: the edges from stage[i] up to stage[i+1].
	// The runs of one stage share no vertex, so threads can work on them at once.
	Stages [][]int
}

// A stub holds the number of a vertex's remaining tree edges, and the exclusive or of their far ends and of their weights' bits.
// At a leaf, that is its one edge, so the tree needs no adjacency lists.
type stub struct {
	degree, neighbour int32
	weight            uint64
}

// Root directs t towards the ground, and in other components towards a centre, by removing leaves one by one.
// Negative edges keep their sign.
func Root(on *host.Host, g *graph.Graph, t *format.Tree) *Rooted {
	stubs := treeStubs(on, g, t)
	order := memory.Make[int32](on, g.N+1)
	parent := memory.Make[int32](on, g.N)
	weight := memory.Make[float64](on, g.N)
	free := int32(g.Free())
	queued := 0
	done := 0
	for v := range free {
		order[queued] = v
		if stubs[v].degree == 1 {
			queued++
		}
	}
	for next := 0; next < queued; next++ {
		v := order[next]
		leaf := stubs[v]
		if leaf.degree == 0 {
			continue
		}
		order[done] = v
		parent[done] = leaf.neighbour
		weight[done] = math.Float64frombits(leaf.weight)
		done++
		above := &stubs[leaf.neighbour]
		*above = stub{above.degree - 1, above.neighbour ^ v, above.weight ^ leaf.weight}
		order[queued] = leaf.neighbour
		if above.degree == 1 && leaf.neighbour != free {
			queued++
		}
	}
	return &Rooted{order[:done], parent[:done], weight[:done], [][]int{{0, done}}}
}

func treeStubs(on *host.Host, g *graph.Graph, t *format.Tree) []stub {
	stubs := memory.Make[stub](on, g.N)
	for u := range g.N {
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			if t.Member[k] {
				v := g.To[k]
				w := math.Float64bits(g.Weight[k])
				a, b := &stubs[u], &stubs[v]
				*a = stub{a.degree + 1, a.neighbour ^ v, a.weight ^ w}
				*b = stub{b.degree + 1, b.neighbour ^ int32(u), b.weight ^ w}
			}
		}
	}
	return stubs
}
