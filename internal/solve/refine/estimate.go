package refine

import (
	"context"
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/system"
)

// Without a proof, a small residual r says little: the error is A⁻¹r, and A may be nearly singular. Entry v of the
// error is at most the norm of row v of A⁻¹ times that of r. The solution for a random right-hand side, the probe,
// has entries of about those rows' norms (Dixon, 1983). All this is in the scaling that gives A a unit diagonal.

// finishByEstimate corrects x until its estimated error is small enough.
func (c *column) finishByEstimate(ctx context.Context) error {
	if c.stop.Size.Left == 0 {
		c.estimate = 0
	}
	if !c.stop.HasX {
		return nil
	}
	found := c.inspect(c.x)
	if !(found.Backward <= mostBackward || c.stop.IsReached(c.stop.Best)) {
		return nil
	}
	amplification, err := c.w.amplification.Get(ctx, func() (float64, error) { return c.w.probe(ctx, c.goal.MaxIter) })
	if err != nil || math.IsInf(amplification, 1) {
		return err
	}
	if factor := c.w.singularFactor(); factor != nil {
		if !factor.IsInRange(c.rhs.Values()) {
			return nil
		}
		factor.RemoveNullVectors(c.x)
		c.stop.Best = c.check(c.x, false)
		found = c.inspect(c.x)
	}
	c.estimate = c.estimateFor(amplification, found.Norm, found.Noise)
	for round := 0; round < estimateRounds && c.estimate > c.goal.Estimate && !c.isSpent(); round++ {
		left, err := c.correctBy(ctx, found.Residual, min(0.1, max(1e-10, c.goal.Estimate/c.estimate/2)))
		if err != nil || !(left < 0.5) {
			return err
		}
		// The error is now that of the correction, plus the rounding of the sum, which no residual of x could show.
		c.estimate = c.estimateFor(amplification, left*found.Norm, found.Noise)
		if c.estimate > c.goal.Estimate {
			found = c.inspect(c.x)
		}
		c.stop.Best = c.check(c.x, false)
	}
	return nil
}

// estimateFor returns the relative error that a residual's norm stands for. The noise in its rows has random signs, as the probe does.
func (c *column) estimateFor(amplification, norm, noise float64) float64 {
	const noiseSafety = 10
	system := c.w.system
	largest := max(system.Largest(c.w.on, system.InUnknowns(c.x)), c.rhs.Fixed*c.rhs.Scale)
	estimate := amplification*(probeSafety*norm+noiseSafety*noise)/largest + 2*dd.Roundoff
	if math.IsNaN(estimate) {
		return math.Inf(1)
	}
	return estimate
}

// correctBy adds to x the solution for its residual, unless that is poor. It returns the share of the residual that is left.
func (c *column) correctBy(ctx context.Context, residual []float64, tolerance float64) (left float64, err error) {
	correction, report, err := c.w.solveAside(ctx, residual, Goal{Tol: tolerance, MaxIter: c.run.MaxIterations - c.run.Iterations})
	c.run.Iterations += report.Iterations
	if err == nil && report.Residual < 0.5 {
		for v, change := range correction {
			c.x[v] += change
		}
		c.w.removeExactNullVectors(c.x)
		c.settle(c.x)
	}
	return report.Residual, err
}

// probe returns the largest entry of the probe's solution, or +Inf if the matrix is too near to singular for one.
func (w *Workspace) probe(ctx context.Context, maxIterations int) (float64, error) {
	b := w.system.RootDiagonal(w.on)
	source := random.New(w.ProbeSeed)
	for v := range b {
		b[v] *= source.NormFloat64()
	}
	goal := Goal{Tol: probeLeft / math.Sqrt(w.system.Size()), MaxIter: maxIterations}
	wasInRange := w.removeExactNullVectors(b)
	y, report, err := w.solveAside(ctx, b, goal)
	// That solve may have been the one to make the factor.
	if err == nil && !report.Met && !wasInRange && w.removeExactNullVectors(b) {
		y, report, err = w.solveAside(ctx, b, goal)
	}
	if err != nil || !report.Met {
		return math.Inf(1), err
	}
	return w.system.Largest(w.on, w.system.InUnknowns(y)), nil
}

// singularFactor returns the complete factor if that has been made, and has shown the matrix to be singular, in exact
// arithmetic and beyond its constants. Errors then count only in the matrix's range. Otherwise it returns nil.
func (w *Workspace) singularFactor() *cholesky.Factor {
	if w.factoring == nil || w.system.Columns != nil {
		return nil
	}
	factor, isMade := w.factoring.complete.Peek()
	if !isMade || !factor.HasExactNullVectors() {
		return nil
	}
	return factor
}

// removeExactNullVectors takes those of a singularFactor out of x, and reports whether there is one.
func (w *Workspace) removeExactNullVectors(x []float64) bool {
	factor := w.singularFactor()
	if factor != nil {
		factor.RemoveNullVectors(x)
	}
	return factor != nil
}

// solveAside solves for a b in the system's order while other columns wait. The residual counts as with a unit diagonal.
// The solution is valid until the next call.
func (w *Workspace) solveAside(ctx context.Context, b []float64, goal Goal) ([]float64, Report, error) {
	rhs := w.checker.NewRHS(b, system.Origin{})
	rhs.Rows = w.system.RootDiagonal(w.on)
	for v, root := range rhs.Rows {
		if root > 0 {
			rhs.Rows[v] = 1 / root
		}
	}
	c := w.newColumn(ctx, 0, &w.aside, rhs, &goal)
	if err := w.refine(ctx, []*column{c}); err != nil {
		return nil, Report{}, err
	}
	report := c.report()
	for v := range c.x {
		c.x[v] /= rhs.Scale
	}
	return c.x, report, nil
}
