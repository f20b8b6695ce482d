// Package analysis holds what its subpackages share. They compute what needs a solver:
// eigenvectors, clusters, effective resistances, Kron reductions and spectral sparsifiers.
package analysis

import (
	"context"
	"errors"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// ErrUnresolved says that solves fell short of the accuracy that a result needs.
var ErrUnresolved = errors.New("the weights range too widely for solves in float64")

// NewSolver sets up a solver for c's first graph. prove says that most of its solves will need a proof.
func NewSolver(on *host.Host, c *format.Chain, seed uint64, prove bool) (*refine.Workspace, error) {
	options := refine.Options{Policy: policy.Options{Seed: seed}, Prove: prove}
	solver, err := refine.New(context.Background(), on, c, options)
	if err != nil {
		return nil, err
	}
	return solver.NewWorkspace(on), nil
}

// GoalFor asks for a proved relative error of eps. A matrix that is not dominant has no
// proofs. It gets a residual well below eps instead, and an estimated error of eps in its entries.
func GoalFor(p *format.Problem, eps float64) refine.Goal {
	if p.Shortfall != nil {
		return refine.Goal{Tol: eps / residualMargin, Estimate: eps}
	}
	return refine.Goal{Eps: eps}
}

// ErrorOf returns what a solve for GoalFor(p, eps) reached, on the scale of eps.
func ErrorOf(p *format.Problem, report refine.Report) float64 {
	if p.Shortfall != nil {
		return max(report.Residual*residualMargin, report.EntryEstimate)
	}
	return report.ErrorBound
}

// WithoutGround returns columns over all of g's vertices, less the ground's entry, as the solver takes them.
func WithoutGround(columns [][]float64, g *graph.Graph) [][]float64 {
	free := make([][]float64, len(columns))
	for j, column := range columns {
		free[j] = column[:g.Free()]
	}
	return free
}
