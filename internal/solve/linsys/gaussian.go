package linsys

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/system"
)

// These are about the user's matrix. Unknowns that are shorted count as one, and those that --fix holds are left out.
// A Dirichlet row, which has nothing but its diagonal entry, is part of the matrix.

// LogDet returns the logarithm of the product of the magnitudes of the matrix's eigenvalues, without the zeros.
func (s *Solver) LogDet(ctx context.Context, on *host.Host) (float64, error) {
	g, err := s.first.Gaussian(ctx, on)
	if err != nil {
		return 0, withRow(s.Problem, err)
	}
	total := g.LogDet(on)
	for _, entry := range system.DirichletRows(s.Problem) {
		total += math.Log(math.Abs(entry))
	}
	return total, nil
}

// LogDet is a Solver's for c, without the rest of the set-up.
func LogDet(ctx context.Context, on *host.Host, c *format.Chain) (float64, error) {
	first := &format.Chain{Problem: c.Problem, Levels: []format.Level{{Graph: c.Levels[0].Graph}}}
	solver, err := refine.New(ctx, on, first, refine.Options{Policy: policy.Options{Method: "direct"}})
	if errors.Is(err, policy.ErrFill) {
		return 0, policy.ErrFill // No other method would do.
	}
	if err != nil {
		return 0, withRow(c.Problem, err)
	}
	return (&Solver{Problem: c.Problem, first: &setup{Solver: solver}}).LogDet(ctx, on)
}

// InverseDiagonal returns that of the pseudoinverse, over the unknowns.
func (s *Solver) InverseDiagonal(ctx context.Context, on *host.Host) ([]float64, error) {
	p := s.Problem
	g, err := s.first.Gaussian(ctx, on)
	if err != nil {
		return nil, withRow(p, err)
	}
	diagonal, err := g.Variances(ctx, on)
	if err != nil {
		return nil, err
	}
	// Changes of sign cancel on the diagonal.
	diagonal = system.FromFree(on, &format.Problem{Unknowns: p.Unknowns, Boundary: p.Boundary}, diagonal)
	for u, entry := range system.DirichletRows(p) {
		diagonal[u] = 1 / entry
	}
	if p.Negated {
		parallel.Scale(on, diagonal, diagonal, -1)
	}
	return diagonal, nil
}

// Draw turns each column of independent standard normal numbers, one for each unknown, into a draw
// from the normal distribution whose mean is zero and whose covariance is the pseudoinverse. It consumes them.
func (s *Solver) Draw(ctx context.Context, on *host.Host, noise [][]float64) ([][]float64, error) {
	p := s.Problem
	if p.Negated || !system.IsSymmetric(p) || p.Scaling != nil && len(p.Scaling.Known) > 0 {
		return nil, errors.New("only a symmetric matrix with a positive diagonal is the precision of a distribution")
	}
	if err := NewMap(on, p).check("the noise", noise); err != nil {
		return nil, err
	}
	g, err := s.first.Gaussian(ctx, on)
	if err != nil {
		return nil, withRow(p, err)
	}
	for j, column := range noise {
		noise[j] = system.AtVertices(p, column)
	}
	if err := g.Draw(ctx, on, noise); err != nil {
		return nil, err
	}
	for j, column := range noise {
		noise[j] = system.FromFree(on, p, column)
	}
	return noise, nil
}

// withRow gives the vertex at which a factor has failed its name in the user's matrix.
func withRow(p *format.Problem, err error) error {
	if failed, is := errors.AsType[*cholesky.IndefiniteError](err); is {
		row := labels.OfUnknowns(p).Name(system.FirstUnknown(p, int(failed.Vertex)))
		return fmt.Errorf("%w: its factor has a negative pivot in row %s", refine.ErrIndefinite, row)
	}
	return err
}

// Finish is policy.Finish, with errors in the user's terms.
func Finish(on *host.Host, c *format.Chain, o policy.Options) error {
	o.Gauge = precond.SpectralRadius
	return withRow(c.Problem, policy.Finish(on, c, o))
}
