package spectral

import (
	"context"
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/krylov"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
	"github.com/sddkit/sddkit/internal/refine"
)

// Bounds estimates, from within, the extremes of xᵀHx / xᵀGx for two graphs with the same
// vertices and components and no negative edges. Both are 1 if there are no edges.
// The error may be ErrUnresolved.
func Bounds(on *host.Host, h, g *graph.Graph, seed uint64) (least, most float64, err error) {
	if g.Edges() == 0 {
		return 1, 1, nil
	}
	if weights := graph.Survey(on, g); weights.Least < resolution*weights.Most {
		return 0, 0, ErrUnresolved
	}
	if most, err = greatestRatio(on, h, g, seed); err != nil {
		return 0, 0, err
	}
	// Lanczos is quick to find a greatest eigenvalue, and slow to find one near zero.
	inverse, err := greatestRatio(on, g, h, seed)
	return 1 / inverse, most, err
}

// greatestRatio runs Lanczos on G⁺H in G's inner product, until the estimate settles. It keeps
// the vectors q as potentials, and their images Gq as currents.
func greatestRatio(on *host.Host, h, g *graph.Graph, seed uint64) (float64, error) {
	const mostSteps, window, settled = 100, 5, 2e-4
	const accuracy, leastAccuracy = 1e-6, 1e-3
	solver, err := solverOf(on, refine.Bare(on, g), seed, true)
	if err != nil {
		return 0, err
	}
	vectors := newColumns(on, 3, g.N)
	q, current, before := vectors[0], vectors[1], vectors[2]
	driveEdges(current, g, random.NewSource(seed))
	var diagonal, offDiagonal, estimates []float64
	for step := range mostSteps {
		reports, err := solver.Solve(context.Background(), freeParts([][]float64{q}, g), freeParts([][]float64{current}, g), refine.Goal{Eps: accuracy})
		if err != nil {
			return 0, err
		}
		beta := math.Sqrt(energy(on, g, nil, q))
		if step > 0 && !(beta > settled*estimates[step-1]) {
			break
		}
		if reports[0].ErrorBound > leastAccuracy {
			return 0, ErrUnresolved
		}
		// Taking the currents from q again keeps rounding from building up outside G's range.
		parallel.Scale(on, q, q, 1/beta)
		clear(current)
		addCurrents(current, g, q)
		diagonal, offDiagonal = append(diagonal, energy(on, h, nil, q)), append(offDiagonal, beta)
		_, estimate := krylov.Extremes(diagonal, offDiagonal[1:])
		if estimates = append(estimates, estimate); step >= 2*window && estimate <= estimates[step-window]*(1+settled) {
			break
		}
		parallel.Scale(on, before, before, -beta)
		addScaled(on, before, -diagonal[step], current)
		addCurrents(before, h, q)
		current, before = before, current
	}
	return estimates[len(estimates)-1], nil
}

// addCurrents adds Gx to y.
func addCurrents(y []float64, g *graph.Graph, x []float64) {
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			flow := weight[k] * (x[u] - x[v])
			y[u] += flow
			y[v] -= flow
		}
	}
}
