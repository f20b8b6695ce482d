package analysis

import (
	"cmp"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Signed reports whether c's matrix has a positive entry off its diagonal, so that it
// is no network of resistors.
func Signed(on *host.Host, c *format.Chain) bool {
	return c.Problem.Flipped != nil || graph.Survey(on, c.Levels[0].Graph).Signed
}

// EachEdge visits g's edges in order. Edge k joins u to v > u, with the weight w.
func EachEdge(g *graph.Graph, visit func(k int, u, v int32, w float64)) {
	for u := range g.N {
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			visit(k, int32(u), g.To[k], g.Weight[k])
		}
	}
}

// Degrees returns the sum of the weights at each vertex, the ground included.
func Degrees(on *host.Host, g *graph.Graph) []float64 {
	degree := memory.Make[float64](on, g.N)
	EachEdge(g, func(_ int, u, v int32, w float64) {
		degree[u] += w
		degree[v] += w
	})
	return degree
}

// Energy returns xᵀAx, where A is g's matrix less the shortfall on its diagonal, which may be nil.
func Energy(on *host.Host, g *graph.Graph, shortfall, x []float64) float64 {
	return parallel.Sum(on, g.Free(), func(lo, hi int) (sum float64) {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			for k, v := range to {
				w := weight[k]
				if w > 0 {
					sum += w * (x[u] - x[v]) * (x[u] - x[v])
				} else {
					sum -= w * (x[u] + x[v]) * (x[u] + x[v])
				}
			}
			if shortfall != nil {
				sum -= shortfall[u] * x[u] * x[u]
			}
		}
		return sum
	})
}

// Components numbers the components of g's free vertices, which the ground does not join,
// and returns their sizes.
func Components(on *host.Host, g *graph.Graph) (component []int32, sizes []int) {
	sets := graph.NewSets(on, g.Free())
	for u := range g.Free() {
		for _, v := range graph.FreeRow(g, u) {
			sets.Join(int32(u), v)
		}
	}
	component, count := sets.Number()
	sizes = make([]int, count)
	for _, c := range component {
		sizes[c]++
	}
	return component, sizes
}

// Ranks returns where each vertex's value comes in ascending order. Ties go by the vertices' numbers.
func Ranks(on *host.Host, value []float64) []int {
	type entry struct {
		value  float64
		vertex int
	}
	sorted := make([]entry, len(value))
	for v, x := range value {
		sorted[v] = entry{x, v}
	}
	slices.SortFunc(sorted, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.value, b.value), a.vertex-b.vertex)
	})
	rank := memory.Make[int](on, len(value))
	for i, e := range sorted {
		rank[e.vertex] = i
	}
	return rank
}
