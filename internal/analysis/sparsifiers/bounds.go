package sparsifiers

import (
	"context"
	"math"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// Bounds estimates, from within, the extremes of xᵀHx / xᵀGx for two graphs with the same
// vertices and components and no negative edges. Both are 1 if there are no edges.
// The error may be analysis.ErrUnresolved.
func Bounds(on *host.Host, h, g *graph.Graph, seed uint64) (least, most float64, err error) {
	if g.Edges() == 0 {
		return 1, 1, nil
	}
	weights := graph.Survey(on, g)
	if weights.Least < resolution*weights.Most {
		return 0, 0, analysis.ErrUnresolved
	}
	most, err = greatestRatio(on, h, g, seed)
	if err != nil {
		return 0, 0, err
	}
	// Lanczos is quick to find a greatest eigenvalue, and slow to find one near zero.
	inverse, err := greatestRatio(on, g, h, seed)
	return 1 / inverse, most, err
}

// greatestRatio runs Lanczos on G⁺H in G's inner product, until the estimate settles. It keeps
// the vectors q as potentials, and their images Gq as currents.
func greatestRatio(on *host.Host, h, g *graph.Graph, seed uint64) (float64, error) {
	solver, err := analysis.NewSolver(on, refine.Bare(on, g), seed, true)
	if err != nil {
		return 0, err
	}
	vectors := tall.New(on, 3, g.N)
	q, current, before := vectors[0], vectors[1], vectors[2]
	driveEdges(current, g, random.NewSource(seed))
	var diagonal, offDiagonal, estimates []float64
	for step := range mostSteps {
		x := [][]float64{q[:g.Free()]}
		b := [][]float64{current[:g.Free()]}
		reports, err := solver.Solve(context.Background(), x, b, refine.Goal{Eps: solveEps})
		if err != nil {
			return 0, err
		}
		beta := math.Sqrt(analysis.Energy(on, g, nil, q))
		if step > 0 && !(beta > settledGain*estimates[step-1]) {
			break
		}
		if reports[0].ErrorBound > worstSolveEps {
			return 0, analysis.ErrUnresolved
		}
		// Taking the currents from q again keeps rounding from building up outside G's range.
		parallel.Scale(on, q, q, 1/beta)
		clear(current)
		addCurrents(current, g, q)

		alpha := analysis.Energy(on, h, nil, q)
		diagonal = append(diagonal, alpha)
		offDiagonal = append(offDiagonal, beta)
		_, estimate := krylov.Extremes(diagonal, offDiagonal[1:])
		estimates = append(estimates, estimate)
		if step >= 2*settledSteps && estimate <= estimates[step-settledSteps]*(1+settledGain) {
			break
		}
		// The next currents are Hq − α·current − β·before.
		parallel.Scale(on, before, before, -beta)
		tall.AddScaled(on, before, -alpha, current)
		addCurrents(before, h, q)
		current, before = before, current
	}
	return estimates[len(estimates)-1], nil
}

// addCurrents adds Gx to y.
func addCurrents(y []float64, g *graph.Graph, x []float64) {
	analysis.EachEdge(g, func(_ int, u, v int32, w float64) {
		flow := w * (x[u] - x[v])
		y[u] += flow
		y[v] -= flow
	})
}
