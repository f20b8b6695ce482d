package distributed

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/reduce"
)

// components finds g's, whatever the edges' signs.
func components(g *Graph) *boruvka {
	cluster, count := graph.Components(g.On, g.local)
	return joinClusters(g, cluster, count, nil)
}

// A nullSpace is the singular components of a graph: on each, the constants.
type nullSpace struct {
	// component is each vertex's index among those that reach this rank, or -1. It is nil if there are none.
	component []int32
	pool
	// roots name them.
	roots []int64
	sizes []float64
	// count is their number on all ranks.
	count int
}

// findNullSpace changes the signs of some of g's vertices, which it returns or nil, so that no singular component
// has a negative edge. A signed component is singular if its double cover falls in two and has no ground.
func findNullSpace(g *Graph, signed bool) (null *nullSpace, flipped []bool) {
	if !signed {
		b := components(g)
		return newNullSpace(g, b.ranges, b.root, b.cluster[:g.Len()]), nil
	}
	b := components(g.cover())
	cluster, regular := make([]int32, g.Len()), b.cluster[2*g.Len()]
	flipped = make([]bool, g.Len())
	for v := range cluster {
		plus, minus := b.cluster[2*v], b.cluster[2*v+1]
		if cluster[v], flipped[v] = plus, b.root[plus] > b.root[minus]; flipped[v] {
			cluster[v] = minus
		} else if b.root[plus] == b.root[minus] {
			cluster[v] = regular
		}
	}
	if null = newNullSpace(g, b.ranges, b.root, cluster); null.count == 0 {
		return null, nil
	}
	all := extended(g, flipped, false)
	g.negate(func(u, v int) bool { return all[u] != all[v] })
	return null, flipped
}

// newNullSpace takes each vertex's cluster and each cluster's root, which names its component or is Ground.
func newNullSpace(g *Graph, ranges Ranges, root []int64, cluster []int32) *nullSpace {
	used := slices.Repeat([]int64{Ground}, len(root)+1)
	for _, c := range cluster {
		used[c] = root[c]
	}
	roots, index := Distinct(used)
	s := &nullSpace{pool: newPool(g.Comm, ranges, roots[1:]), roots: roots[1:], sizes: make([]float64, len(roots)-1)}
	if len(s.sizes) > 0 {
		s.component = make([]int32, len(cluster))
		for v, c := range cluster {
			s.component[v] = index[c] - 1
		}
	}
	s.sizes, s.count = s.totals(func(int) float64 { return 1 }), g.Count(s.size)
	return s
}

// of returns v's component, or -1.
func (s *nullSpace) of(v int) int {
	if s.component == nil {
		return -1
	}
	return int(s.component[v])
}

// fold merges a value of each vertex over each component.
func fold[T any](s *nullSpace, value func(v int) T, merge func(total, item T) T) []T {
	totals := make([]T, len(s.slot))
	for v, c := range s.component {
		if c >= 0 {
			totals[c] = merge(totals[c], value(v))
		}
	}
	return combine(s.pool, totals, merge)
}

func (s *nullSpace) totals(value func(v int) float64) []float64 {
	return fold(s, value, func(total, item float64) float64 { return total + item })
}

// outOfRange finds a component on which b is outside the range by more than its digits explain.
func (s *nullSpace) outOfRange(b []float64) (component int, sum float64) {
	sums, norms := s.totals(func(v int) float64 { return b[v] }), s.totals(func(v int) float64 { return math.Abs(b[v]) })
	for c, sum := range sums {
		if math.Abs(sum) > reduce.RangeTolerance*norms[c] {
			return c, sum
		}
	}
	return -1, 0
}
