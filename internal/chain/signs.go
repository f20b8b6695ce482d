package chain

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
)

// lowDegreeShare returns the share of free vertices with at most two neighbours.
func lowDegreeShare(g *graph.Graph) float64 {
	degrees := graph.Degrees(g)
	return float64(parallel.Sum(len(degrees), func(lo, hi int) (low int) {
		for _, degree := range degrees[lo:hi] {
			if degree <= 2 {
				low++
			}
		}
		return low
	})) / float64(len(degrees))
}

// isScattered reports whether g is too large for the cache, and most neighbours are far apart in its numbering.
func isScattered(g *graph.Graph) bool {
	const cached, samples = 1 << 15, 251
	far := 0
	for i := range samples {
		k := i * g.Edges() / samples
		u, _ := slices.BinarySearch(g.Start, k+1)
		if v := int(g.To[k]); v < g.Free() && v-u > g.N/16 {
			far++
		}
	}
	return g.N > cached && 2*far > samples
}

// isWellGrounded reports whether every vertex has so much of its volume in an edge to the ground, as
// in a short time step, that a smoother converges in less time than coarser levels take to build.
func isWellGrounded[T graph.Real](arcs *graph.Rows[T]) bool {
	const leastShare = 0.02
	return !slices.Contains(parallel.Map(arcs.Len(), func(lo, hi int) bool {
		for v := lo; v < hi; v++ {
			row := arcs.Row(v)
			if volume, _ := graph.Weigh(row); len(row) > 0 && (int(row[len(row)-1].To) < arcs.Len() || row[len(row)-1].W < leastShare*volume) {
				return false
			}
		}
		return true
	}), false)
}

// isExpanding reports whether every sampled ball is well connected to the rest, or to the ground.
func isExpanding[T graph.Real](arcs *graph.Rows[T], seed uint64) bool {
	const balls = 8
	source := random.New(seed)
	centres, found := make([]int32, balls), make([]bool, balls)
	for i := range centres {
		centres[i] = int32(source.IntN(arcs.Len()))
	}
	if hasBottleneck(arcs, centres[0]) {
		return false
	}
	parallel.For(balls-1, func(i int) { found[i] = hasBottleneck(arcs, centres[i+1]) })
	return !slices.Contains(found, true)
}

// hasBottleneck grows a ball from centre, breadth first along strong edges, and reports whether
// at some size little of its volume leaves it.
func hasBottleneck[T graph.Real](arcs *graph.Rows[T], centre int32) bool {
	const strong, leastLeaving = 0.25, 0.3
	size, budget := min(256, arcs.Len()/4), max(1<<12, min(1<<16, len(arcs.Arcs)/32))
	inside := make(map[int32]bool, 2*size)
	volume, cut := 0.0, 0.0
	for queue := []int32{centre}; len(queue) > 0 && size > 0 && budget > 0; queue, size = queue[1:], size-1 {
		row, heaviest := arcs.Row(int(queue[0])), 0.0
		budget -= len(row)
		inside[queue[0]] = true
		for _, a := range row {
			heaviest = max(heaviest, math.Abs(float64(a.W)))
		}
		for _, a := range row {
			w := math.Abs(float64(a.W))
			in, queued := inside[a.To]
			if volume, cut = volume+w, cut+w; in {
				cut -= 2 * w
			} else if !queued && w >= strong*heaviest && int(a.To) < arcs.Len() && len(queue) <= size {
				inside[a.To], queue = false, append(queue, a.To)
			}
		}
		if cut < leastLeaving*volume {
			return true
		}
	}
	return false
}
