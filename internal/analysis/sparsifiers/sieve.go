package sparsifiers

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// A gauge estimates the leverage that an edge has in a graph: its weight times the resistance between its ends.
// Further edges only lower resistances, so the estimates of part of a graph are high enough for all of it.
type gauge struct {
	embedding
	// inverse has the reciprocal of each vertex's degree. The zero gauge has no vertices, and so knows nothing.
	inverse []float64
}

func newGauge(on *host.Host, g *graph.Graph, projections, columns int, seed uint64) (gauge, error) {
	e, err := embed(on, g, projections, columns, seed)
	inverse := graph.WeightedDegrees(on, g)
	for v, degree := range inverse {
		inverse[v] = 1 / degree
	}
	return gauge{e, inverse}, err
}

// leverage is at most 1. Sampling suffers from a low estimate, so none is below what the edge would have if all other vertices were shorted.
func (g *gauge) leverage(e graph.Edge) float64 {
	if int(max(e.U, e.V)) >= len(g.inverse) {
		return 1
	}
	if leverage := e.W * max(g.resistance(e), g.inverse[e.U]+g.inverse[e.V]); leverage < 1 {
		return leverage
	}
	return 1
}

// warm stands in for a prefetch of what some edges' leverages need, in a loop whose misses of the cache overlap.
// Its result only keeps the reads from being optimised away.
//
//go:noinline
func (g *gauge) warm(edges []graph.Edge) (sum float64) {
	if len(g.embedding) == 0 || g.embedding[0].component == nil {
		return 0
	}
	s := &g.embedding[0]
	for _, e := range edges {
		for _, v := range [2]int{min(int(e.U), len(g.inverse)-1), min(int(e.V), len(g.inverse)-1)} {
			sum += s.points[v*s.width] + s.points[(v+1)*s.width-1] + g.inverse[v] + float64(s.component[v])
		}
	}
	return sum
}

// drawn keeps an edge with at least the given chance, at a weight that makes up for that. It returns the weight, or zero.
// Those that are raised get only a few bits, so that they take little room.
func drawn(w, chance float64, source *random.Source) float64 {
	const droppedBits = 52 - weightBits
	raised := math.Float64frombits(math.Float64bits(w/chance) >> droppedBits << droppedBits)
	switch {
	case !(raised > w) || raised > math.MaxFloat64:
		return w
	case source.Float64()*raised < w:
		return raised
	}
	return 0
}

// A sieve draws edges by their leverages, each by itself, so that the result is the graph on average.
type sieve struct {
	gauge
	// rate is the number of edges that are kept for each unit of leverage.
	rate float64
	// seed moves on with each list.
	seed uint64
}

// chance returns that of keeping an edge. One that may be a bridge is always kept, so no component is ever cut.
func (s *sieve) chance(e graph.Edge) float64 {
	if leverage := s.leverage(e); leverage < 1 {
		return s.rate * leverage
	}
	return 1
}

// sift leaves in each list the edges that are kept, without any loops. Those that spared names, by their list and place, are kept as they are.
func (s *sieve) sift(on *host.Host, lists [][]graph.Edge, spared func(list, k int) bool) {
	seed := s.seed
	s.seed = random.Derive(seed)
	parallel.For(on, len(lists), func(i int) {
		source, kept := random.NewSource(seed, i), lists[i][:0]
		for k, e := range lists[i] {
			if k%warmedEdges == 0 {
				s.warm(lists[i][k:min(len(lists[i]), k+warmedEdges)])
			}
			if e.U == e.V || e.W == 0 {
				continue
			}
			if spared == nil || !spared(i, k) {
				e.W = drawn(e.W, s.chance(e), &source)
			}
			if e.W != 0 {
				kept = append(kept, e)
			}
		}
		lists[i] = kept
	})
}

// A spanningSieve is a sieve that spares each edge that joins two components of those before it.
type spanningSieve struct {
	sieve
	// sets has the least vertex of each one's component.
	sets graph.Sets
}

func (s *spanningSieve) sift(on *host.Host, lists [][]graph.Edge, n int) {
	for v := len(s.sets); v < n; v++ {
		s.sets = append(s.sets, int32(v))
	}
	joining := make([][]int, len(lists))
	parallel.For(on, len(lists), func(i int) {
		for k, e := range lists[i] {
			if s.sets[e.U] != s.sets[e.V] && e.W != 0 {
				joining[i] = append(joining[i], k)
			}
		}
	})
	for i, list := range lists {
		joining[i] = slices.DeleteFunc(joining[i], func(k int) bool { return !s.sets.Join(list[k].U, list[k].V) })
	}
	for v, parent := range s.sets {
		s.sets[v] = s.sets[parent]
	}
	s.sieve.sift(on, lists, func(list, k int) bool {
		isNext := len(joining[list]) > 0 && joining[list][0] == k
		if isNext {
			joining[list] = joining[list][1:]
		}
		return isNext
	})
}
