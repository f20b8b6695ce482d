package linsys

import (
	"context"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/reduce"
	"github.com/sddkit/sddkit/internal/refine"
)

// Reduce is reduce.Reduce, with the solver that it needs to know a normalized Laplacian.
func Reduce(on *host.Host, system *reduce.System, log reduce.Log) (*format.Chain, error) {
	system.Solve = solveFully
	return reduce.Reduce(on, system, labels.OfUnknowns(system.Problem), log)
}

func solveFully(on *host.Host, c *format.Chain, b []float64) bool {
	const tolerance, mostIterations = 1e-13, 2000
	ctx, columns := context.Background(), [][]float64{b}
	solver, err := refine.New(ctx, on, c, refine.Options{})
	if err == nil {
		_, err = solver.NewWorkspace(on).Solve(ctx, columns, columns, refine.Goal{Tol: tolerance, MaxIter: mostIterations})
	}
	return err == nil
}
