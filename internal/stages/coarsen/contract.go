package coarsen

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// Contract returns the graph whose vertices are the groups, which is the Galerkin product PᵀAP for the piecewise constant P.
// It has a ground if g has one, or if it needs one: for negative edges, or for edges to a vertex that is held at zero.
// That of a spooled graph always has one.
func Contract(on *host.Host, g *graph.Graph, c *format.Contraction, groups int) *graph.Graph {
	zero := int32(groups)
	if g.Spool != nil { // It has no negative edge, and so nothing is flipped.
		group := append(slices.Clone(c.Group), zero)
		return graph.MapEdges(on, g, groups+1, true, func(e graph.Edge) graph.Edge { return graph.Edge{U: group[e.U], V: group[e.V], W: e.W} })
	}
	var grounded atomic.Bool
	h := graph.Rewritten(on, g, groups+1, true, func(edges []graph.Edge, lo, hi int) []graph.Edge {
		edges = edges[:g.Start[hi]-g.Start[lo]]
		regroup(edges, g, c.Group, lo, hi, zero)
		if c.Flipped != nil {
			flip(edges, g, c.Flipped, lo, hi)
		}
		edges = combine(dropLoops(edges, zero))
		if slices.ContainsFunc(edges, func(e graph.Edge) bool { return e.V == zero || e.W < 0 }) {
			grounded.Store(true)
		}
		return edges
	})
	if !g.Ground && !grounded.Load() {
		h.N = groups
		h.Ground = false
		h.Start = h.Start[:groups+1]
	}
	return h
}

// regroup fills edges from the rows lo to hi-1, with the group of each edge's higher end as its V.
// It sets U only in a row's first edge, to one more than the row's group, and dropLoops carries that on to the others.
// So neither needs a loop over each row, whose end would be mispredicted.
func regroup(edges []graph.Edge, g *graph.Graph, group []int32, lo, hi int, zero int32) {
	first := g.Start[lo]
	to, weight := g.To[first:][:len(edges)], g.Weight[first:][:len(edges)]
	for k, v := range to {
		other := zero
		if uint(v) < uint(len(group)) {
			other = group[v]
		}
		edges[k] = graph.Edge{V: other, W: weight[k]}
	}
	for u, start := range g.Start[lo:min(hi, len(group))] {
		k := start - first
		if k < len(edges) {
			edges[k].U = group[lo+u] + 1
		}
	}
}

// flip negates the edges of the rows lo to hi-1 that have exactly one flipped end.
func flip(edges []graph.Edge, g *graph.Graph, flipped []bool, lo, hi int) {
	first := g.Start[lo]
	for u := lo; u < min(hi, len(flipped)); u++ {
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			v := int(g.To[k])
			if v < len(flipped) && flipped[u] != flipped[v] {
				edges[k-first].W *= -1
			}
		}
	}
}

// dropLoops completes regroup's edges, puts the lower end of each first, and drops those inside a group.
// A negative loop, or a negative edge to the ground, becomes a plain edge to the ground.
func dropLoops(edges []graph.Edge, ground int32) []graph.Edge {
	size := 0
	own := int32(0)
	for _, e := range edges {
		if e.U != 0 {
			own = e.U - 1
		}
		e.U, e.V = min(own, e.V), max(own, e.V)
		if e.W < 0 && e.V == ground {
			e.W = -e.W
		} else if e.W < 0 && e.U == e.V {
			e.V = ground
			e.W = -4 * e.W // The loop's energy is |w|(x + x)².
		}
		edges[size] = e
		size += int(uint32(e.U-e.V) >> 31) // This adds 1 if U < V, without a branch.
	}
	return edges[:size]
}

// combine adds up most parallel edges of like sign, which is cheaper than leaving them all to be sorted.
// A small hash table holds the recent edges. Each edge either adds to the one in its slot, or takes the slot and leaves
// that one in its own place in the list. So no address depends on a comparison, and no edge waits for the one before.
func combine(edges []graph.Edge) []graph.Edge {
	var recent [1 << slotBits]graph.Edge
	for k, e := range edges {
		slot := &recent[(uint32(e.U)*0x9e3779b1+uint32(e.V)*0x85ebca6b)>>(32-slotBits)]
		old := *slot
		oldBits := math.Float64bits(old.W)
		signsDiffer := uint32((oldBits ^ math.Float64bits(e.W)) >> 63)
		endsDiffer := uint32((old.U ^ e.U) | (old.V ^ e.V))
		isNew := uint64(-int64(endsDiffer|signsDiffer) >> 63) // This is all ones or zero.
		*slot = graph.Edge{U: e.U, V: e.V, W: e.W + math.Float64frombits(oldBits&^isNew)}
		edges[k] = graph.Edge{U: old.U, V: old.V & int32(isNew), W: old.W}
	}
	// An edge that was added to, like an empty slot, is left with a V of zero.
	size := 0
	for _, e := range edges {
		edges[size] = e
		size += int(uint32(-e.V) >> 31)
	}
	for _, e := range &recent {
		if e.V > 0 {
			edges[size] = e
			size++
		}
	}
	return edges[:size]
}
