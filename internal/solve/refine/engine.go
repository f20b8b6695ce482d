package refine

import (
	"context"

	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
	"github.com/sddkit/sddkit/internal/solve/stop"
)

// An engine is a tier in a workspace.
type engine struct {
	*precond.Workspace
	made   *precond.Preconditioner
	budget float64
	tier   stop.Tier
	// check leaves residuals in the preconditioner's layout.
	check certify.Method
	// block holds all the columns' residuals, and then their corrections.
	block kernel.Store[float64]
	// correction is for a preconditioner that cannot work in place.
	correction kernel.Store[float64]
}

// engine returns that of a tier.
func (w *Workspace) engine(ctx context.Context, t *tier) (*engine, error) {
	if e := w.engines[t]; e != nil {
		return e, nil
	}
	made, err := t.made.Get(ctx, func() (*precond.Preconditioner, error) { return t.build(ctx, w.on) })
	if err != nil {
		return nil, w.order.inCallers(err)
	}
	e := &engine{Workspace: made.NewWorkspace(w.on), made: made, budget: t.budget}
	e.check = certify.Method{Layout: made.Layout, Exact: w.IsWide() || made.Core < 0, Matrix: made.Exact}
	e.tier = stop.Tier{
		Last:     t.next == nil,
		Fragile:  made.Storage() == precond.CSB,
		Polishes: e.isDirect() && w.system.Vertices <= policy.DirectSize,
	}
	w.engines[t] = e
	return e, nil
}

// isDirect reports whether every step is exact, so that there is no iteration.
func (e *engine) isDirect() bool { return e.Outer == nil }

// corrections takes the residuals of so many columns, which it may overwrite, as far as their runs say.
func (e *engine) corrections(runs [kernel.Width]*krylov.Run, residuals [kernel.Width][]float64, columns int) [kernel.Width][]float64 {
	n := e.made.N
	e.Double.Scrub()
	if !e.isDirect() {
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
