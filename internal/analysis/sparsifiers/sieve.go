package sparsifiers

import (
	"math"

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

// sift leaves in each list the edges that are kept, without any loops. Those that spared names, by their list and place, are kept as they are.
func (s *sieve) sift(on *host.Host, lists [][]graph.Edge, spared func(list, k int) bool) {
	seed := s.seed
	s.seed = random.Derive(seed)
	parallel.For(on, len(lists), func(i int) {
		source, kept := random.NewSource(seed, i), lists[i][:0]
		for k, e := range lists[i] {
			if e.U == e.V || e.W == 0 {
				continue
			}
			if spared == nil || !spared(i, k) {
				e.W = drawn(e.W, s.rate*s.leverage(e), &source)
			}
			if e.W != 0 {
				kept = append(kept, e)
			}
		}
		lists[i] = kept
	})
}
