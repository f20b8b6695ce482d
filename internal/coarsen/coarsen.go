// Package coarsen contracts a graph by merging small, well-connected groups of
// vertices (Koutis and Miller's Steiner graphs; Napov and Notay's aggregation).
//
// A smoother must remove whatever varies inside a group. It does so quickly when
// the group's volume is small beside the weight that holds it together, and that
// ratio is called the group's looseness here.
package coarsen

import (
	"math"
	"sync/atomic"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// Coarsen chooses groups, and returns them with the contracted graph.
func Coarsen(g *graph.Graph) (*format.Contraction, *graph.Graph) {
	weights := graph.Survey(g)
	var c *format.Contraction
	var groups int
	if weights.Most/weights.Least < 0x1p100 {
		c, groups = Group(graph.Adjacency[float32](g, g.Free(), 1/weights.Unit()), weights.Crossed)
	} else {
		c, groups = Group(graph.Adjacency[float64](g, g.Free(), 1/weights.Unit()), weights.Crossed)
	}
	return c, Contract(g, c, groups)
}

// Group chooses the groups of a graph's free vertices, and returns how many there are.
// An isolated or well grounded vertex needs no group, and is held at zero.
func Group[T graph.Real](arcs *graph.Rows[T], crossed bool) (c *format.Contraction, groups int) {
	n := arcs.Len()
	c = &format.Contraction{Group: memory.Raw[int32](n)}
	if crossed {
		c.Flipped = memory.Make[bool](n)
	}
	cuts := blockCuts(arcs)
	offsets := make([]int, len(cuts)-1)
	parallel.ForWith(len(offsets), func(b *block[T], i int) {
		offsets[i] = b.group(arcs, c, cuts[i], cuts[i+1])
	})
	groups = parallel.Offsets(offsets)
	parallel.For(len(offsets), func(i int) {
		for v := cuts[i]; v < cuts[i+1]; v++ {
			if c.Group[v] += int32(offsets[i]); int(c.Group[v]) < offsets[i] {
				c.Group[v] = int32(groups)
			}
		}
	})
	return c, groups
}

// Contract returns the graph on the given number of groups. It has a ground if g has
// one or needs one: for crossed edges, or for edges to a vertex that is held at zero.
func Contract(g *graph.Graph, c *format.Contraction, groups int) *graph.Graph {
	free, zero, group, flipped := g.Free(), int32(groups), c.Group, c.Flipped
	var grounded atomic.Bool
	h := graph.Rewritten(g, groups+1, true, func(edges []graph.Edge, lo, hi int) []graph.Edge {
		edges = edges[:cap(edges)]
		size, anyGround := 0, false
		for u := lo; u < min(hi, free); u++ {
			to, weight := g.Row(u)
			own := group[u]
			for k, v := range to {
				other, w := zero, weight[k]
				if uint(v) < uint(len(group)) {
					if other = group[v]; flipped != nil && flipped[u] != flipped[v] {
						w = -w
					}
				}
				if w < 0 || own == zero || other == zero {
					edges[size], anyGround = uncrossGround(graph.Edge{U: own, V: other, W: w}, zero), true
					other = edges[size].V
				} else {
					edges[size] = graph.Edge{U: own, V: other, W: w}
				}
				size += int(uint32(-(own ^ other)) >> 31) // It counts unless it is a loop.
			}
		}
		if anyGround {
			grounded.Store(true)
		}
		return edges[:size]
	})
	if !g.Ground && !grounded.Load() {
		h.N, h.Ground, h.Start = groups, false, h.Start[:groups+1]
	}
	return h
}

// uncrossGround rewrites a crossed edge to the ground, or a crossed loop, as a plain edge to the ground.
func uncrossGround(e graph.Edge, ground int32) graph.Edge {
	switch {
	case max(e.U, e.V) == ground:
		e.W = math.Abs(e.W)
	case e.U == e.V:
		e.V, e.W = ground, -4*e.W
	}
	return e
}
