package hierarchy

import (
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/parallel"
)

// hasWhiskers reports whether over a fifth of the free vertices have at most two neighbours.
func hasWhiskers(on *host.Host, g *graph.Graph) bool {
	n := g.Free()
	areMany := func(count func(lo, hi int) int) bool { return 5*parallel.Sum(on, n, count) > n }
	// A vertex's own row may already have three neighbours, beside the ground.
	most := 2 + g.N - n
	if !areMany(func(lo, hi int) (low int) {
		for u := lo; u < hi; u++ {
			low += atMost(g.Start[u+1]-g.Start[u], most)
		}
		return low
	}) {
		return false
	}
	degrees := graph.Degrees(on, g)
	return areMany(func(lo, hi int) (low int) {
		for _, degree := range degrees[lo:hi] {
			low += atMost(int(degree), 2)
		}
		return low
	})
}

// atMost is 1 if a ≤ b, and else 0, without a branch.
func atMost(a, b int) int { return int(uint64(a-b-1) >> 63) }

// isWellGrounded reports whether every vertex has so much of its volume in an edge to the ground, as
// in a short time step, that a smoother converges in less time than coarser levels take to build.
func isWellGrounded[T graph.Real](on *host.Host, arcs *graph.Rows[T]) bool {
	const leastShare = 0.02
	return !slices.Contains(parallel.Map(on, arcs.Len(), func(lo, hi int) bool {
		for v := lo; v < hi; v++ {
			row := arcs.Row(v)
			if volume, _ := graph.Weigh(row); len(row) > 0 && (int(row[len(row)-1].To) < arcs.Len() || row[len(row)-1].W < leastShare*volume) {
				return false
			}
		}
		return true
	}), false)
}
