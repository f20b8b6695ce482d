package sparsifiers

import (
	"context"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// sketchResistances estimates the resistance across every edge of g, which has no negative ones (Spielman and Srivastava).
// Drive a current ±√w through each edge, with random signs: the square of the drop across an edge then has its
// resistance as mean, and a relative variance of at most 2. It averages so many projections, each solved to within eps.
func sketchResistances(on *host.Host, g *graph.Graph, projections int, eps float64, seed uint64) ([]float64, error) {
	solver, err := analysis.NewSolver(on, refine.Bare(on, g), seed, true)
	if err != nil {
		return nil, err
	}
	estimates := memory.Make[float64](on, g.Edges())
	width := min(analysis.BlockWidth, projections)
	potentials := tall.New(on, width, g.N)
	currents := tall.New(on, width, g.N)
	for done := 0; done < projections; done += width {
		width = min(width, projections-done)
		parallel.For(on, width, func(j int) { driveEdges(currents[j], g, random.NewSource(seed, done+j)) })
		x := analysis.WithoutGround(potentials[:width], g)
		b := analysis.WithoutGround(currents[:width], g)
		reports, err := solver.Solve(context.Background(), x, b, refine.Goal{Eps: eps})
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(reports, func(report refine.Report) bool { return report.ErrorBound > eps }) {
			return nil, analysis.ErrUnresolved
		}
		addSquaredDrops(on, estimates, g, potentials[:width], 1/float64(projections))
	}
	return estimates, nil
}

// driveEdges sets b to what enters each vertex when a current ±√w is driven through each edge.
func driveEdges(b []float64, g *graph.Graph, signs random.Source) {
	const signBit = 1 << 63
	clear(b)
	for u := range g.N {
		to, weight := g.Row(u)
		out := 0.0
		for k, v := range to {
			// Setting the sign by its bit avoids a branch that cannot be predicted.
			bits := math.Float64bits(math.Sqrt(weight[k])) | signs.Uint64()&signBit
			current := math.Float64frombits(bits)
			b[v] -= current
			out += current
		}
		b[u] += out
	}
}

// addSquaredDrops adds to each edge's sum a share of the squares of the potentials' drops across it.
func addSquaredDrops(on *host.Host, sums []float64, g *graph.Graph, potentials [][]float64, share float64) {
	cuts := graph.Balanced(g.Start)
	parallel.For(on, len(cuts)-1, func(span int) {
		for u := cuts[span]; u < cuts[span+1]; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				v := g.To[k]
				sum := 0.0
				for _, x := range potentials {
					drop := x[u] - x[v]
					sum += drop * drop
				}
				sums[k] += share * sum
			}
		}
	})
}
