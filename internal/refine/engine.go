package refine

import (
	"context"

	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/krylov"
	"github.com/sddkit/sddkit/internal/precond"
)

// An engine is a tier in a workspace.
type engine struct {
	*precond.Workspace
	made   *precond.Preconditioner
	budget float64
	// last says that no tier follows.
	last bool
	// check leaves residuals in the preconditioner's layout.
	check certify.Method
	// block holds all the columns' residuals, and then their corrections.
	block kernel.Store[float64]
	// correction is for a preconditioner that cannot work in place.
	correction kernel.Store[float64]
}

// engine returns that of a tier, after those before it.
func (w *Workspace) engine(ctx context.Context, tier int) (*engine, error) {
	if tier == len(w.engines) {
		made, err := w.tiers[tier].preconditioner(ctx, w.on)
		if err != nil {
			return nil, err
		}
		check := certify.Method{Layout: made.Layout, Exact: !w.system.Weights.FitSingle() || made.Core < 0, Matrix: made.Exact}
		w.engines = append(w.engines, &engine{Workspace: made.NewWorkspace(w.on), made: made, budget: w.tiers[tier].budget, last: tier == len(w.tiers)-1, check: check})
	}
	return w.engines[tier], nil
}

// isDirect reports whether every step is exact, so that there is no iteration.
func (e *engine) isDirect() bool { return e.Outer == nil }

// corrections takes the residuals of so many columns, which it may overwrite, as far as their runs say.
func (e *engine) corrections(runs [kernel.Width]*krylov.Run, residuals [kernel.Width][]float64, columns int) [kernel.Width][]float64 {
	n := e.made.N
	if e.Double.Scrub(); !e.isDirect() {
		e.Outer.Assign(runs)
	}
	switch {
	case !e.made.Blocks:
		correction := e.Double.Fit(&e.correction, n, 1)
		e.Apply(correction, kernel.Single(residuals[0]))
		residuals[0] = correction.Values
	case columns == 1:
		e.Apply(kernel.Single(residuals[0]), kernel.Single(residuals[0]))
		clear(residuals[0][n:]) // An infinity can leak into the end.
	default:
		block := e.Double.Fit(&e.block, n, kernel.Width)
		kernel.Interleave(e.Double.On, block, &residuals)
		e.Apply(block, block)
		kernel.Separate(e.Double.On, &residuals, block)
	}
	return residuals
}
