// Package graph builds and inspects the graphs that the stages work on.
package graph

import (
	"bytes"
	"math"
	"sort"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Graph is the stream's graph: each edge once, under its lower end.
type Graph = format.Graph

// An Edge joins U and V, in either order, with weight W.
type Edge = Entry[float64]

// Allocate returns a graph of the given size, whose rows are yet to be filled in.
func Allocate(on *host.Host, n int, ground bool, edges int) *Graph {
	g := &Graph{
		N:      n,
		Ground: ground,
		Start:  memory.Raw[int](on, n+1),
		To:     memory.Raw[int32](on, edges),
		Weight: memory.Raw[float64](on, edges),
	}
	g.Start[n] = edges
	return g
}

// Weights describes a graph's weights.
type Weights struct {
	// Least and Most are the extreme magnitudes. Without edges they are +Inf and 0.
	Least, Most float64
	// Signed says that some weight is negative.
	Signed bool
	// Short says that no weight has more digits than a float32 holds, as is true of small whole numbers.
	Short bool
}

// LowDigits are the bits of a float64 that a float32 has no room for.
const LowDigits = 1<<29 - 1

// FitSingle reports whether the weights' range is narrow enough for a preconditioner in float32.
func (w Weights) FitSingle() bool { return w.Most <= w.Least*singleRange }

// Unit returns a power of four in the middle of the weights' range, by which
// they can be scaled without rounding.
func (w Weights) Unit() float64 {
	if w.Most == 0 {
		return 1
	}
	exponent := (math.Ilogb(w.Least) + math.Ilogb(w.Most)) / 4 * 2
	return math.Ldexp(1, max(-1000, min(1000, exponent)))
}

// Survey describes g's weights.
func Survey(on *host.Host, g *Graph) Weights {
	var parts []Weights
	if g.Spool == nil {
		parts = parallel.Map(on, g.Edges(), func(lo, hi int) Weights { return survey(g.Weight[lo:hi]) })
	} else {
		parts = make([]Weights, g.Spool.Weight.Blocks())
		parallel.ForWith(on, len(parts), func(weights *[]float64, block int) {
			*weights = g.Spool.Weight.Block(block, *weights)
			parts[block] = survey(*weights)
		})
	}
	all := Weights{Least: math.Inf(1), Short: true}
	for _, part := range parts {
		all.Least = min(all.Least, part.Least)
		all.Most = max(all.Most, part.Most)
		all.Signed = all.Signed || part.Signed
		all.Short = all.Short && part.Short
	}
	return all
}

func survey(weights []float64) Weights {
	const sign = 1 << 63
	// Magnitudes have the same order as their bits. union has every bit that some weight has.
	least, most := uint64(math.MaxInt64), uint64(0)
	union := uint64(0)
	for _, w := range withoutRepeat(weights) {
		bits := math.Float64bits(w)
		least, most = min(least, bits&^sign), max(most, bits&^sign)
		union |= bits
	}
	return Weights{
		Least:  math.Float64frombits(least),
		Most:   math.Float64frombits(most),
		Signed: union&sign != 0,
		Short:  union&LowDigits == 0,
	}
}

// withoutRepeat returns the first of some weights if all are equal, as an unweighted graph's are, and otherwise all of them.
func withoutRepeat(weights []float64) []float64 {
	if bytes.Equal(memory.View[byte](weights[1:]), memory.View[byte](weights[:len(weights)-1])) {
		return weights[:1]
	}
	return weights
}

// EdgesOf lists g's edges in order.
func EdgesOf(on *host.Host, g *Graph) []Edge {
	edges := memory.Make[Edge](on, g.Edges())
	parallel.Range(on, g.N, func(lo, hi int) {
		for u := lo; u < hi; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				edges[k] = Edge{U: int32(u), V: g.To[k], W: g.Weight[k]}
			}
		}
	})
	return edges
}

// GroundWeight returns the total weight of the edges to the ground.
func GroundWeight(on *host.Host, g *Graph) float64 {
	ground := int32(g.Free())
	return parallel.Sum(on, g.Free(), func(lo, hi int) (total float64) {
		for u := lo; u < hi; u++ {
			last := g.Start[u+1] - 1
			if last >= g.Start[u] && g.To[last] == ground {
				total += g.Weight[last]
			}
		}
		return total
	})
}

