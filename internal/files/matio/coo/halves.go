package coo

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// Mirrors is a matrix whose two triangles are yet to be merged. Its methods are described at Halves, which is the one in memory.
type Mirrors interface {
	OneSided() bool
	Count() Counts
	Find(matches func(lower, upper float64) bool) *Pair
	Merge(combine func(lower, upper float64) float64) *graph.Graph
	Aligned() (upper *graph.Graph, lower []float64)
}

// Counts has the number of pairs in each half, and in both.
type Counts struct{ Lower, Upper, Mirrored int }

// A Pair has the weights that the halves have between U and V > U.
type Pair struct {
	U, V         int32
	Lower, Upper float64
}

// Halves holds the arcs that run to a lower vertex and those that run to a higher one.
type Halves struct {
	on           *host.Host
	Lower, Upper *graph.Graph
}

// NewHalves consumes the lists, drops their loops, and multiplies their weights by sign.
func NewHalves(on *host.Host, n int, lists [][]Entry, sign float64) *Halves {
	lower, upper := make([][]Entry, len(lists)), make([][]Entry, len(lists))
	parallel.ForWith(on, len(lists), func(aside *[]Entry, i int) {
		list := lists[i]
		*aside = memory.Resize(on, *aside, len(list))
		below, above, ups := 0, 0, *aside
		for _, a := range list {
			a.W *= sign
			list[below], ups[above] = a, a
			below, above = below+textio.OneIf(a.U > a.V), above+textio.OneIf(a.U < a.V)
		}
		lower[i], upper[i] = list[:below], append(list[below:below], ups[:above]...)
	})
	return &Halves{on, graph.FromEdges(on, n, false, lower...), graph.FromEdges(on, n, false, upper...)}
}

// OneSided reports whether a half is empty.
func (h *Halves) OneSided() bool { return h.Lower.Edges() == 0 || h.Upper.Edges() == 0 }

// walk visits in order the pairs u < v that either half has, for u from lo to hi-1, until visit returns false.
func (h *Halves) walk(lo, hi int, visit func(u, v int32, lower, upper float64) bool) {
	for u := lo; u < hi; u++ {
		lowerTo, lowerWeight := h.Lower.Row(u)
		upperTo, upperWeight := h.Upper.Row(u)
		for i, j := 0, 0; i < len(lowerTo) || j < len(upperTo); {
			v, lower, upper := int32(math.MaxInt32), 0.0, 0.0
			if i < len(lowerTo) && (j == len(upperTo) || lowerTo[i] <= upperTo[j]) {
				v, lower = lowerTo[i], lowerWeight[i]
				i++
			}
			if j < len(upperTo) && upperTo[j] <= v {
				v, upper = upperTo[j], upperWeight[j]
				j++
			}
			if !visit(int32(u), v, lower, upper) {
				return
			}
		}
	}
}

// Find returns the first pair that matches, or nil. Two equal weights must match whatever they are, or never.
func (h *Halves) Find(matches func(lower, upper float64) bool) *Pair {
	if !matches(1, 1) && h.samePairs() && slices.Equal(h.Lower.Weight, h.Upper.Weight) {
		return nil
	}
	return cmp.Or(parallel.Map(h.on, h.Lower.N, func(lo, hi int) (first *Pair) {
		h.walk(lo, hi, func(u, v int32, lower, upper float64) bool {
			if matches(lower, upper) {
				first = &Pair{u, v, lower, upper}
			}
			return first == nil
		})
		return first
	})...)
}

func (h *Halves) samePairs() bool {
	return slices.Equal(h.Lower.To, h.Upper.To) && slices.Equal(h.Lower.Start, h.Upper.Start)
}

// pairsBySpan counts the pairs in each of parallel.Range's spans.
func (h *Halves) pairsBySpan() []int {
	return parallel.Map(h.on, h.Lower.N, func(lo, hi int) (pairs int) {
		h.walk(lo, hi, func(_, _ int32, _, _ float64) bool { pairs++; return true })
		return pairs
	})
}

// Count counts the pairs.
func (h *Halves) Count() Counts { return Counts{h.Lower.Edges(), h.Upper.Edges(), h.Mirrored()} }

// Mirrored counts the pairs that both halves have.
func (h *Halves) Mirrored() int {
	if h.OneSided() {
		return 0
	} else if h.samePairs() {
		return h.Lower.Edges()
	}
	return h.Lower.Edges() + h.Upper.Edges() - parallel.Offsets(h.pairsBySpan())
}

// Merge consumes h, and returns the graph with the combined weight of each pair.
func (h *Halves) Merge(combine func(lower, upper float64) float64) *graph.Graph {
	g := h.Lower
	if h.Upper.Edges() > g.Edges() {
		g = h.Upper
	}
	switch {
	case h.OneSided():
		parallel.Range(h.on, g.Edges(), func(lo, hi int) {
			for k := lo; k < hi; k++ {
				g.Weight[k] = combine(g.Weight[k], 0)
			}
		})
	case h.samePairs():
		parallel.Range(h.on, g.Edges(), func(lo, hi int) {
			for k := lo; k < hi; k++ {
				g.Weight[k] = combine(g.Weight[k], h.Upper.Weight[k])
			}
		})
	default:
		g = h.union(combine)
	}
	if graph.Survey(h.on, g).Least == 0 {
		return graph.Reweighted(h.on, g, g.Weight)
	}
	return g
}

// Aligned returns the graph of all the pairs with the upper half's weights, and the lower half's in the same order. Some may be zero.
func (h *Halves) Aligned() (upper *graph.Graph, lower []float64) {
	return h.union(func(_, upper float64) float64 { return upper }), h.union(func(lower, _ float64) float64 { return lower }).Weight
}

func (h *Halves) union(combine func(lower, upper float64) float64) *graph.Graph {
	n, offsets := h.Lower.N, h.pairsBySpan()
	edges := parallel.Offsets(offsets)
	g := &graph.Graph{N: n, Start: memory.Make[int](h.on, n+1), To: memory.Make[int32](h.on, edges), Weight: memory.Make[float64](h.on, edges)}
	g.Start[n] = edges
	parallel.Range(h.on, n, func(lo, hi int) {
		at := offsets[lo/parallel.Grain]
		store := func(_, v int32, lower, upper float64) bool {
			g.To[at], g.Weight[at] = v, combine(lower, upper)
			at++
			return true
		}
		for u := lo; u < hi; u++ {
			g.Start[u] = at
			h.walk(u, u+1, store)
		}
	})
	return g
}
