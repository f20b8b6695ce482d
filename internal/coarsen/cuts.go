package coarsen

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/parallel"
)

// blockCuts cuts the vertices into blocks for the threads. No group spans two of them.
func blockCuts[T graph.Real](on *host.Host, arcs *graph.Rows[T]) []int {
	n, size := arcs.Len(), blockSize(arcs)
	cuts := make([]int, max(1, (n+size/2)/size)+1)
	cuts[len(cuts)-1] = n
	parallel.For(on, len(cuts)-2, func(i int) { cuts[i+1] = corner(arcs, (i+1)*size, size/3) })
	return cuts
}

// corner returns the first of some vertices that has the fewest earlier neighbours. In a mesh that
// starts a line or a plane, so the groups on both sides of a cut line up.
func corner[T graph.Real](arcs *graph.Rows[T], first, count int) (best int) {
	fewest := math.MaxInt
	for v := first; v < first+count; v++ {
		if row := arcs.Row(v); len(row) >= fewest && (fewest == 0 || int(row[fewest-1].To) < v) {
			continue
		}
		best, fewest = v, 0
		for _, a := range arcs.Row(v) {
			if int(a.To) < v {
				fewest++
			}
		}
	}
	return best
}

// blockSize returns the smallest size of block that little more weight leaves than leaves an
// eighth of the graph. Where much weight leaves even that, one block holds everything.
func blockSize[T graph.Real](arcs *graph.Rows[T]) int {
	const leastWork, mostExtra, mostLeaving = 1 << 14, 0.04, 0.4
	n := arcs.Len()
	size := max(1024, n*leastWork/(len(arcs.Arcs)+1))
	if 2*size > n {
		return max(n, 1)
	}
	unavoidable := leaving(arcs, max(size, n/8))
	if unavoidable > mostLeaving {
		return n
	}
	for size < n/8 && leaving(arcs, size) > unavoidable+mostExtra {
		size *= 2
	}
	return size
}

// leaving estimates the share of a vertex's weight that leaves a block of the given size.
func leaving[T graph.Real](arcs *graph.Rows[T], size int) (share float64) {
	const samples, longest = 251, 64
	n := arcs.Len()
	for i := range samples {
		v, far, all := i*(n-1)/samples, 0.0, math.SmallestNonzeroFloat64
		row := arcs.Row(v)
		for k := 0; k < len(row) && int(row[k].To) < n; k += 1 + len(row)/longest {
			w := math.Abs(float64(row[k].W))
			far, all = far+w*min(1, math.Abs(float64(int(row[k].To)-v))/float64(size)), all+w
		}
		share += far / all / samples
	}
	return share
}
