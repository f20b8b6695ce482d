package coarsen

import (
	"math"
	"math/bits"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// blockCuts cuts the vertices into blocks for the threads. A group spans two of them only by a stitch.
func blockCuts[T graph.Real](on *host.Host, arcs *graph.Rows[T]) []int {
	n, count := arcs.Len(), blockCount(arcs)
	cuts := make([]int, count+1)
	cuts[len(cuts)-1] = n
	parallel.For(on, count-1, func(i int) { cuts[i+1] = corner(arcs, (i+1)*n/count, n/count/3) })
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

// blockCount returns the most blocks from which little more weight leaves than leaves a few large ones.
// It is a power of two, as the number of cores usually is. Where much weight leaves even those few, it is 1.
func blockCount[T graph.Real](arcs *graph.Rows[T]) (count int) {
	const leastWork, leastSize, largeSize, mostExtra, mostLeaving = 1 << 14, 1 << 10, 1 << 15, 0.04, 0.4
	n := arcs.Len()
	most := min(n/leastSize, len(arcs.Arcs)/leastWork)
	if most < 2 {
		return 1
	}
	count = 1 << (bits.Len(uint(min(8, most))) - 1)
	if leaving(arcs, n/count) > mostLeaving {
		return 1
	}
	if n >= 16*largeSize {
		count = 16
	}
	for unavoidable := leaving(arcs, n/count); 2*count <= most && leaving(arcs, n/(2*count)) <= unavoidable+mostExtra; {
		count *= 2
	}
	return count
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
