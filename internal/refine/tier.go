package refine

import (
	"context"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/lazy"
	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/hierarchy"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/precond"
)

// A tier is one of the preconditioners that a column tries in turn. Each but the first is built when a column first needs it.
type tier struct {
	// budget is the number of iterations still to go at which the next tier is quicker.
	budget float64
	build  func(context.Context, *host.Host) (*precond.Preconditioner, error)
	made   lazy.Value[*precond.Preconditioner]
}

func readyTier(made *precond.Preconditioner, budget float64) *tier {
	return &tier{budget: budget, build: func(context.Context, *host.Host) (*precond.Preconditioner, error) { return made, nil }}
}

// budgetOf returns that of a chain's own levels. staged says that some were chosen before the policy saw it.
func budgetOf(p *precond.Preconditioner, method string, how precond.Options, staged bool) float64 {
	switch {
	case how.Last != nil:
		return hierarchy.SwappedBudget
	case method != "auto":
		return hierarchy.RequestedBudget
	case staged || how.Outer == precond.Chebyshev:
		return hierarchy.SwappedBudget
	case slices.ContainsFunc(p.Levels, func(level precond.Record) bool { return level.Sparsified }):
		return hierarchy.SwappedBudget // Its user expects many cheap iterations.
	case p.Core == len(p.Levels)-1:
		return hierarchy.SmootherBudget
	}
	return hierarchy.AutoBudget
}

// fallbacks returns the tiers after the chain's own: aggregation by algebraic distance, and then sampled elimination in float64.
// The first of them that replaces any levels is announced. A smoother alone is only a first try, and has none.
func fallbacks(system *certify.System, matrix hierarchy.System, own *precond.Preconditioner, how precond.Options, announce func()) []*tier {
	announced := hierarchy.Measured
	if how.Last == nil && own.Core == len(own.Levels)-1 {
		announced = hierarchy.Strongest
	}
	fallback := func(effort hierarchy.Effort, budget float64, single bool) *tier {
		how := how
		how.Single, how.Last = single, nil
		return &tier{budget: budget, build: func(ctx context.Context, on *host.Host) (*precond.Preconditioner, error) {
			if announce != nil && effort == announced {
				announce()
			}
			c, err := compile(ctx, on, hierarchy.Rebuild(on, system.Graph(on), matrix, effort, how.Seed), how, false)
			return c.Preconditioner, err
		}}
	}
	// Rounding may be what defeated a difference form.
	single := how.Single && matrix.Deficit == nil
	return []*tier{fallback(hierarchy.Measured, hierarchy.MeasuredBudget, single), fallback(hierarchy.Strongest, hierarchy.StrongestBudget, false)}
}

// FellBack reports whether any column has left the chain's own levels.
func (w *Workspace) FellBack() bool { return w.fellBack }

// Condition estimates the condition number of the system under the chain's own levels.
// It is NaN unless they are exact, or conjugate gradients have run on them.
func (w *Workspace) Condition() float64 {
	if w.lanczos.Steps() == 0 && w.own.Core >= 0 {
		return math.NaN()
	}
	lo, hi := w.lanczos.Extremes()
	return hi / lo
}
