package graph

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// Identity returns the numbers from 0 to n-1.
func Identity(on *host.Host, n int) []int32 {
	numbers := memory.Raw[int32](on, n)
	parallel.Range(on, n, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			numbers[v] = int32(v)
		}
	})
	return numbers
}

// Inverse returns each vertex's position in order, a permutation. It has one more
// entry, for the ground, which stays last.
func Inverse(on *host.Host, order []int32) []int32 {
	position := memory.Raw[int32](on, len(order)+1)
	position[len(order)] = int32(len(order))
	parallel.Range(on, len(order), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			position[order[k]] = int32(k)
		}
	})
	return position
}

// Renumbered returns g with its free vertices in the given order.
func Renumbered(on *host.Host, g *Graph, order []int32) *Graph {
	position := Inverse(on, order)
	return Rewritten(on, g, g.N, g.Ground, func(edges []Edge, lo, hi int) []Edge {
		for u := lo; u < hi; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				edges = append(edges, Edge{position[u], position[g.To[k]], g.Weight[k]})
			}
		}
		return edges
	})
}

// IsRenumbered reports whether h, which has g's size, is Renumbered(g, order). It compares 64-bit checksums.
func IsRenumbered(on *host.Host, g, h *Graph, order []int32) bool {
	return checksum(on, g, Inverse(on, order)) == checksum(on, h, nil)
}

// checksum adds up a hash of each edge. Unless position is nil, it first renumbers the edge's ends by that.
func checksum(on *host.Host, g *Graph, position []int32) int {
	return parallel.Sum(on, g.N, func(lo, hi int) (sum int) {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			for k, v := range to {
				ends := [2]int32{int32(u), v}
				if position != nil {
					ends = [2]int32{min(position[u], position[v]), max(position[u], position[v])}
				}
				sum += int(random.Mix(random.Mix(uint64(ends[0])<<32|uint64(ends[1])) + math.Float64bits(weight[k])))
			}
		}
		return sum
	})
}

// IsScattered reports whether most neighbours are far apart in g's numbering.
func IsScattered(g *Graph) bool { return FarShare(g) > scatteredShare }

// FarShare estimates the share of the edges between free vertices whose ends are far apart in g's numbering.
func FarShare(g *Graph) float64 {
	return sampledMean(g, func(u, v int) float64 {
		if v-u > g.N/farParts || g.Start[v]-g.Start[u] > g.Edges()/farParts {
			return 1
		}
		return 0
	})
}

// CutShare estimates the share of those edges that would join two runs of so many vertices.
func CutShare(g *Graph, size int) float64 {
	return sampledMean(g, func(u, v int) float64 { return min(1, float64(v-u+1)/float64(size)) })
}

// sampledMean returns that of a function of some edges between free vertices, given the vertex after each one's lower end, and its higher end.
func sampledMean(g *Graph, of func(u, v int) float64) float64 {
	sum, inner := 0.0, 0
	for i := 0; i < sampledEdges && g.Edges() > 0; i++ {
		k := i * g.Edges() / sampledEdges
		u, _ := slices.BinarySearch(g.Start, k+1)
		if v := int(g.To[k]); v < g.Free() {
			sum += of(u, v)
			inner++
		}
	}
	return sum / float64(max(1, inner))
}
