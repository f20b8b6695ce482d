package clusters

import (
	"math"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// sweep returns, of all cuts between the vertices of lower and of higher value, the one of
// least conductance: the weight cut, over the sum of the degrees on the side where that is less.
// g is connected, and has two vertices or more but no ground or negative edge.
func sweep(on *host.Host, g *graph.Graph, value []float64) (high []bool, conductance float64) {
	rank := analysis.Ranks(on, value)
	// Gap i lies below the vertex of rank i.
	cut, degree := weighGaps(on, g, rank)
	volumeAbove := memory.Make[float64](on, g.N+1)
	for gap := g.N - 1; gap > 0; gap-- {
		volumeAbove[gap] = volumeAbove[gap+1] + degree[gap]
	}
	best := 1
	conductance = math.Inf(1)
	volumeBelow := 0.0
	for gap := 1; gap < g.N; gap++ {
		volumeBelow += degree[gap-1]
		here := cut[gap] / min(volumeBelow, volumeAbove[gap])
		if here < conductance {
			best = gap
			conductance = here
		}
	}
	high = make([]bool, g.N)
	for v := range high {
		high[v] = rank[v] >= best
	}
	return high, conductance
}

// weighGaps returns the weight across each gap, and the degree at each rank. Both are in
// units of the heaviest edge, so that no sum overflows.
func weighGaps(on *host.Host, g *graph.Graph, rank []int) (cut, degree []float64) {
	unit := 1 / graph.Survey(on, g).Most
	sums := make(segmentTree, 2*g.N)
	degree = memory.Make[float64](on, g.N)
	analysis.EachEdge(g, func(_ int, u, v int32, weight float64) {
		w := weight * unit
		sums.add(min(rank[u], rank[v])+1, max(rank[u], rank[v])+1, w)
		degree[rank[u]] += w
		degree[rank[v]] += w
	})
	return sums.totals(), degree
}

// A segmentTree adds weights to ranges of places. Its leaves are its second half. Unlike
// a running sum it never subtracts, so a faint cut survives the heavy ones beside it.
type segmentTree []float64

// add adds w to the places lo to hi-1.
func (s segmentTree) add(lo, hi int, w float64) {
	lo += len(s) / 2
	hi += len(s) / 2
	for lo < hi {
		if lo%2 == 1 {
			s[lo] += w
		}
		if hi%2 == 1 {
			s[hi-1] += w
		}
		lo = (lo + 1) / 2
		hi /= 2
	}
}

// totals returns each place's sum. The tree cannot be used after that.
func (s segmentTree) totals() []float64 {
	for i := 2; i < len(s); i++ {
		s[i] += s[i/2]
	}
	return s[len(s)/2:]
}
