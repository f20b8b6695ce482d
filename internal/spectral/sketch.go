package spectral

import (
	"context"
	"errors"
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
	"github.com/sddkit/sddkit/internal/refine"
)

// A Sketch estimates every edge's resistance at once (Spielman and Srivastava). Drive a
// current ±√w through each edge, with random signs: the square of the drop across an
// edge then has its resistance as mean, and a relative variance of at most 2.
type Sketch struct {
	On *host.Host
	// Projections is the number of solves whose squares are averaged.
	Projections int
	// Tol is the relative error of each solve, in the matrix's norm.
	Tol  float64
	Seed uint64
}

// ErrUnresolved says that solves fell short of the accuracy that a result needs.
var ErrUnresolved = errors.New("the weights range too widely for solves in float64")

// EdgeResistances returns an estimate for each edge of g, which has no negative edges.
func EdgeResistances(g *graph.Graph, s Sketch) ([]float64, error) {
	solver, err := solverOf(s.On, refine.Bare(s.On, g), s.Seed, true)
	if err != nil {
		return nil, err
	}
	estimates, worst, err := s.run(g, solver)
	if err == nil && worst > s.Tol {
		return nil, ErrUnresolved
	}
	return estimates, err
}

// run also returns the largest error of a solve.
func (s Sketch) run(g *graph.Graph, solver *refine.Workspace) (estimates []float64, worst float64, err error) {
	estimates = memory.Make[float64](s.On, g.Edges())
	width := min(blockWidth, s.Projections)
	x, b := newColumns(s.On, width, g.N), newColumns(s.On, width, g.N)
	for done := 0; done < s.Projections; done += width {
		width = min(width, s.Projections-done)
		parallel.For(s.On, width, func(j int) { driveEdges(b[j], g, random.NewSource(s.Seed, done+j)) })
		reports, err := solver.Solve(context.Background(), freeParts(x[:width], g), freeParts(b[:width], g), refine.Goal{Eps: s.Tol})
		if err != nil {
			return nil, 0, err
		}
		for _, report := range reports {
			worst = max(worst, report.ErrorBound)
		}
		addSquaredDrops(s.On, estimates, g, x[:width], 1/float64(s.Projections))
	}
	return estimates, worst, nil
}

// freeParts returns columns over all of g's vertices without the ground's entry.
func freeParts(columns [][]float64, g *graph.Graph) [][]float64 {
	parts := make([][]float64, len(columns))
	for j, column := range columns {
		parts[j] = column[:g.Free()]
	}
	return parts
}

func driveEdges(b []float64, g *graph.Graph, signs random.Source) {
	const signBit = 1 << 63
	clear(b)
	for u := range g.N {
		to, weight := g.Row(u)
		out := 0.0
		for k, v := range to {
			current := math.Float64frombits(math.Float64bits(math.Sqrt(weight[k])) | signs.Uint64()&signBit)
			b[v] -= current
			out += current
		}
		b[u] += out
	}
}

func addSquaredDrops(on *host.Host, sums []float64, g *graph.Graph, potentials [][]float64, share float64) {
	cuts := graph.Balanced(g.Start)
	parallel.For(on, len(cuts)-1, func(span int) {
		for u := cuts[span]; u < cuts[span+1]; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				v, sum := g.To[k], 0.0
				for _, x := range potentials {
					drop := x[u] - x[v]
					sum += drop * drop
				}
				sums[k] += share * sum
			}
		}
	})
}
