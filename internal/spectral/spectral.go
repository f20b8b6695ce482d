// Package spectral computes what needs a solver: effective resistances, the lowest
// eigenvectors, and the cuts that they reveal.
package spectral

import (
	"context"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/hierarchy"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/refine"
)

// blockWidth is how many columns go to the solver at once where the number is free.
const blockWidth = kernel.Width

// Signed reports whether c's matrix has a positive entry off its diagonal, so that it
// is no network of resistors.
func Signed(on *host.Host, c *format.Chain) bool {
	return c.Problem.Flipped != nil || graph.Survey(on, c.Levels[0].Graph).Signed
}

// solverOf sets up a solver, most of whose solves are proved or not.
func solverOf(on *host.Host, c *format.Chain, seed uint64, prove bool) (*refine.Workspace, error) {
	solver, err := refine.New(context.Background(), on, c, refine.Options{Policy: hierarchy.Options{Seed: seed}, Prove: prove})
	if err != nil {
		return nil, err
	}
	return solver.NewWorkspace(on), nil
}

// goalFor asks for a proved relative error of eps. A matrix that is not dominant has no
// proofs, and gets a residual well below eps instead.
func goalFor(p *format.Problem, eps float64) refine.Goal {
	if p.Shortfall != nil {
		return refine.Goal{Tol: eps / 100}
	}
	return refine.Goal{Eps: eps}
}

// errorOf returns what a solve for goalFor(p, eps) reached, on the scale of eps.
func errorOf(p *format.Problem, report refine.Report) float64 {
	if p.Shortfall != nil {
		return report.Residual * 100
	}
	return report.ErrorBound
}

func newColumns(on *host.Host, count, n int) [][]float64 {
	columns := make([][]float64, count)
	for j := range columns {
		columns[j] = memory.Make[float64](on, n)
	}
	return columns
}

// alone returns a host of one thread, for use inside a parallel loop.
func alone(on *host.Host) *host.Host {
	return &host.Host{Runner: parallel.Goroutines(1), Allocator: on.Allocator}
}
