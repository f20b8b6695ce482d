package resistance

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/complete"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// Where weights range very widely, as between far-apart clouds, potentials in float64 cannot hold the
// small drops beside the large ones, and solves fall short. Selected inversion works in resistances,
// in which little cancels. So it is the last resort, even where its factor costs more than the solves would.

// isWild reports whether the weights range so widely that solves may fall short.
func (net *Network) isWild() bool {
	weights := graph.Survey(net.On, net.graph)
	return weights.Most/wildWeights > weights.Least
}

// tryWild eliminates if that makes little fill. Otherwise it finds out from a few pairs whether
// solves work, and eliminates if they do not. It returns the pairs that are still open.
func (net *Network) tryWild(pairs []*graph.Edge) ([]*graph.Edge, error) {
	if net.eliminateFor(pairs, littleFill*(net.graph.N+net.graph.Edges())) {
		if net.Solves == 0 {
			net.Method = ByElimination
		}
		return nil, nil
	}
	trial := min(len(pairs), analysis.BlockWidth)
	bounds, err := net.solveEach(pairs[:trial])
	if err != nil {
		return nil, err
	}
	failed := net.doubtful(pairs, bounds)
	open := slices.Concat(failed, pairs[trial:])
	switch {
	case len(failed) == 0:
		return open, nil
	case net.eliminateFor(open, analysis.LargestFactor):
		return nil, nil
	case !(slices.Max(bounds) < 1):
		return nil, analysis.ErrUnresolved
	}
	return open, nil
}

// eliminateFor finds the pairs by selected inversion, and reports whether its factor fits in so many entries.
// That gives the resistances across edges, so each pair gets an edge too faint to matter.
func (net *Network) eliminateFor(pairs []*graph.Edge, entries int) bool {
	if !net.isResistive() {
		return false
	}
	probes := make([]graph.Edge, len(pairs))
	for k, pair := range pairs {
		probes[k] = graph.Edge{U: pair.U, V: pair.V, W: math.SmallestNonzeroFloat64}
	}
	g := graph.FromEdges(net.On, net.graph.N, false, graph.EdgesOf(net.On, net.graph), probes)
	// With the pairs' ends last, only their own columns need inverting.
	last := net.endsOf(pairs)
	f := net.completeFactor(g, last, entries)
	if f == nil {
		return false
	}
	inverse := invert(net.On, f, int32(g.N-len(last.vertices)), nil)
	for _, pair := range pairs {
		pair.W = inverse.across(pair.U, pair.V)
	}
	net.accept(f.Rounding())
	return true
}

// completeFactor eliminates all of g, the given vertices last. It returns nil if that does not fit.
func (net *Network) completeFactor(g *graph.Graph, last *ends, entries int) *complete.Factor {
	most := min(entries, cholesky.MostEntries())
	// The ground is a vertex like any other.
	g = &graph.Graph{N: g.N, Start: g.Start, To: g.To, Weight: g.Weight}
	order, err := cholesky.Order(context.Background(), net.On, g, most)
	if err != nil {
		return nil
	}
	isLast := func(v int32) int { return int(min(last.number[v], 1)) }
	slices.SortStableFunc(order, func(u, v int32) int { return isLast(u) - isLast(v) })
	e, _, err := cholesky.Factor(context.Background(), net.On, g, order, most)
	if err != nil {
		return nil
	}
	return complete.JoinStages(net.On, []*format.Elimination{e}, g.N)
}

// withSplit answers from the cheapest split. If its solves fall short, it answers again from a complete factor.
func (net *Network) withSplit(answer func(s *split) error) error {
	cheapest := net.cheapestSplit()
	err := answer(cheapest)
	fellShort := errors.Is(err, analysis.ErrUnresolved) || err == nil && !(net.ErrorBound <= net.Eps)
	if !fellShort || cheapest.Core == nil {
		return err
	}
	f := net.completeFactor(net.graph, net.endsOf(nil), analysis.LargestFactor)
	if f == nil {
		return err
	}
	return answer(net.newSplit(f))
}
