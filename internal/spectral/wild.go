package spectral

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/cholesky"
	"github.com/sddkit/sddkit/internal/graph"
)

// Where weights range very widely, as between far-apart clouds, potentials in float64 cannot hold the
// small drops beside the large ones, and solves fall short. Selected inversion works in resistances,
// in which little cancels. So it is the last resort, even where its factor costs more than the solves would.

// isWild reports whether the weights range so widely that solves may fall short.
func (net *Network) isWild() bool {
	const span = 1e16
	weights := graph.Survey(net.On, net.graph)
	return weights.Most/span > weights.Least
}

// tryWild eliminates if that makes little fill. Otherwise it finds out from a few pairs whether
// solves work, and eliminates if they do not. It returns the pairs that are still open.
func (net *Network) tryWild(pairs []*graph.Edge) ([]*graph.Edge, error) {
	const littleFill = 10
	if net.eliminateFor(pairs, littleFill*(net.graph.N+net.graph.Edges())) {
		return nil, nil
	}
	trial := min(len(pairs), blockWidth)
	bounds, err := net.solveEach(pairs[:trial])
	if err != nil {
		return nil, err
	}
	failed := net.doubtful(pairs, bounds)
	open := slices.Concat(failed, pairs[trial:])
	switch {
	case len(failed) == 0:
		return open, nil
	case net.eliminateFor(open, fullFactor):
		return nil, nil
	case !(slices.Max(bounds) < 1):
		return nil, ErrUnresolved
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
	last := numberEnds(net.On, pairs, g.N)
	f := net.completeFactor(g, last, entries)
	if f == nil {
		return false
	}
	inverse := f.invertFrom(int32(g.N-len(last.vertices)), nil)
	for _, pair := range pairs {
		pair.W = inverse.across(pair.U, pair.V)
	}
	net.accept(f.rounding())
	return true
}

// completeFactor eliminates all of g, the given vertices last. It returns nil if that does not fit.
func (net *Network) completeFactor(g *graph.Graph, last *ends, entries int) *factor {
	most := min(entries, cholesky.MostEntries())
	// The ground is a vertex like any other.
	g = &graph.Graph{N: g.N, Start: g.Start, To: g.To, Weight: g.Weight}
	order, err := cholesky.Order(context.Background(), net.On, g, most)
	if err != nil {
		return nil
	}
	slices.SortStableFunc(order, func(u, v int32) int { return int(min(last.number[u], 1) - min(last.number[v], 1)) })
	e, _, err := cholesky.Factor(context.Background(), net.On, g, order, most)
	if err != nil {
		return nil
	}
	return joinStages(net.On, []*format.Elimination{e}, g.N)
}

// withSplit answers from the cheapest split. If its solves fall short, it answers again from a complete factor.
func (net *Network) withSplit(answer func(s *split) error) error {
	cheapest := net.split()
	err := answer(cheapest)
	fellShort := errors.Is(err, ErrUnresolved) || err == nil && !(net.ErrorBound <= net.Eps)
	if !fellShort || cheapest.core == nil {
		return err
	}
	f := net.completeFactor(net.graph, numberEnds(net.On, nil, net.graph.N), fullFactor)
	if f == nil {
		return err
	}
	net.Method = ByElimination
	net.ErrorBound = f.rounding()
	return answer(net.newSplit(f))
}
