// Package sample sparsifies a graph by keeping edges at random, each with a chance that grows with its importance.
// "The paper" is Koutis, Miller and Peng's "Approaching optimality for solving SDD linear systems".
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
	// This is priority sampling: an edge's priority is its stretch over a uniform random number, and the highest are kept.
	priority := memory.Make[float64](on, g.Edges())
	parallel.Range(on, g.Edges(), func(lo, hi int) {
		source := random.NewSource(seed, lo)
		for k := lo; k < hi; k++ {
			if t.Member[k] {
				priority[k] = 0
			} else {
				priority[k] = max(stretches[k]/(1-source.Float64()), math.SmallestNonzeroFloat64)
			}
		}
	})
	least, ties := cutOff(priority, offTreeEdges)
	// Each priority is now replaced by the edge's weight, or by zero if the edge is dropped.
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

// SubgraphClaim returns the bounds that hold for any subgraph: it is at most the graph.
func SubgraphClaim() format.Sparsification { return format.Sparsification{Upper: 1} }

// cutOff returns the least of the count greatest values, and how many of those equal it. No value may be negative.
// A histogram of the values' leading bits finds the bucket that has the answer, so only that bucket is sorted.
func cutOff(values []float64, count int) (least float64, ties int) {
	count = min(count, len(values))
	if count <= 0 {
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
