package resistance

import (
	"errors"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/analysis"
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
	if net.eliminateFor(pairs, cholesky.Limit{Entries: littleFill * (net.graph.N + net.graph.Edges())}) {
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
	case net.eliminateFor(open, lastResort):
		return nil, nil
	case !(slices.Max(bounds) < 1):
		return nil, analysis.ErrUnresolved
	}
	return open, nil
}

// eliminateFor finds the pairs by selected inversion, and reports whether its factor is within a limit.
// That gives the resistances across edges, so each pair gets an edge too faint to matter.
func (net *Network) eliminateFor(pairs []*graph.Edge, limit cholesky.Limit) bool {
	if !net.isResistive() {
		return false
	}
	probes := make([]graph.Edge, len(pairs))
	for k, pair := range pairs {
		probes[k] = graph.Edge{U: pair.U, V: pair.V, W: math.SmallestNonzeroFloat64}
	}
	g := graph.FromEdges(net.On, net.graph.N, false, graph.EdgesOf(net.On, net.graph), probes)
	f := completeFactor(net.On, g, limit)
	if f == nil {
		return false
	}
	inverse := invert(net.On, f, nil)
	for _, pair := range pairs {
		pair.W = inverse.across(pair.U, pair.V)
	}
	net.accept(f.Rounding())
	return true
}

// withSplit answers from the cheapest split. If its solves fall short, it answers again from a complete factor.
func (net *Network) withSplit(answer func(s *split) error) error {
	cheapest := net.cheapestSplit()
	err := answer(cheapest)
	fellShort := errors.Is(err, analysis.ErrUnresolved) || err == nil && !(net.ErrorBound <= net.Eps)
	if !fellShort || cheapest.Core == nil {
		return err
	}
	f := completeFactor(net.On, net.graph, lastResort)
	if f == nil {
		return err
	}
	return answer(net.newSplit(f))
}
