// Package sample thins a graph by keeping its edges at random, the more important the likelier.
// Graphs must have no negative edge.
package sample

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// Subgraph returns t and exactly offTreeEdges more of g's edges, or all if g has no more. Edges keep
// their weights, so the result is below g. An edge's chance grows in proportion to its stretch.
func Subgraph(on *host.Host, g *graph.Graph, t *format.Tree, stretches []float64, offTreeEdges int, seed uint64) *graph.Graph {
	// This is order sampling: the edges of highest stretch/uniform are kept.
	priority := memory.Make[float64](on, g.Edges())
	parallel.Range(on, g.Edges(), func(lo, hi int) {
		source := random.NewSource(seed, lo)
		for k := lo; k < hi; k++ {
			if priority[k] = 0; !t.Member[k] {
				priority[k] = max(stretches[k]/(1-source.Float64()), math.SmallestNonzeroFloat64)
			}
		}
	})
	least, ties := cutOff(priority, offTreeEdges)
	for k, p := range priority {
		if p == least && ties > 0 && p > 0 {
			ties--
		} else if p <= least && !t.Member[k] {
			priority[k] = 0
			continue
		}
		priority[k] = g.Weight[k]
	}
	return graph.Reweighted(on, g, priority)
}

// SubgraphClaim is what holds for any subgraph.
func SubgraphClaim() format.Sparsification { return format.Sparsification{Upper: 1} }

// cutOff returns the least of the count greatest values, none of them negative, and how
// many of those equal it.
func cutOff(values []float64, count int) (least float64, ties int) {
	if count = min(count, len(values)); count <= 0 {
		return math.Inf(1), 0
	}
	const shift = 48
	histogram := make([]int, 1<<(63-shift))
	for _, v := range values {
		histogram[math.Float64bits(v)>>shift]++
	}
	bucket := len(histogram) - 1
	for ; histogram[bucket] < count; bucket-- {
		count -= histogram[bucket]
	}
	near := make([]float64, 0, histogram[bucket])
	for _, v := range values {
		if int(math.Float64bits(v)>>shift) == bucket {
			near = append(near, v)
		}
	}
	slices.Sort(near)
	kept := near[len(near)-count:]
	for ties < count && kept[ties] == kept[0] {
		ties++
	}
	return kept[0], ties
}
