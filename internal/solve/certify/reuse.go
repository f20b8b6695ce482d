package certify

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// A Span is a proof's forest and the graph that it was chosen for, which has no negative edge. The zero value has none.
type Span struct {
	graph  *graph.Graph
	forest *tree.Rooted
	// places has each of the forest's edges' place in the graph, once it has been reused.
	places []int
}

// Is reports whether two spans have the same forest.
func (s Span) Is(other Span) bool { return s.forest != nil && s.forest == other.forest }

// over returns a forest of g, and the span that it comes from. That is s, with g's weights, if it suits.
func (s Span) over(on *host.Host, g *graph.Graph) (*tree.Rooted, Span) {
	if s.graph == nil || !(drift(on, s.graph, g) <= mostDrift) {
		forest := tree.Quick(on, g)
		return forest, Span{graph: g, forest: forest}
	}
	if s.places == nil {
		s.places = placesOf(on, s.forest, g)
	}
	forest := *s.forest
	forest.Weight = memory.Raw[float64](on, len(forest.Order))
	parallel.Range(on, len(forest.Order), func(lo, hi int) {
		for k, place := range s.places[lo:hi] {
			forest.Weight[lo+k] = g.Weight[place]
		}
	})
	return &forest, s
}

func placesOf(on *host.Host, forest *tree.Rooted, g *graph.Graph) []int {
	places := memory.Raw[int](on, len(forest.Order))
	parallel.Range(on, len(places), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			u, v := min(forest.Order[k], forest.Parent[k]), max(forest.Order[k], forest.Parent[k])
			to, _ := g.Row(int(u))
			at, _ := slices.BinarySearch(to, v)
			places[k] = g.Start[u] + at
		}
	})
	return places
}

// drift returns the greatest ratio of an edge's weights in two graphs over the least, or +Inf if their edges differ.
func drift(on *host.Host, old, g *graph.Graph) float64 {
	if old.Spool != nil || old.N != g.N || old.Ground != g.Ground || old.Edges() != g.Edges() {
		return math.Inf(1)
	}
	least, most := uint64(math.MaxUint64), uint64(0) // Positive numbers are ordered as their bits are.
	for _, part := range parallel.Map(on, g.N, func(lo, hi int) [2]uint64 {
		first, end := g.Start[lo], g.Start[hi]
		if !slices.Equal(old.Start[lo:hi+1], g.Start[lo:hi+1]) || !slices.Equal(old.To[first:end], g.To[first:end]) {
			return [2]uint64{0, math.Float64bits(1)}
		}
		least, most := uint64(math.MaxUint64), uint64(0)
		for k, w := range g.Weight[first:end] {
			ratio := math.Float64bits(w / old.Weight[first+k])
			least, most = min(least, ratio), max(most, ratio)
		}
		return [2]uint64{least, most}
	}) {
		least, most = min(least, part[0]), max(most, part[1])
	}
	return math.Float64frombits(most) / math.Float64frombits(least)
}
