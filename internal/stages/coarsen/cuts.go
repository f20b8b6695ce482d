package coarsen

import (
	"math"
	"math/bits"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// blockCuts cuts the vertices into blocks, which the threads aggregate independently. Block i is cuts[i] to cuts[i+1]-1.
// The cuts depend on the graph alone, so the aggregates are the same at any thread count.
func blockCuts[T graph.Real](on *host.Host, arcs graph.Neighbours[T]) []int {
	n := arcs.Len()
	count := blockCount(on, arcs)
	cuts := make([]int, count+1)
	cuts[len(cuts)-1] = n
	parallel.For(on, count-1, func(i int) { cuts[i+1] = corner(arcs, (i+1)*n/count, n/count/3) })
	return cuts
}

// corner returns, of the count vertices from first on, the earliest that has the fewest lower neighbours.
// In a mesh such a vertex starts a line or a plane, so the aggregates on both sides of a cut there line up.
func corner[T graph.Real](arcs graph.Neighbours[T], first, count int) (best int) {
	fewest := math.MaxInt
	for v := first; v < first+count && fewest > 0; v++ {
		if lower := arcs.LowerDegree(v, fewest); lower < fewest {
			best, fewest = v, lower
		}
	}
	return best
}

// blockCount returns as many blocks as can be had while cutting little more weight than a few large blocks would.
// The count is a power of two, as the number of cores usually is. It is 1 if even a few blocks would cut much of the weight.
func blockCount[T graph.Real](on *host.Host, arcs graph.Neighbours[T]) (count int) {
	n := arcs.Len()
	most := min(n/leastBlockSize, arcs.Size()/leastBlockArcs)
	if most < 2 {
		return 1
	}
	count = 1 << (bits.Len(uint(min(fewBlocks, most))) - 1)
	if leaving(on, arcs, n/count) > mostLeaving {
		return 1
	}
	if n >= manyBlocks*largeBlockSize {
		count = manyBlocks
	}
	unavoidable := leaving(on, arcs, n/count)
	for 2*count <= most && leaving(on, arcs, n/(2*count)) <= unavoidable+mostExtraLeaving {
		count *= 2
	}
	return count
}

// leaving estimates the share of a vertex's weight that leaves a block of the given size.
// An edge is cut with a chance in proportion to the distance between its ends' numbers.
func leaving[T graph.Real](on *host.Host, arcs graph.Neighbours[T], size int) (share float64) {
	n := arcs.Len()
	var room graph.Rows[T]
	for i := range sampledRows {
		v := i * (n - 1) / sampledRows
		cut := 0.0
		all := math.SmallestNonzeroFloat64
		row := graph.RowOf(on, arcs, v, &room)
		for k := 0; k < len(row) && int(row[k].To) < n; k += 1 + len(row)/sampledArcs {
			w := math.Abs(float64(row[k].W))
			distance := math.Abs(float64(int(row[k].To) - v))
			cut += w * min(1, distance/float64(size))
			all += w
		}
		share += cut / all / sampledRows
	}
	return share
}