// Reweighted returns g with edge k weighing weight[k], and without the edges for which that is zero.
func Reweighted(on *host.Host, g *Graph, weight []float64) *Graph {
	offsets := parallel.Map(on, g.N, func(lo, hi int) (kept int) {
		for _, w := range weight[g.Start[lo]:g.Start[hi]] {
			if w != 0 {
				kept++
			}
		}
		return kept
	})
	h := Allocate(on, g.N, g.Ground, parallel.Offsets(offsets))
	parallel.Range(on, g.N, func(lo, hi int) {
		at := offsets[lo/parallel.Grain]
		for u := lo; u < hi; u++ {
			h.Start[u] = at
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				if weight[k] != 0 {
					h.To[at], h.Weight[at] = g.To[k], weight[k]
					at++
				}
			}
		}
	})
	return h
}

// Subgraph returns g without the edges that keep refuses. Any thread may call that.
func Subgraph(on *host.Host, g *Graph, keep func(u, v int32, w float64) bool) *Graph {
	return MapBands(on, g, func(on *host.Host, b Band) *Graph {
		weight := memory.Make[float64](on, b.Edges())
		parallel.Range(on, b.N, func(lo, hi int) {
			for u := lo; u < hi; u++ {
				for k := b.Start[u]; k < b.Start[u+1]; k++ {
					if keep(int32(u), b.To[k], b.Weight[k]) {
						weight[k] = b.Weight[k]
					}
				}
			}
		})
		return Reweighted(on, b.Graph, weight)
	})
}

// GroundWeights returns that of each free vertex's edge to the ground, or zero.
func GroundWeights(on *host.Host, g *Graph) []float64 {
	weights := memory.Make[float64](on, g.Free())
	if !g.Ground {
		return weights
	}
	for b := range Bands(on, g) {
		parallel.Range(on, min(b.Hi, g.Free())-b.Lo, func(lo, hi int) {
			for u := b.Lo + lo; u < b.Lo+hi; u++ {
				weights[u] = ToGround(b.Graph, u)
			}
		})
	}
	return weights
}

// WithGround returns g with a ground, to which each free vertex u is joined by a further excess[u] ≥ 0.
func WithGround(on *host.Host, g *Graph, excess []float64) *Graph {
	return MapBands(on, g, func(on *host.Host, b Band) *Graph { return withGround(on, b.Graph, excess) })
}

func withGround(on *host.Host, g *Graph, excess []float64) *Graph {
	free := g.Free()
	needsEdge := func(u int) bool {
		last := g.Start[u+1] - 1
		return excess[u] != 0 && (last < g.Start[u] || int(g.To[last]) != free)
	}
	offsets := parallel.Map(on, free, func(lo, hi int) int {
		edges := g.Start[hi] - g.Start[lo]
		for u := lo; u < hi; u++ {
			if needsEdge(u) {
				edges++
			}
		}
		return edges
	})
	h := Allocate(on, free+1, true, parallel.Offsets(offsets))
	h.Start[free] = h.Edges()
	parallel.Range(on, free, func(lo, hi int) {
		at := offsets[lo/parallel.Grain]
		for u := lo; u < hi; u++ {
			h.Start[u] = at
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				h.To[at], h.Weight[at] = g.To[k], g.Weight[k]
				at++
			}
			if needsEdge(u) {
				h.To[at], h.Weight[at] = int32(free), excess[u]
				at++
			} else if excess[u] != 0 {
				h.Weight[at-1] += excess[u]
			}
		}
	})
	return h
}

// Balanced cuts rows, given by their offsets, into spans of about equal work.
// Span i runs from cuts[i] to cuts[i+1].
func Balanced(start []int) (cuts []int) {
	rows := len(start) - 1
	work := start[rows] + rows
	spans := max(1, min(mostBalancedSpans, work/parallel.Portion(work, balancedWork)))
	cuts = make([]int, spans+1)
	for i := 1; i <= spans; i++ {
		cuts[i] = sort.Search(rows, func(u int) bool { return start[u]+u >= work*i/spans })
	}
	return cuts
}
